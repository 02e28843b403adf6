"""Writing a case as a folder or a workbook that reads back unchanged."""

import codecs
import os
import re
from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from hsrbilevel.common.clock import clock_text
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.files import content_of, sync_folder, unwritable, writable, write_file
from hsrbilevel.common.folders import FileSet
from hsrbilevel.common.frozen import Floats
from hsrbilevel.data.case import Case
from hsrbilevel.data.validation import RULE_COSTS
from hsrbilevel.formats import case_format
from hsrbilevel.formats.case_format import COLUMNS
from hsrbilevel.formats.timing_rows import timing_tables
from hsrbilevel.tables.known_names import KnownNames, ids_to_write
from hsrbilevel.tables.name_lists import join_names
from hsrbilevel.tables.sheets import as_path
from hsrbilevel.tables.writing import csv_bytes, workbook_bytes

_SETTINGS_FILE = f"{case_format.SETTINGS}.toml"
# The last line of case.toml, by which a table that the user has added since is told from those that were written.
_WRITTEN_WITH = "# Written with "

CASE_FILES = FileSet(
    files=frozenset([_SETTINGS_FILE, *(f"{table}.csv" for table in (*COLUMNS, *case_format.PAIR_TABLES))]),
    key_file=_SETTINGS_FILE,
    written_in=lambda _: (),
    refusal="holds files, which are never overwritten ({others}); choose a new or empty folder",
)


def write_case(case: Case, path: str | os.PathLike[str]) -> None:
    """Write a new folder, or a workbook for a name that ends in .xlsx. Only an empty folder may be there already."""
    path = check_destination(path)
    if not _names_workbook(path):
        CASE_FILES.write(path, case_contents(case))
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_file(path, workbook_bytes({case_format.SETTINGS: _settings_rows(case)} | case_tables(case), str(path)))
        sync_folder(path.parent)
    except OSError as error:
        raise unwritable(path, error) from None


def check_destination(destination: str | os.PathLike[str]) -> Path:
    path = as_path(destination)
    if path.suffix.lower() in (".xls", ".xlsm", ".xlsb", ".ods", ".csv", ".toml"):
        raise InputError(Fault("a case is written as a folder, or as a workbook whose name ends in .xlsx", str(path)))
    if not _names_workbook(path):
        CASE_FILES.check(path)
    elif os.path.lexists(path):
        raise InputError(Fault("is there already, and is never overwritten; choose another name", str(path)))
    return path


def _names_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def case_contents(case: Case) -> dict[str, bytes]:
    """The files of the case's folder, case.toml first."""
    tables = {f"{table}.csv": csv_bytes(rows) for table, rows in case_tables(case).items()}
    settings = "".join(f"{key} = {_toml(value)}\n" for key, value in _settings(case))
    return {_SETTINGS_FILE: f"{settings}{_WRITTEN_WITH}{' '.join(tables)}\n".encode()} | tables


def written_files(folder: Path) -> set[str]:
    """The files that a case was written with, inside a result or a batch."""
    if folder.is_symlink() or not (folder / _SETTINGS_FILE).is_file():
        return set()
    _, is_listed, tables = content_of(folder / _SETTINGS_FILE).decode(errors="replace").rpartition(_WRITTEN_WITH)
    if is_listed:
        return {_SETTINGS_FILE, *CASE_FILES.files.intersection(tables.partition("\n")[0].split())}
    # Version 0.1 kept no list, and began every table with a byte-order mark.
    optional = (f"{table}.csv" for table in case_format.OPTIONAL_TABLES)
    return (
        set(CASE_FILES.files)
        - {f"{table}.csv" for table in case_format.TIMED_TABLES}
        - {name for name in optional if not codecs.BOM_UTF8.startswith(content_of(folder / name)[:3])}
    )


