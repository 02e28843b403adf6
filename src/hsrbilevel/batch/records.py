"""What a batch keeps of one scenario."""

import hashlib
import json
import math
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np

from hsrbilevel.batch import layout
from hsrbilevel.formats.plan_files import saved_services
from hsrbilevel.formats.scenario_files import Scenario
from hsrbilevel.results.result import Result

# The stop reasons of scenarios that were not solved. Only a failure is worth trying again.
BAD_INPUT = "bad-input"
FAILED = "failed"

SUMMARY_COLUMNS: dict[str, type] = {
    "scenario": str,
    "status": str,
    "profit": float,
    "trains": float,  # NaN without a plan
    "revenue": float,
    "cost": float,
    "bound": float,
    "load_factor": float,
    "demand_t": float,
    "stop_reason": str,
    "plan_file": str,
    "message": str,
}


@dataclass(frozen=True)
class Record:
    """`status` is a result's, or `error`, or `pending`. `digest` stands for the demand that was solved."""

    scenario: str
    status: str = "pending"
    digest: str = ""
    profit: float | None = None
    trains: int | None = None
    revenue: float | None = None
    cost: float | None = None
    bound: float | None = None
    load_factor: float | None = None
    demand_t: float | None = None
    stop_reason: str = ""
    message: str = ""
    evaluations: int = 0
    seconds: float = 0.0
    notes: list[str] = field(default_factory=list)
    plan: list[dict[str, Any]] = field(default_factory=list)

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def plan_file(self) -> str:
        return layout.plan_file(self.scenario) if self.has_plan else ""

    def summary_row(self) -> list[Any]:
        return [getattr(self, column) for column in SUMMARY_COLUMNS]


def scenario_digest(scenario: Scenario) -> str:
    if scenario.demand is None:
        return hashlib.sha256(ascii(str(scenario.error)).encode()).hexdigest()
    return hashlib.sha256(np.ascontiguousarray(scenario.demand, dtype="<f8").tobytes()).hexdigest()


def record_of(scenario: Scenario, result: Result) -> Record:
    unsolved, has_plan = result.stop_reason in (BAD_INPUT, FAILED), result.status in ("optimal", "feasible")
    worth = ("profit", "trains", "revenue", "cost", "bound", "load_factor") if has_plan else ()
    return Record(
        scenario=scenario.name,
        status="error" if unsolved else result.status,
        digest=scenario_digest(scenario),
        **{key: getattr(result, key) for key in worth},
        demand_t=None if unsolved else float(result.case.demand.sum()),
        stop_reason=result.stop_reason,
        message=" ".join(result.warnings if has_plan else _causes(result)).replace("\n", "; "),
        evaluations=result.evaluations,
        seconds=result.seconds,
        notes=list(scenario.notes),
        plan=saved_services(result.plan, result.case) if has_plan and result.plan else [],
    )


def _causes(result: Result) -> list[str]:
    causes = [violation.message for violation in result.violations]
    causes += [explanation.message for explanation in result.explanations]
    return list(dict.fromkeys([*causes, *result.warnings])) or [f"No plan was found ({result.stop_reason})."]


def read_record(folder: Path, name: str) -> Record:
    """The scenario's record. One that is missing or damaged is pending, so that it is solved again."""
    try:
        content = json.loads((folder / layout.record_file(name)).read_bytes())
        record = Record(**{each.name: content[each.name] for each in fields(Record)})
        return record if record.scenario == name and _is_sound(record) else Record(name)
    except (FileNotFoundError, ValueError, TypeError, KeyError, OverflowError, RecursionError):
        return Record(name)


def _is_sound(record: Record) -> bool:
    cells = zip(record.summary_row(), SUMMARY_COLUMNS.values(), strict=True)
    return (
        all(isinstance(cell, str) if kind is str else cell is None or math.isfinite(cell) for cell, kind in cells)
        and not (record.has_plan and None in (record.profit, record.trains))
        and all(map(_is_service, record.plan))
    )


def _is_service(service: dict[str, Any]) -> bool:
    names = [service["period"], service["pattern"], *service.get("stops", [])]
    return isinstance(service["trains"], int) and all(isinstance(name, str) for name in names)
