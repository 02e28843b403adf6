"""Between plans and the annealing kernel, which knows a plan as a list of trains in classes."""

from typing import NamedTuple

import numpy as np

from hsrbilevel._core import annealer
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.limits import MAX_PATTERNS, MAX_TRAINS
from hsrbilevel.data.plan import Plan, plan_of_trains
from hsrbilevel.models.untimed.assignment.corridor import (
    corridor_of,
    packed_stops,
    protection_by_period,
    unpacked_stops,
)
from hsrbilevel.models.untimed.problem import Problem

# The columns of the kernel's list of trains.
PERIOD, PATTERN, STOPS, PATTERN_AND_STOPS = 0, 1, slice(2, 4), slice(1, 4)


class Limits(NamedTuple):
    needed: Floats  # origins × destinations: the space that Eq. (12) asks for
    max_stops: Floats
    period_limit: Ints
    class_limit: Ints  # by period, for the first of each class
    following: Ints  # by period: the next best paid in its class, or the number of periods
    classes: Ints  # the first period of each class that can run trains
    min_trains: Ints  # periods × patterns, for the first period of each class
    max_trains: Ints
    most_trains: int
    makes_patterns: bool
    cost_per_stop: float
    largest_hold: float


class PeriodClasses:
    """A class's periods have the same protection and train costs, and tariffs that differ by a constant.

    Moving trains among them changes no flow, and the best paid periods go to the fullest trains.
    """

    def __init__(self, problem: Problem, largest_start: int, demands: Floats) -> None:
        case, rule = problem.case, problem.case.pattern_rule
        self._case = case
        premium = case.tariff - case.tariff[:, :1]
        groups = problem.alike_periods([*protection_by_period(case), case.train_cost, premium])
        merged, following, class_limit = np.zeros((3, len(case.periods)), dtype=np.int64)
        max_trains = case.max_trains.copy()
        for group in groups:
            merged[group], following[group] = group[0], [*group[1:], len(case.periods)]
            class_limit[group[0]] = case.period_limit[group].sum()
            if len(group) > 1:
                max_trains[group[0]] = np.where(case.max_trains[group[0]] > 0, MAX_TRAINS, 0)
        self.corridor = corridor_of(case, problem.capacity, demands=demands)._replace(merged=merged)
        most = max(min(2 * largest_start + 64, MAX_PATTERNS if case.makes_patterns else MAX_TRAINS), largest_start)
        self.limits = Limits(
            needed=problem.needed,
            max_stops=case.stations.max_stops,
            period_limit=case.period_limit.clip(max=MAX_TRAINS),
            class_limit=class_limit,
            following=following,
            classes=np.flatnonzero(class_limit),
            min_trains=case.min_trains,
            max_trains=max_trains,
            most_trains=min(most, int(class_limit.sum())),
            makes_patterns=case.makes_patterns,
            cost_per_stop=rule.run_cost_per_stop + rule.stop_cost_per_stop if rule else 0.0,
            largest_hold=float(case.hold_t.max()),
        )

    def chain(self, seed: int, halt: Ints) -> "annealer.Chain":
        return annealer.Chain(self.corridor, self.limits, seed, halt)

    def rows_of(self, plan: Plan) -> Ints:
        """A row for each train: period, pattern, and two words of stops."""
        period, pattern = np.repeat(np.argwhere(plan.trains), plan.trains[plan.trains > 0], axis=0).T
        stops = packed_stops(plan.patterns.stops)[pattern]
        return np.ascontiguousarray(np.column_stack([period, pattern * (not plan.has_own_patterns), stops]))

    def plan_of(self, rows: Ints) -> Plan:
        case = self._case
        if case.makes_patterns:
            return plan_of_trains(case, rows[:, PERIOD], unpacked_stops(rows[:, STOPS], len(case.stations)))
        trains = np.zeros(case.shape, dtype=np.int64)
        np.add.at(trains, (rows[:, PERIOD], rows[:, PATTERN]), 1)
        return Plan(case, trains)
