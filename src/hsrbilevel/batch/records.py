"""What a batch keeps of one scenario."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hsrbilevel.batch import layout
from hsrbilevel.common.errors import InputError
from hsrbilevel.common.saved_json import checked, read_json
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
    """`status` is a result's, or `error`, or `pending`. `digest` stands for the demand that was solved.

    A saved record that lacks a field takes its default, so fields can be added. The last three tell what it was solved
    with, from which a lost batch.json is made again.
    """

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
    version: str = ""
    case_digest: str = ""
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def plan_file(self) -> str:
        return layout.plan_file(self.scenario) if self.has_plan else ""

    @property
    def demand_file(self) -> str:
        return "" if self.status in ("error", "pending") else layout.demand_file(self.scenario)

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
        version=result.version,
    )


def _causes(result: Result) -> list[str]:
    causes = [violation.message for violation in result.violations]
    causes += [explanation.message for explanation in result.explanations]
    return list(dict.fromkeys([*causes, *result.warnings])) or [f"No plan was found ({result.stop_reason})."]


def read_record(folder: Path, name: str) -> Record:
    """The scenario's record. One that is missing or damaged is pending, so that it is solved again."""
    record = _sound_record(folder / layout.record_file(name))
    return record if record and record.scenario == name else Record(name)


def all_records(folder: Path) -> Iterator[Record]:
    """Also those of scenarios that have left the batch."""
    return filter(None, map(_sound_record, (folder / layout.RECORDS).glob("*.json")))


def _sound_record(path: Path) -> Record | None:
    try:
        record = checked(read_json(path), Record, path)
        trains = sum(checked(service, _Service, path).trains for service in record.plan)
    except (InputError, FileNotFoundError, IsADirectoryError):
        return None
    is_whole = record.profit is not None and record.trains == trains if record.has_plan else record.status != "pending"
    return record if is_whole and record.digest else None


@dataclass
class _Service:
    period: str
    pattern: str
    trains: int
    stops: tuple[str, ...] = ()
