"""Saving a result as a folder that stands alone."""

import json
import os
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from hsrbilevel.formats import case_format
from hsrbilevel.formats.case_format import CASE, SUMMARY
from hsrbilevel.formats.case_writer import write_case
from hsrbilevel.formats.plan_files import plan_rows, saved_services
from hsrbilevel.results.folders import FileSet
from hsrbilevel.results.format import OPTIONAL_TABLES, PATTERN_COLUMNS, REPORT, WORKBOOK, read_summary
from hsrbilevel.results.result import TABLE_COLUMNS, Result
from hsrbilevel.tables.writing import MOST_CELL_CHARACTERS, MOST_SHEET_ROWS, Rows, write_csv, write_text, write_workbook

_LISTS_OF_MESSAGES = ("violations", "overloads", "explanations", "warnings")


def _earlier_result(folder: Path) -> list[str]:
    """A scenarios.csv or patterns.csv that the earlier result did not write is the user's."""
    if not (folder / SUMMARY).is_file() or not (folder / CASE / "case.toml").is_file():
        return []
    summary = read_summary(folder)
    tables = ["plan", *(name for name in TABLE_COLUMNS if name not in OPTIONAL_TABLES or summary.get(name))]
    if (folder / "patterns.csv").is_file() and not (folder / CASE / "patterns.csv").exists():
        tables.append("patterns")
    return [SUMMARY, WORKBOOK, REPORT, CASE, *(f"{table}.csv" for table in tables)] if "stop_reason" in summary else []


_RESULT_FILES = FileSet(
    kind="result",
    files=frozenset(
        [SUMMARY, WORKBOOK, REPORT, f"{CASE}/case.toml"]
        + [f"{table}.csv" for table in ("plan", "patterns", *TABLE_COLUMNS)]
        + [f"{CASE}/{table}.csv" for table in (*case_format.COLUMNS, *case_format.PAIR_TABLES)]
    ),
    key_file=SUMMARY,
    written_in=_earlier_result,
)


def check_destination(folder: str | os.PathLike[str]) -> Path:
    """Raise InputError if the folder cannot be written, or holds something other than an earlier result."""
    return _RESULT_FILES.check(folder)


def save_result(result: Result, folder: str | os.PathLike[str]) -> None:
    """Write the result and its case. An earlier result in the folder is replaced whole, or left as it was."""
    summary, tables = result.to_dict(), _tables(result)
    with _RESULT_FILES.filling(folder) as stage:
        write_text(stage / SUMMARY, json.dumps(summary, indent=2, allow_nan=False, ensure_ascii=False) + "\n")
        for name, rows in tables.items():
            write_csv(stage / f"{name}.csv", rows)
        sheets: dict[str, Rows] = {"summary": _summary_rows(summary, result.case.currency)}
        sheets |= {name: _within_sheet(name, rows) for name, rows in tables.items() if len(rows) > 1}
        write_workbook(stage / WORKBOOK, sheets)
        write_case(result.case, stage / CASE)


def _tables(result: Result) -> dict[str, list[tuple[Any, ...]]]:
    """The rows of each table, the header first."""
    plan = result.plan
    tables = {"plan": plan_rows([] if plan is None else saved_services(plan, result.case))}
    if plan is not None and plan.has_own_patterns:
        stops = [(pattern, station) for pattern in plan.patterns.ids for station in plan.stops(pattern)]
        tables["patterns"] = [tuple(PATTERN_COLUMNS), *stops]
    for name in TABLE_COLUMNS:
        table = getattr(result, name)
        if table.height or name not in OPTIONAL_TABLES:
            tables[name] = [tuple(table), *table.rows()]
    return tables


def _within_sheet(name: str, rows: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    if len(rows) <= MOST_SHEET_ROWS:
        return rows
    return [(f"This table has more rows than a sheet holds. It is in {name}.csv.",)]


def _summary_rows(summary: dict[str, Any], currency: str) -> Iterator[tuple[str, Any]]:
    """result.json as keys and values, without what has a sheet of its own."""
    yield "key", "value"
    for key, value in chain(summary.items(), [("currency", currency)]):
        if isinstance(value, dict):
            yield from ((f"{key}.{name}", _cell(each)) for name, each in value.items())
        elif key in _LISTS_OF_MESSAGES:
            yield from ((key, _cell(each["message"] if isinstance(each, dict) else each)) for each in value)
        elif not isinstance(value, list):
            yield key, _cell(value)


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        value = json.dumps(value, ensure_ascii=False)
    # A sheet keeps 15 digits of a number, and a seed may have 19.
    if isinstance(value, int) and abs(value) >= 10**15:
        return str(value)
    return value[:MOST_CELL_CHARACTERS] if isinstance(value, str) else value
