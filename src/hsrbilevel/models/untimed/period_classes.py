"""Between plans and the annealing kernel, which knows a plan as a list of trains in classes."""

from typing import NamedTuple

import numpy as np

from hsrbilevel._core import annealer
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.limits import MAX_PATTERNS, MAX_TRAINS
from hsrbilevel.data.case import Case
from hsrbilevel.data.plan import Plan, plan_of_trains
from hsrbilevel.models.stops import packed_stops, unpacked_stops
from hsrbilevel.models.untimed.assignment.corridor import (
    corridor_of,
    protection_by_period,
)
from hsrbilevel.models.untimed.problem import Problem

# The columns of the kernel's list of trains.
PERIOD, PATTERN, STOPS, PATTERN_AND_STOPS = 0, 1, slice(2, 4), slice(1, 4)


class Limits(NamedTuple):
    need_stops: Ints  # by need: the stations of a pair, in two words
    needed: Floats  # by need: the space that Eq. (12) asks for
    max_stops: Floats
    classes: Ints  # the first period of each class that can run trains
    class_limit: Ints  # by period, for the first of each class
    first_slot: Ints  # likewise: where the class starts in `discounts`
    discounts: Floats  # for each class, by how much its best 0, 1, 2, … slots together fall short of its first tariff
    min_trains: Ints  # periods × patterns, for the first period of each class
    max_trains: Ints
    most_trains: int
    most_services: int
    makes_patterns: bool
    cost_per_stop: float  # for listed patterns, a rough figure
    largest_hold: float


class PeriodClasses:
    """A class's periods have the same protection and train costs, and tariffs that differ by a constant.

    Moving trains among them changes no flow, and the best paid periods go to the fullest trains.
    """

    def __init__(self, problem: Problem, largest_start: int, demands: Floats) -> None:
        self._case = case = problem.case
        premium = case.tariff - case.tariff[:, :1]
        groups = problem.alike_periods([*protection_by_period(case), case.train_cost, premium])
        most = max(min(2 * largest_start + 64, MAX_PATTERNS if case.makes_patterns else MAX_TRAINS), largest_start)
        # By class: the period of each slot, the best paid first.
        self._slots = {group[0]: np.repeat(group, case.period_limit[group].clip(max=most))[:most] for group in groups}
        merged, class_limit, first_slot = np.zeros((3, len(case.periods)), dtype=np.int64)
        max_trains, discounts = case.max_trains.copy(), np.zeros(0)
        for group, (first, slots) in zip(groups, self._slots.items(), strict=True):
            merged[group], class_limit[first], first_slot[first] = first, len(slots), len(discounts)
            discounts = np.concatenate([discounts, [0], np.cumsum(case.tariff[first, 0] - case.tariff[slots, 0])])
            if len(group) > 1:
                max_trains[first] = np.where(case.max_trains[first] > 0, MAX_TRAINS, 0)
        self.corridor = corridor_of(case, problem.capacity, demands=demands)._replace(merged=merged)
        need_stops, needed = problem.distinct_needs
        self.limits = Limits(
            need_stops=packed_stops(need_stops),
            needed=needed,
            max_stops=case.stations.max_stops,
            classes=np.flatnonzero(class_limit),
            class_limit=class_limit,
            first_slot=first_slot,
            discounts=discounts,
            min_trains=case.min_trains,
            max_trains=max_trains,
            most_trains=most,
            most_services=min(most, int(class_limit.clip(max=most if case.makes_patterns else case.shape[1]).sum())),
            makes_patterns=case.makes_patterns,
            cost_per_stop=_cost_per_stop(case),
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
        """From the kernel's trains, which are in classes and come the fullest first."""
        case, periods = self._case, np.zeros(len(rows), dtype=np.int64)
        for first, slots in self._slots.items():
            trains = np.flatnonzero(rows[:, PERIOD] == first)
            periods[trains] = slots[: len(trains)]
        if case.makes_patterns:
            return plan_of_trains(case, periods, unpacked_stops(rows[:, STOPS], len(case.stations)))
        trains = np.zeros(case.shape, dtype=np.int64)
        np.add.at(trains, (periods, rows[:, PATTERN]), 1)
        return Plan(case, trains)


def _cost_per_stop(case: Case) -> float:
    if case.pattern_rule:
        return case.pattern_rule.run_cost_per_stop + case.pattern_rule.stop_cost_per_stop
    return float(np.ptp(case.train_cost, axis=1).mean() / max(np.ptp(case.patterns.stops.sum(axis=1)), 1))
