"""The files of a result's folder."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hsrbilevel.common.files import content_of, holds_nothing
from hsrbilevel.results.result import STANDING_TABLES, TIMED_TABLES

WORKBOOK = "result.xlsx"
REPORT = "report.html"

# A plan's own patterns, those without trains included: a row for each stop.
PATTERN_COLUMNS: dict[str, type] = {"pattern": str, "station": str}

# Every report ends with the facts of its run, and this is the label of one.
_REPORT_MARK = b"<dt>hsrbilevel</dt>"


def saved_tables(summary: Mapping[str, Any]) -> list[str]:
    """The tables that have a file beside this result.json."""
    return [*STANDING_TABLES, *["scenarios"] * bool(summary.get("scenarios")), *TIMED_TABLES * ("schedule" in summary)]


def may_replace_report(folder: Path) -> bool:
    """False if the folder's report.html is the user's own."""
    return holds_nothing(folder / REPORT) or _REPORT_MARK in content_of(folder / REPORT)
