"""A case as the arrays that the kernels read."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.data.case import Case
from hsrbilevel.data.settings import CAPACITY_RULES
from hsrbilevel.models.stops import packed_stops


class Corridor(NamedTuple):
    km: Floats
    demand: Floats  # scenarios × origins × destinations: q
    crowding: Floats  # stop × next stop: 1 / H, per tonne
    quota: Floats  # origins × destinations: ψ, as a share
    departure: Floats  # periods × stations: R
    stop: Floats  # periods × stations: S
    travel: Floats  # by period: T
    merged: Ints  # by period: the period that stands for it in the network
    stops: Ints  # by pattern: a bit for each station, in two words
    hold: Floats  # by pattern: θ
    tariff: Floats  # periods × patterns: V
    cost: Floats  # periods × patterns: CO + CS
    unit_cost: float
    alpha: float
    beta: float
    gamma: float
    rule: int  # the position in CAPACITY_RULES
    literal: bool


def corridor_of(
    case: Case, capacity: str, formulation: str = "consistent", *, merge: bool = True, demands: Floats | None = None
) -> Corridor:
    """With `merge`, periods of equal protection costs share their services, which is exact unless `literal`."""
    literal = formulation == "literal"
    capacity_t = case.arc_capacity_kg / 1000
    return Corridor(
        km=case.stations.km,
        demand=case.demand[None] if demands is None else np.ascontiguousarray(demands),
        crowding=np.divide(1, capacity_t, out=np.zeros_like(capacity_t), where=capacity_t > 0),
        quota=np.zeros_like(case.demand) if case.quota_pct is None else case.quota_pct / 100,
        departure=case.departure_protection,
        stop=case.stop_protection,
        travel=case.periods.travel_protection,
        merged=first_alike(protection_by_period(case)) if merge and not literal else np.arange(len(case.periods)),
        stops=packed_stops(case.patterns.stops),
        hold=case.hold_t,
        tariff=case.tariff,
        cost=case.train_cost,
        unit_cost=case.unit_cost,
        alpha=case.alpha,
        beta=case.beta,
        gamma=case.gamma,
        rule=CAPACITY_RULES.index(capacity),
        literal=literal,
    )


def protection_by_period(case: Case) -> list[Floats]:
    """All that the equilibrium knows of a period."""
    return [case.departure_protection, case.stop_protection, case.periods.travel_protection]


def first_alike(tables: Sequence[NDArray[Any]]) -> Ints:
    """For each row, the first row that is the same in every table."""
    first: dict[bytes, int] = {}
    return np.array([first.setdefault(row.tobytes(), at) for at, row in enumerate(np.column_stack(tables))], np.int64)
