"""The slow answers of the reference solvers, kept by a digest of the question. Any other is worked out when asked.

`python -m tests.reference.stored` works them all out again, and rewrites tests/data/oracles.json.
"""

import hashlib
import json
import sys
from dataclasses import fields, is_dataclass
from functools import wraps
from pathlib import Path

import numpy as np
import pytest

FILE = Path(__file__).parents[1] / "data" / "oracles.json"
USERS = ["tests/search/test_against_listing.py", "tests/timed", "tests/made"]
ANSWERS = json.loads(FILE.read_text())


def stored(oracle):
    """The answer comes back as JSON has it."""

    @wraps(oracle)
    def ask(*question):
        key = f"{oracle.__name__} {hashlib.sha256(json.dumps(_plain(question)).encode()).hexdigest()[:12]}"
        if key not in ANSWERS:
            ANSWERS[key] = json.loads(json.dumps(oracle(*question), default=np.generic.item))
        return ANSWERS[key]

    return ask


def _plain(value):
    """Ten digits, since processors differ in the last of a random draw."""
    if is_dataclass(value):
        return {each.name: _plain(getattr(value, each.name)) for each in fields(value) if each.compare}
    if isinstance(value, np.ndarray | list | tuple):
        return [_plain(each) for each in value]
    return f"{value:.10g}" if isinstance(value, float) else str(value)


if __name__ == "__main__":
    from tests.reference.stored import ANSWERS as SHARED_WITH_THE_TESTS

    SHARED_WITH_THE_TESTS.clear()
    status = pytest.main(["-q", "-m", "not long", *USERS])
    lines = (f"{json.dumps(key)}: {json.dumps(answer)}" for key, answer in sorted(SHARED_WITH_THE_TESTS.items()))
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    sys.exit(status)
