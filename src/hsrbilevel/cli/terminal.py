"""Writing to the terminal. Users' text is shown as typed: never as markup, and never as control codes."""

import json
import re
import sys
from typing import Any

DONE = 0
BAD_INPUT = 2
NO_PLAN = 3
INTERRUPTED = 130
TERMINATED = 143

_CONTROL_CODES = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    return _CONTROL_CODES.sub(lambda code: code[0].encode("unicode_escape").decode(), text)


def say(text: str = "") -> None:
    """A line of the result, on standard output."""
    print(printable(text))


def say_json(content: Any) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def note(text: str) -> None:
    """A line of progress or a warning, on standard error."""
    print(printable(text), file=sys.stderr)


def error(text: str) -> None:
    for line in text.splitlines():
        note(f"error: {line}")
