"""batch.json: what a folder's results were solved with, and whether new ones may join them."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from hsrbilevel.batch import layout
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.files import content_of
from hsrbilevel.common.saved_json import checked, read_versioned
from hsrbilevel.data.case import Case
from hsrbilevel.data.settings import solve_settings

# The fields that format 1 counts even when they are None. Any other that is None leaves a case's digest as it was.
_ALWAYS_DIGESTED = {"pattern_rule", "quota_pct", "tariff", "run_cost", "stop_cost", "min_trains", "max_trains"}
_OPENING = b'{\n "format": '


@dataclass(frozen=True)
class Manifest:
    """`version` is that of the release which began the batch. `scenarios` are the names, in order."""

    format: int
    version: str
    case: str
    case_digest: str
    settings: dict[str, Any]
    scenarios: tuple[str, ...]


def read_manifest(folder: Path) -> Manifest:
    if not layout.is_batch_folder(folder):
        raise InputError(Fault(f"is not a batch folder: it has no {layout.MANIFEST}", str(folder)))
    path = folder / layout.MANIFEST
    if is_lost(folder):
        raise InputError(Fault("is damaged; to mend it, run the batch's command again", str(path)))
    return checked(read_versioned(path, "batch"), Manifest, path)


def is_lost(folder: Path) -> bool:
    """Whether the folder has no manifest, or only the start of one."""
    content = content_of(folder / layout.MANIFEST)
    return _OPENING.startswith(content[: len(_OPENING)]) and b"\n}" not in content and not content.endswith(b"}")


def case_digest(case: Case) -> str:
    def counted(fields: list[tuple[str, Any]]) -> dict[str, Any]:
        return {name: value for name, value in fields if value is not None or name in _ALWAYS_DIGESTED}

    content = asdict(case, dict_factory=counted)
    del content["notes"]
    return hashlib.sha256(json.dumps(content, default=lambda array: array.tolist()).encode()).hexdigest()


def refuse_changes(earlier: Manifest, now: Manifest, case: Case, folder: Path) -> None:
    """An option that the earlier release did not have counts as its default."""
    old, new = solve_settings(case).to_dict() | earlier.settings, json.loads(json.dumps(now.settings))
    changes = ["a case that differs from this one"] * (earlier.case_digest != now.case_digest)
    changes += [
        "another start plan" if name == "start" else f"{name} {old.get(name)}, not {new.get(name)}"
        for name in old | new
        if old.get(name) != new.get(name)
    ]
    if changes:
        advice = "they cannot be mixed with new ones, so choose another folder or delete this one"
        raise InputError(Fault(f"holds results made with {'; '.join(changes)}: {advice}", str(folder)))
