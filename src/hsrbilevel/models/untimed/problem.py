"""What a search is asked: a case, a capacity rule, and the demand scenarios that one plan must carry."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.data.constraints import breaches, most_trains
from hsrbilevel.data.plan import Plan, listing_patterns_of
from hsrbilevel.models.untimed.assignment.corridor import corridor_of, first_alike
from hsrbilevel.models.untimed.assignment.equilibrium import Method, value_plans
from hsrbilevel.models.untimed.assignment.hold_fit import least_overload
from hsrbilevel.models.untimed.needs import needed_space, offered_space


@dataclass(frozen=True)
class Problem:
    case: Case
    capacity: str
    demands: Floats  # scenarios × origins × destinations
    names: tuple[str, ...] = ()  # of the scenarios, for a robust plan

    @classmethod
    def of(cls, case: Case, capacity: str) -> "Problem":
        return cls(case, capacity, case.demand[None])

    @property
    def shares_holds(self) -> bool:
        return self.capacity == "shared-hold"

    @cached_property
    def needed(self) -> Floats:
        """Origins × destinations: the space that must serve each pair, in its busiest scenario."""
        return needed_space(self.case, self.capacity, self.demands.max(axis=0))

    @cached_property
    def distinct_needs(self) -> tuple[Bools, Floats]:
        """Needs × stations, and the space that trains stopping at both of a need's stations must have.

        Of the pairs that the same patterns serve, only the neediest counts.
        """
        case, pairs = self.case, np.argwhere(self.needed)
        pairs = pairs[np.argsort(-self.needed[*pairs.T], kind="stable")]
        ends = np.eye(len(case.stations), dtype=bool)[pairs].sum(axis=1) > 0
        if case.pattern_rule and case.makes_patterns:
            marks = ends & ~case.pattern_rule.always_stop
        else:
            marks = case.patterns.stops.T[pairs[:, 0]] & case.patterns.stops.T[pairs[:, 1]]
        is_first = first_alike([np.packbits(marks, axis=1)]) == np.arange(len(pairs))
        return ends[is_first], self.needed[*pairs[is_first].T]

    @cached_property
    def mean_demand(self) -> Floats:
        mean: Floats = self.demands.mean(axis=0)
        return mean

    @cached_property
    def tonne_km(self) -> float:
        return float((self.mean_demand * self.case.distance).sum())

    @cached_property
    def most_trains(self) -> Ints:
        """Periods × patterns: the most that a service can run, within its period."""
        return most_trains(self.case)

    @cached_property
    def top_tariff(self) -> float:
        return float(self.case.tariff[self.most_trains > 0].max(initial=0))

    def alike_periods(self, tables: list[NDArray[Any]]) -> list[Ints]:
        """Groups of periods that agree in the tables and in the services' terms, each with its best paid first.

        A period whose terms count trains stays alone. Otherwise trains may be shared out freely within a group.
        """
        case = self.case
        counts_trains = (case.min_trains > 0) | ((case.max_trains > 0) & (case.max_trains < case.period_limit[:, None]))
        alone = np.where(counts_trains.any(axis=1), np.arange(len(case.periods)), -1)
        first = first_alike([*tables, case.max_trains == 0, alone])
        by_pay = np.lexsort((-case.tariff.mean(axis=1), case.period_limit == 0))
        return [by_pay[first[by_pay] == group] for group in np.flatnonzero(first == np.arange(len(first)))]

    def listing_patterns_of(self, plan: Plan) -> "Problem":
        return Problem(listing_patterns_of(self.case, plan), self.capacity, self.demands)

    def meets_needs(self, trains: Ints) -> bool:
        """Every constraint but `hold`."""
        offered = offered_space(self.case, trains.sum(axis=0))
        return bool(breaches(self.case, trains).none and (offered >= self.needed).all())

    def is_feasible(self, plan: Plan, workers: Workers) -> bool:
        """Whether the plan is proven feasible."""
        listed = self.listing_patterns_of(plan)
        if not listed.meets_needs(plan.trains):
            return False
        demands = self.demands if self.shares_holds else ()
        shortages = (least_overload(listed.case, plan.trains.sum(axis=0), demand, workers) for demand in demands)
        return all(shortage is not None and shortage.fits for shortage in shortages)

    def profits(self, plans: Ints, method: Method, workers: Workers, formulation: str = "consistent") -> Floats:
        """Plans × scenarios."""
        corridor = corridor_of(self.case, self.capacity, formulation, demands=self.demands)
        return value_plans(corridor, plans, method, workers)[0]
