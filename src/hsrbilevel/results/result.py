"""What `solve` and `evaluate` return."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np

from hsrbilevel.common.frozen import Floats, Frozen
from hsrbilevel.common.remarks import Remark, Violation
from hsrbilevel.common.table import Table, table_of
from hsrbilevel.common.version import __version__
from hsrbilevel.data.case import Case
from hsrbilevel.data.plan import Plan
from hsrbilevel.formats.case_format import format_for

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

# The columns of each table of a result.
TABLE_COLUMNS: dict[str, dict[str, type]] = {
    "flows": {"origin": str, "destination": str, "period": str, "pattern": str, "tonnes": float},
    "arcs": {
        "period": str,
        "pattern": str,
        "kind": str,  # departing, travelling, stopping or arriving
        "from": str,
        "to": str,  # differs from `from` only on a travelling arc
        "tonnes": float,
        "impedance": float,
        "free_impedance": float,
        "slope": float,  # impedance = free_impedance + slope · tonnes
    },
    "history": {"generation": int, "evaluations": int, "best_profit": float, "mean_profit": float},
    "convergence": {"iteration": int, "relative_gap": float, "step": float},
    # After `solve_robust`: the plan's profit in each scenario, and what a plan for that scenario alone earns more.
    "scenarios": {"scenario": str, "profit": float, "best_alone": float, "given_up": float},
    # Of a timed case. Times are HH:MM.
    "schedule": {
        **dict.fromkeys(["train", "period", "pattern", "station", "arrival", "departure"], str),
        "call": str,  # stop, wait or pass
        **dict.fromkeys(["loaded_t", "unloaded_t", "aboard_t"], float),  # NaN if the plan has no equilibrium
    },
    "freight_trains": {
        **dict.fromkeys(["train", "period", "pattern", "leaves", "arrives"], str),
        **dict.fromkeys(["hold_t", "tonnes", "load_factor", "revenue", "cost"], float),
    },
    "market": {
        **dict.fromkeys(["origin", "destination", "product"], str),
        **dict.fromkeys(["demand_t", "on_freight_trains_t", "on_passenger_trains_t"], float),
        **dict.fromkeys(["lost_late_t", "lost_price_t", "lost_room_t"], float),
    },
}
# What a timed case's tables have after those. A passenger train's pattern is empty.
TIMED_COLUMNS: dict[str, dict[str, type]] = {
    "flows": {"train": str, "product": str, "ready": str},
    "arcs": {"train": str},
}
STANDING_TABLES = ("flows", "arcs", "history", "convergence")
TIMED_TABLES = ("schedule", "freight_trains", "market")


def columns_of(table: str, case: Case) -> dict[str, type]:
    return TABLE_COLUMNS[table] | (TIMED_COLUMNS.get(table, {}) if case.timing else {})


def empty_table(name: str) -> Table:
    return table_of(TABLE_COLUMNS[name])


def scenario_table(names: Sequence[str], profits: Floats, best_alone: Sequence[float] = ()) -> Table:
    """A robust plan's profit in each scenario. The last scenarios may lack a best plan of their own."""
    alone = np.maximum([*best_alone, *[np.nan] * (len(profits) - len(best_alone))], profits)
    return Table({"scenario": names, "profit": profits, "best_alone": alone, "given_up": alone - profits})


@dataclass(frozen=True)
class Equilibrium:
    """How the lower level was solved. `beckmann` is the paper's E, Eq. (16)."""

    method: str
    iterations: int
    converged: bool
    relative_gap: float
    beckmann: float


