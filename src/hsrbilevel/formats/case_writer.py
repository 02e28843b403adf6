"""Writing a case as a folder or a workbook that reads back unchanged."""

import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.frozen import Floats
from hsrbilevel.data.case import Case
from hsrbilevel.data.validation import RULE_COSTS
from hsrbilevel.formats import case_format
from hsrbilevel.formats.case_format import COLUMNS
from hsrbilevel.tables.known_names import KnownNames, ids_to_write
from hsrbilevel.tables.name_lists import join_names
from hsrbilevel.tables.sheets import as_path
from hsrbilevel.tables.writing import scratch_beside, write_csv, write_text, write_workbook


def write_case(case: Case, path: str | os.PathLike[str]) -> None:
    """Write a new folder, or a workbook for a name that ends in .xlsx. Only an empty folder may be there already."""
    path = check_destination(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    if _names_workbook(path):
        write_workbook(path, {case_format.SETTINGS: _settings_rows(case)} | case_tables(case))
    else:
        _write_folder(case, path)


def check_destination(destination: str | os.PathLike[str]) -> Path:
    path = as_path(destination)
    if path.suffix.lower() in (".xls", ".xlsm", ".xlsb", ".ods", ".csv", ".toml"):
        raise InputError(Fault("a case is written as a folder, or as a workbook whose name ends in .xlsx", str(path)))
    is_empty_folder = path.is_dir() and not any(path.iterdir())
    if os.path.lexists(path) and (_names_workbook(path) or not is_empty_folder):
        raise InputError(Fault("is there already, and is never overwritten; choose another name", str(path)))
    return path


def _names_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def _write_folder(case: Case, path: Path) -> None:
    # An empty folder is filled and not replaced, because a shell may be standing in it.
    fill = path.is_dir()
    scratch = scratch_beside(path / "case" if fill else path)
    scratch.mkdir()
    try:
        write_text(scratch / "case.toml", "".join(f"{key} = {_toml(value)}\n" for key, value in _settings(case)))
        for table, rows in case_tables(case).items():
            write_csv(scratch / f"{table}.csv", rows)
        if fill:
            for file in list(scratch.iterdir()):
                file.rename(path / file.name)
        else:
            scratch.rename(path)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _settings(case: Case) -> Iterator[tuple[str, Any]]:
    yield "format", case_format.FORMAT
    for key in case_format.TEXT_KEYS + case_format.NUMBER_KEYS:
        yield key, getattr(case, key)
    for key in RULE_COSTS if case.pattern_rule else ():
        yield key, getattr(case.pattern_rule, key)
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
        escaped = value.replace("\\", "\\\\").replace('"', '\\"')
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
    return tables


def _station_rows(case: Case) -> list[tuple[Any, ...]]:
    stations = case.stations
    values = ids_to_write(stations.names), stations.km, stations.classes, stations.max_stops
    columns: dict[str, Any] = dict(zip(COLUMNS["stations"], values, strict=True))
    if case.pattern_rule:
        columns["always_stop"] = case.pattern_rule.always_stop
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
