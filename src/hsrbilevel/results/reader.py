"""Opening a saved result."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.phrases import amount
from hsrbilevel.common.remarks import Remark, Violation
from hsrbilevel.common.saved_json import checked, read_versioned
from hsrbilevel.common.table import Table
from hsrbilevel.data.case import Case
from hsrbilevel.data.parts import Patterns
from hsrbilevel.data.plan import Plan
from hsrbilevel.formats.case_format import CASE, SUMMARY
from hsrbilevel.formats.case_reader import load_case
from hsrbilevel.results.format import PATTERN_COLUMNS, saved_tables
from hsrbilevel.results.result import Equilibrium, Freight, Result, Status, columns_of
from hsrbilevel.results.table_reader import names_by_column, read_table
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.sheets import as_path


@dataclass
class _Service:
    period: str
    pattern: str
    trains: float


@dataclass
class _Summary:
    """What is read of result.json. A key that format 1 does not have needs a default."""

    format: int
    version: str
    settings: dict[str, Any]
    status: Status
    revenue: float | None
    cost: float | None
    trains: int | None
    bound: float | None
    load_factor: float | None
    break_even: float | None
    plan: list[_Service]
    violations: tuple[Violation, ...]
    overloads: tuple[Remark, ...]
    explanations: tuple[Remark, ...]
    warnings: tuple[str, ...]
    equilibrium: Equilibrium | None
    stop_reason: str
    evaluations: int
    seconds: float
    freight: Freight | None = None
    profit_without_trains: float | None = None


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Open a folder that `Result.save` or `--out` wrote. Raises InputError if it is damaged or of a newer format.

    Args:
        folder: The result's folder, or its result.json.
    """
    path = result_folder(folder)
    content = read_versioned(path / SUMMARY, "result")
    summary = checked(content, _Summary, path / SUMMARY)
    case = load_case(path.absolute() / CASE).replace(notes=())
    plan = None if summary.trains is None else _plan(case, summary.plan, path)
    names = names_by_column(case, case.patterns if plan is None else plan.patterns)
    tables = {name: read_table(path / f"{name}.csv", columns_of(name, case), names) for name in saved_tables(content)}
    if summary.equilibrium is not None:
        _check_tonnes(case, tables["flows"], summary.freight.lost_t if summary.freight else 0, path / "flows.csv")
    values = {name: value for name, value in vars(summary).items() if name in Result.__dataclass_fields__}
    values |= tables | {"case": case, "plan": plan}
    return Result(**values)


def result_folder(folder: str | os.PathLike[str]) -> Path:
    """The folder of a saved result, which may also be named by its result.json."""
    path = as_path(folder)
    path = path.parent if path.name == SUMMARY and os.path.isfile(path) else path  # noqa: PTH113  (never raises)
    if not os.path.isfile(path / SUMMARY):  # noqa: PTH113
        raise InputError(Fault(f"is not a saved result, which is a folder with {SUMMARY}; --out writes one", str(path)))
    return path


def _plan(case: Case, services: list[_Service], folder: Path) -> Plan:
    """The plan of result.json. plan.csv is there to be edited and evaluated, so it is not read."""
    own = _own_patterns(case, folder / "patterns.csv")
    periods, patterns = KnownNames("period", case.periods.ids), KnownNames("pattern", (own or case.patterns).ids)
    trains = np.zeros((len(periods), len(patterns)))
    try:
        for service in services:
            trains[_position(periods, service.period), _position(patterns, service.pattern)] = service.trains
        return Plan(case, trains, own)
    except InputError as error:
        raise InputError(Fault(f"'plan': {error.faults[0].message}", str(folder / SUMMARY))) from None


def _position(known: KnownNames, name: str) -> int:
    if (position := known.find(name)) is None:
        raise InputError(known.unknown(name))
    return position


def _own_patterns(case: Case, path: Path) -> Patterns | None:
    if case.pattern_rule is None or not case.makes_patterns:
        return None
    stops: dict[str, list[str]] = {}
    for pattern, station in read_table(path, PATTERN_COLUMNS, {"station": KnownNames.of(case.stations)}).rows():
        stops.setdefault(pattern, []).append(station)
    if not stops:
        raise InputError(Fault("has no patterns", str(path)))
    return case.pattern_rule.priced(np.array([np.isin(case.stations.names, each) for each in stops.values()]), [*stops])


def _check_tonnes(case: Case, flows: Table, lost: float, path: Path) -> None:
    """A spreadsheet may have rounded the flows. Anything more is an edit, and would make the report wrong."""
    carried, demand = flows["tonnes"].sum(), case.demand.sum() - lost
    if not math.isclose(carried, demand, rel_tol=1e-3, abs_tol=1e-6):
        whose = "the case beside it" + ", less what was lost," * bool(lost)
        message = f"has {amount(carried)} t, and {whose} {amount(demand)} t; one of them has been changed"
        raise InputError(Fault(message, str(path)))
