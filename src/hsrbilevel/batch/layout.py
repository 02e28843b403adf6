"""The files of a batch folder."""

import hashlib
import os
import re
from pathlib import Path

MANIFEST = "batch.json"
LOCK = ".lock"
LEASE = ".lock-lease"
CASE = "case"
SUMMARY = "summary.csv"
SERVICE_CHOICE = "service_choice.csv"
RECORDS = "records"
PLANS = "plans"
DEMAND = "demand"

_PLAIN_NAME = re.compile(r"[a-z0-9][a-z0-9._-]{0,59}")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9])(\..*)?")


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
