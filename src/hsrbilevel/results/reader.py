"""Opening a saved result."""

import math
import os
from collections.abc import Mapping
from dataclasses import fields
from itertools import islice
from pathlib import Path
from types import NoneType
from typing import Any, TypeVar, get_args

import numpy as np

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.limits import MAX_FILE_BYTES
from hsrbilevel.common.names import name_key
from hsrbilevel.common.phrases import amount
from hsrbilevel.common.remarks import Remark, Violation
from hsrbilevel.common.table import Table
from hsrbilevel.data.case import Case
from hsrbilevel.data.parts import Patterns
from hsrbilevel.data.plan import Plan
from hsrbilevel.formats.case_format import CASE, SUMMARY
from hsrbilevel.formats.case_reader import load_case
from hsrbilevel.results.format import OPTIONAL_TABLES, PATTERN_COLUMNS, read_summary
from hsrbilevel.results.result import TABLE_COLUMNS, Equilibrium, Result, Status, empty_table
from hsrbilevel.tables import layout as tables
from hsrbilevel.tables.cells import Faults, Reading, Row, Sheet, cell_text
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.sheets import NoTableError, as_path, only_table, open_sheets

Record = TypeVar("Record", Equilibrium, Remark, Violation)

_KIND_NAMES = {str: "text", int: "a whole number", float: "a number", bool: "true or false", list: "a list"}


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Open a folder that `Result.save` or `--out` wrote. Raises InputError if it is damaged or of a newer format.

    Args:
        folder: The result's folder, or its result.json.
    """
    path = result_folder(folder)
    summary = _Entries(read_summary(path), str(path / SUMMARY))
    if (status := summary.get("status", str)) not in get_args(Status):
        raise summary.error("status", f"expected {' or '.join(get_args(Status))}")
    case = load_case(path.absolute() / CASE).replace(notes=())
    plan = None if summary.get("trains", int, NoneType) is None else _plan(case, summary, path)
    names = _names_by_column(case, case.patterns if plan is None else plan.patterns)
    saved_tables: dict[str, Any] = {
        name: _read_table(path / f"{name}.csv", columns, names)
        if name not in OPTIONAL_TABLES or summary.content.get(name)
        else empty_table(name)
        for name, columns in TABLE_COLUMNS.items()
    }
    figures = {key: summary.get(key, float, NoneType) for key in ("revenue", "cost", "bound")}
    figures |= {key: summary.get(key, float, NoneType) for key in ("load_factor", "break_even")}
    equilibrium = summary.get("equilibrium", dict, NoneType)
    if equilibrium is not None:
        _check_tonnes(case, saved_tables["flows"], path / "flows.csv")
    return Result(
        case=case,
        settings=summary.get("settings", dict),
        status=status,
        plan=plan,
        violations=tuple(each.record(Violation) for each in summary.objects("violations")),
        overloads=tuple(each.record(Remark) for each in summary.objects("overloads")),
        explanations=tuple(each.record(Remark) for each in summary.objects("explanations")),
        warnings=tuple(map(str, summary.get("warnings", list))),
        equilibrium=None if equilibrium is None else _Entries(equilibrium, summary.source).record(Equilibrium),
        stop_reason=summary.get("stop_reason", str),
        evaluations=summary.get("evaluations", int),
        seconds=summary.get("seconds", float),
        version=summary.get("version", str),
        **figures,
        **saved_tables,
    )


def result_folder(folder: str | os.PathLike[str]) -> Path:
    """The folder of a saved result, which may also be named by its result.json."""
    path = as_path(folder)
    path = path.parent if path.name == SUMMARY and os.path.isfile(path) else path  # noqa: PTH113  (never raises)
    if not os.path.isfile(path / SUMMARY):  # noqa: PTH113
        raise InputError(Fault(f"is not a saved result, which is a folder with {SUMMARY}; --out writes one", str(path)))
    return path


class _Entries:
    """An object in result.json, whose values are checked as they are taken."""

    def __init__(self, content: dict[str, Any], source: str) -> None:
        self.content, self.source = content, source

    def error(self, key: str, message: str) -> InputError:
        return InputError(Fault(f"'{key}': {message}", self.source))

    def get(self, key: str, *kinds: Any) -> Any:
        if key not in self.content:
            raise self.error(key, "is missing")
        value = self.content[key]
        if float in kinds and type(value) is int and abs(value) < 1e300:
            return float(value)
        if type(value) not in kinds or (isinstance(value, float) and not math.isfinite(value)):
            raise self.error(key, f"expected {_KIND_NAMES.get(kinds[0], 'an object')}, found {value!r:.60}")
        return value

    def objects(self, key: str) -> list["_Entries"]:
        return [
            _Entries(_Entries({key: each}, self.source).get(key, dict), self.source) for each in self.get(key, list)
        ]

    def record(self, kind: type[Record]) -> Record:
        return kind(**{each.name: self.get(each.name, each.type) for each in fields(kind)})

    def position(self, known: KnownNames) -> int:
        name = self.get(known.kind, str)
        if (position := known.find(name)) is None:
            raise self.error("plan", known.unknown(name))
        return position


def _plan(case: Case, summary: _Entries, folder: Path) -> Plan:
    """The plan of result.json. plan.csv is there to be edited and evaluated, so it is not read."""
    own = _own_patterns(case, folder / "patterns.csv")
    periods, patterns = KnownNames("period", case.periods.ids), KnownNames("pattern", (own or case.patterns).ids)
    trains = np.zeros((len(periods), len(patterns)))
    for service in summary.objects("plan"):
        trains[service.position(periods), service.position(patterns)] = service.get("trains", float)
    try:
        return Plan(case, trains, own)
    except InputError as error:
        raise summary.error("plan", error.faults[0].message) from None


def _own_patterns(case: Case, path: Path) -> Patterns | None:
    if case.pattern_rule is None or not case.makes_patterns:
        return None
    stops: dict[str, list[str]] = {}
    for pattern, station in _read_table(path, PATTERN_COLUMNS, {"station": KnownNames.of(case.stations)}).rows():
        stops.setdefault(pattern, []).append(station)
    if not stops:
        raise InputError(Fault("has no patterns", str(path)))
    return case.pattern_rule.priced(np.array([np.isin(case.stations.names, each) for each in stops.values()]), [*stops])


def _check_tonnes(case: Case, flows: Table, path: Path) -> None:
    """A spreadsheet may have rounded the flows. Anything more is an edit, and would make the report wrong."""
    carried, demand = flows["tonnes"].sum(), case.demand.sum()
    if not math.isclose(carried, demand, rel_tol=1e-3, abs_tol=1e-6):
        message = f"has {amount(carried)} t, and the case beside it {amount(demand)} t; one of them has been changed"
        raise InputError(Fault(message, str(path)))


def _names_by_column(case: Case, patterns: Patterns) -> dict[str, KnownNames]:
    return dict.fromkeys(("origin", "destination", "from", "to"), KnownNames.of(case.stations)) | {
        "period": KnownNames("period", case.periods.ids),
        "pattern": KnownNames("pattern", patterns.ids),
        "kind": KnownNames("kind of arc", ("departing", "travelling", "stopping", "arriving")),
    }


def _read_table(path: Path, columns: Mapping[str, type], names: Mapping[str, KnownNames]) -> Table:
    """The file may have been through a spreadsheet, so it is read as any other table is."""
    reading, faults = Reading(inside_case=True), Faults()
    spellings = {name for column in columns if column in names for name in names[column].spellings}
    layout = only_table(open_sheets(path, reading, {*spellings, *columns}), lambda s: _layout(s, list(columns)), path)
    table = tables.Table(layout, reading, faults, MAX_FILE_BYTES, "rows")
    numeric = [column for column, kind in columns.items() if kind in (int, float)]
    may_be_empty = [] if spellings else [column for column in numeric if columns[column] is float]
    values: dict[str, Any] = dict(zip(numeric, table.numbers(*numeric, optional=may_be_empty), strict=True))
    for column, kind in columns.items():
        if column in names:
            values[column] = _known(table, column, names[column])
        elif kind is int:
            _check_whole(table, column, values[column])
        elif kind is not float:
            values[column] = table.flags(column) if kind is bool else table.texts(column)
    faults.raise_any()
    return Table({column: np.array(values[column], dtype=kind) for column, kind in columns.items()})


def _layout(sheet: Sheet, columns: list[str]) -> tables.Layout:
    """Headers match exactly: `from` and `origin`, which a user's table may use alike, are different columns here."""
    for row in islice(sheet.rows(), tables.MOST_TITLE_ROWS):
        headers = [name_key(cell_text(cell)) for cell in row.cells]
        if set(columns) <= set(headers):
            return _WholeRows(sheet, row, {column: headers.index(column) for column in columns}, columns)
    raise NoTableError(sheet.fault(f"found no header row with the columns {', '.join(columns)}"))


class _WholeRows(tables.Layout):
    """A saved row is data whatever it starts with: a scenario may be called Total, and a pattern #1."""

    def _kind(self, row: Row, complete: bool) -> str:
        filled = sum(row.cell(column) != "" for column in self.columns.values())
        return "data" if filled >= max(len(self.columns) / 2, 2) else super()._kind(row, complete)


def _known(table: tables.Table, column: str, known: KnownNames) -> list[str]:
    cells = table.cells(column)
    for position, cell in enumerate(cells):
        if cell not in known:
            table.faults.add(table.fault(known.unknown(cell), position, column))
    return [known.names[known.find(cell) or 0] for cell in cells]


def _check_whole(table: tables.Table, column: str, values: list[float]) -> None:
    for position, value in enumerate(values):
        if not math.isnan(value) and not (value.is_integer() and abs(value) < 2**63):
            table.faults.add(table.fault(f"expected a whole number, found {value:g}", position, column))