@dataclass(frozen=True)
class Freight:
    """Where a timed case's tonnes go."""

    on_freight_trains_t: float
    on_passenger_trains_t: float
    lost_t: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Frozen):
    """A plan with its worth, or the reasons why there is none. What could not be computed is None."""

    case: Case
    settings: dict[str, Any]
    status: Status
    plan: Plan | None = None
    revenue: float | None = None
    cost: float | None = None
    bound: float | None = None
    load_factor: float | None = None
    break_even: float | None = None
    violations: tuple[Violation, ...] = ()
    overloads: tuple[Remark, ...] = ()
    explanations: tuple[Remark, ...] = ()
    warnings: tuple[str, ...] = ()
    equilibrium: Equilibrium | None = None
    stop_reason: str
    evaluations: int = 0
    seconds: float = field(default=0.0, compare=False)
    flows: Table = field(default_factory=lambda: empty_table("flows"))
    arcs: Table = field(default_factory=lambda: empty_table("arcs"))
    history: Table = field(default_factory=lambda: empty_table("history"))
    convergence: Table = field(default_factory=lambda: empty_table("convergence"))
    scenarios: Table = field(default_factory=lambda: empty_table("scenarios"))
    freight: Freight | None = None
    profit_without_trains: float | None = None
    schedule: Table = field(default_factory=lambda: empty_table("schedule"))
    freight_trains: Table = field(default_factory=lambda: empty_table("freight_trains"))
    market: Table = field(default_factory=lambda: empty_table("market"))
    version: str = __version__

    def __post_init__(self) -> None:
        for name in TIMED_COLUMNS if self.case.timing else ():
            if not getattr(self, name).height:
                self._set(**{name: table_of(columns_of(name, self.case))})

    def __repr__(self) -> str:
        worth = "" if self.profit is None else f", profit {self.profit:,.2f} {self.case.currency}, {self.trains} trains"
        return f"<Result {self.case.name!r}: {self.status}{worth}>"

    @property
    def profit(self) -> float | None:
        return None if self.revenue is None or self.cost is None else self.revenue - self.cost

    @property
    def trains(self) -> int | None:
        return None if self.plan is None else int(self.plan.trains.sum())

    @property
    def gap(self) -> float | None:
        """How far the bound lies above the profit, as a share of revenue."""
        if self.bound is None or self.profit is None or not self.revenue:
            return None
        return (self.bound - self.profit) / self.revenue

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        occasional: dict[str, Any] = {"scenarios": _objects(self.scenarios)} if self.scenarios.height else {}
        if self.case.timing:
            occasional["schedule"] = _trains_with_times(self.schedule)
            occasional["freight"] = None if self.freight is None else asdict(self.freight)
            occasional["profit_without_trains"] = self.profit_without_trains
        return {
            "format": format_for(self.case),
            "version": self.version,
            "case": self.case.name,
            "settings": dict(self.settings),
            "status": self.status,
            "profit": self.profit,
            "revenue": self.revenue,
            "cost": self.cost,
            "trains": self.trains,
            "bound": self.bound,
            "gap": self.gap,
            "load_factor": self.load_factor,
            "break_even": self.break_even,
            "plan": [] if self.plan is None else self.plan.to_list(),
            "violations": [asdict(violation) for violation in self.violations],
            "overloads": [asdict(overload) for overload in self.overloads],
            "explanations": [asdict(explanation) for explanation in self.explanations],
            "warnings": list(self.warnings),
            "equilibrium": None if self.equilibrium is None else asdict(self.equilibrium),
            "stop_reason": self.stop_reason,
            "evaluations": self.evaluations,
            "seconds": self.seconds,
        } | occasional

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the result and its case into a folder that `load_result` opens."""
        from hsrbilevel.results.writer import save_result

        save_result(self, folder)


def _objects(table: Table) -> list[dict[str, Any]]:
    return [
        {column: None if value != value else value for column, value in zip(table, row, strict=True)}
        for row in table.rows()
    ]


def _trains_with_times(schedule: Table) -> list[dict[str, Any]]:
    trains: dict[str, dict[str, Any]] = {}
    for row in _objects(schedule):
        train = trains.setdefault(row["train"], {key: row[key] for key in ("train", "period", "pattern")})
        train.setdefault("times", []).append({key: row[key] for key in ("station", "arrival", "departure")})
    return list(trains.values())
