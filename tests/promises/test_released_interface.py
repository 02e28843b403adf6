"""A program written against a release keeps working."""

import json
from pathlib import Path

import pytest

from tests.promises.interface import promises

RELEASES = sorted((Path(__file__).parents[1] / "data" / "releases").glob("*.json"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_is_gone_and_nothing_new_is_required(release):
    then, now = set(json.loads(release.read_text())), set(promises())
    assert sorted(line for line in then - now if " requires " not in line) == []
    subjects = {line.split(" takes ")[0] for line in then if " takes " in line}
    assert sorted(line for line in now - then if line.split(" requires ")[0] in subjects) == []
