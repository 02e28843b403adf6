"""Saving a result as a folder that stands alone."""

import json
import os
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from hsrbilevel.common.files import content_of, writable
from hsrbilevel.common.folders import FileSet
from hsrbilevel.common.recognising import has_header
from hsrbilevel.common.saved_json import read_versioned
from hsrbilevel.formats.case_format import CASE, SUMMARY
from hsrbilevel.formats.case_writer import CASE_FILES, case_contents, written_files
from hsrbilevel.formats.plan_files import plan_rows, saved_services
from hsrbilevel.results.format import PATTERN_COLUMNS, REPORT, WORKBOOK, may_replace_report, saved_tables
from hsrbilevel.results.result import TABLE_COLUMNS, Result
from hsrbilevel.tables.sheets import as_path
from hsrbilevel.tables.writing import MOST_CELL_CHARACTERS, MOST_SHEET_ROWS, Rows, csv_bytes, workbook_bytes

_LISTS_OF_MESSAGES = ("violations", "overloads", "explanations", "warnings")


def _earlier_result(folder: Path) -> set[str]:
    """A file with one of a result's names is the user's, unless the earlier result wrote it."""
    case_files = written_files(folder / CASE)
    if not (folder / SUMMARY).is_file() or not case_files:
        return set()
    summary = read_versioned(folder / SUMMARY, "result") if content_of(folder / SUMMARY) else {}
    if summary and "stop_reason" not in summary:
        return set()
    tables = ["plan", *saved_tables(summary)]
    if "patterns.csv" not in case_files and has_header(folder / "patterns.csv", list(PATTERN_COLUMNS)):
        tables.append("patterns")
    files = {SUMMARY, WORKBOOK, *(f"{table}.csv" for table in tables), *(f"{CASE}/{name}" for name in case_files)}
    return files | {REPORT} if may_replace_report(folder) else files


_RESULT_FILES = FileSet(
    files=frozenset(
        [SUMMARY, WORKBOOK, REPORT]
        + [f"{table}.csv" for table in ("plan", "patterns", *TABLE_COLUMNS)]
        + [f"{CASE}/{name}" for name in CASE_FILES.files]
    ),
    key_file=SUMMARY,
    written_in=_earlier_result,
    refusal="holds something other than an earlier result ({others}); choose a new or empty folder",
)


def check_destination(folder: str | os.PathLike[str]) -> None:
    """Raise InputError if the folder cannot be written, or holds something other than an earlier result."""
    _RESULT_FILES.check(as_path(folder))


def save_result(result: Result, folder: str | os.PathLike[str]) -> None:
    """Write the result and its case. An earlier result in the folder is replaced whole, or left as it was."""
    folder, summary = as_path(folder), result.to_dict()
    tables = _plan_tables(result)
    for name in saved_tables(summary):
        table = getattr(result, name)
        tables[name] = [tuple(table), *table.rows()]
    sheets: dict[str, Rows] = {"summary": _summary_rows(summary, result.case.currency)}
    sheets |= {name: _within_sheet(name, rows) for name, rows in tables.items() if len(rows) > 1}
    text = json.dumps(summary, indent=2, allow_nan=False, ensure_ascii=False) + "\n"
    contents = {SUMMARY: writable(text).encode(), WORKBOOK: workbook_bytes(sheets, str(folder / WORKBOOK))}
    contents |= {f"{name}.csv": csv_bytes(rows) for name, rows in tables.items()}
    contents |= {f"{CASE}/{name}": content for name, content in case_contents(result.case).items()}
    _RESULT_FILES.write(folder, contents)


def _plan_tables(result: Result) -> dict[str, list[tuple[Any, ...]]]:
    """The rows of each table, the header first."""
    plan = result.plan
    tables = {"plan": plan_rows([] if plan is None else saved_services(plan, result.case))}
    if plan is not None and plan.has_own_patterns:
        stops = [(pattern, station) for pattern in plan.patterns.ids for station in plan.stops(pattern)]
        tables["patterns"] = [tuple(PATTERN_COLUMNS), *stops]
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