def _settings(case: Case) -> Iterator[tuple[str, Any]]:
    yield "format", case_format.format_for(case)
    for key in case_format.TEXT_KEYS + case_format.NUMBER_KEYS:
        yield key, getattr(case, key)
    for key in RULE_COSTS if case.pattern_rule else ():
        yield key, getattr(case.pattern_rule, key)
    for key in case_format.TIMING_KEYS if case.timing else ():
        value = getattr(case.timing, key)
        yield key, clock_text(value) if key == "line_closes" else value
    if case.assumptions:
        yield "assumptions", case.assumptions


def _settings_rows(case: Case) -> list[tuple[str, Any]]:
    rows: list[tuple[str, Any]] = [("key", "value")]
    for key, value in _settings(case):
        rows += [(key, each) for each in value] if isinstance(value, tuple) else [(key, value)]
    return rows


def _toml(value: str | float | tuple[str, ...]) -> str:
    if isinstance(value, tuple):
        return "[\n" + "".join(f"    {_toml(each)},\n" for each in value) + "]"
    if isinstance(value, str):
        escaped = writable(value).replace("\\", "\\\\").replace('"', '\\"')
        return '"' + re.sub(r"[\x00-\x1f\x7f]", lambda code: f"\\u{ord(code[0]):04x}", escaped) + '"'
    return repr(value).removesuffix(".0")


def case_tables(case: Case) -> dict[str, list[tuple[Any, ...]]]:
    """The rows of each table that the case has, the header first."""
    periods, ids = case.periods, ids_to_write(case.periods.ids)
    period_values = ids, periods.starts, periods.levels, periods.max_trains, periods.open, periods.tariff
    tables = {
        "stations": _station_rows(case),
        "periods": [COLUMNS["periods"], *zip(*period_values, periods.travel_protection, strict=True)],
        "protection": [COLUMNS["protection"], *map(astuple, case.protection)],
        "demand_t": matrix_rows(case, case.demand + case.demand_set_aside),
        "arc_capacity_kg": matrix_rows(case, case.arc_capacity_kg),
    }
    if case.quota_pct is not None:
        tables["quota_pct"] = matrix_rows(case, case.quota_pct)
    if case.pattern_rule is None:
        tables["patterns"] = _pattern_rows(case)
    if case.services:
        tables["services"] = [COLUMNS["services"] + case_format.SERVICE_TERMS, *map(astuple, case.services)]
    return tables | (timing_tables(case.timing) if case.timing else {})


def _station_rows(case: Case) -> list[tuple[Any, ...]]:
    stations = case.stations
    values = ids_to_write(stations.names), stations.km, stations.classes, stations.max_stops
    columns: dict[str, Any] = dict(zip(COLUMNS["stations"], values, strict=True))
    if case.pattern_rule:
        columns["always_stop"] = case.pattern_rule.always_stop
    if case.timing:
        columns["siding"] = [name not in case.timing.no_siding for name in stations.names]
    if any(stations.aliases):
        columns["aliases"] = map(join_names, stations.aliases)
    return [tuple(columns), *zip(*columns.values(), strict=True)]


def _pattern_rows(case: Case) -> list[tuple[Any, ...]]:
    patterns = case.patterns
    header: tuple[str, ...] = COLUMNS["patterns"]
    values: list[Any] = [ids_to_write(patterns.ids), patterns.run_cost, patterns.stop_cost]
    if not np.isnan(patterns.capacity_t).all():
        header += ("capacity_t",)
        values.append(patterns.capacity_t)
    return [header + case.stations.names, *zip(*values, *patterns.stops.T.astype(int).tolist(), strict=True)]


def matrix_rows(case: Case, values: Floats) -> list[tuple[Any, ...]]:
    names = case.stations.names
    cells = np.where(np.tri(len(names), dtype=bool) & (values == 0), np.nan, values).tolist()
    corner = "" if "origin" in KnownNames.of(case.stations) else "origin"
    return [(corner, *names), *((name, *row) for name, row in zip(names, cells, strict=True))]
