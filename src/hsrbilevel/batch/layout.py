"""The files of a batch folder, and its manifest."""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any

from hsrbilevel.common.errors import Fault, InputError

BATCH_FORMAT = 1

MANIFEST = "batch.json"
LOCK = ".lock"
CASE = "case"
SUMMARY = "summary.csv"
SERVICE_CHOICE = "service_choice.csv"
REPORT = "report.html"
RECORDS = "records"
PLANS = "plans"
DEMAND = "demand"

_PLAIN_NAME = re.compile(r"[a-z0-9][a-z0-9._-]{0,59}")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9])(\..*)?")
_MANIFEST_KEYS = {"version": str, "case_digest": str, "settings": dict, "scenarios": list}


def is_batch_folder(folder: str | os.PathLike[str]) -> bool:
    return (Path(folder) / MANIFEST).is_file()


def file_stem(name: str) -> str:
    """A file name for a scenario, which no other gets, on any file system. Only a plain name is used as it is."""
    if _PLAIN_NAME.fullmatch(name) and not _WINDOWS_DEVICE.fullmatch(name):
        return name
    readable = "-".join(re.findall(r"[A-Za-z0-9]+", name))[:40] or "scenario"
    return f"{readable}+{hashlib.sha256(name.encode('utf-8', 'surrogatepass')).hexdigest()[:16]}"


def record_file(name: str) -> str:
    return f"{RECORDS}/{file_stem(name)}.json"


def plan_file(name: str) -> str:
    return f"{PLANS}/{file_stem(name)}.csv"


def demand_file(name: str) -> str:
    return f"{DEMAND}/{file_stem(name)}.csv"


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(Fault(f"is not a batch folder: it has no {MANIFEST}", str(folder)))
    try:
        manifest = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(Fault(f"is damaged: {error}", str(path))) from None
    if not isinstance(manifest, dict) or type(manifest.get("format")) is not int or manifest["format"] < 1:
        raise InputError(Fault("is damaged: it has no format number", str(path)))
    if manifest["format"] > BATCH_FORMAT:
        newer = f"has format {manifest['format']}, and this release reads batches up to format {BATCH_FORMAT}"
        raise InputError(Fault(f"{newer}; upgrade hsrbilevel", str(path)))
    for key, kind in _MANIFEST_KEYS.items():
        if not isinstance(manifest.get(key), kind):
            raise InputError(Fault(f"is damaged: '{key}' is missing or of the wrong type", str(path)))
    if not all(isinstance(name, str) for name in manifest["scenarios"]):
        raise InputError(Fault("is damaged: the names of scenarios must be text", str(path)))
    return manifest
