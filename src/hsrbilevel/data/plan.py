"""How many trains of each pattern leave in each period."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.frozen import Bools, Frozen, Ints, read_only
from hsrbilevel.common.limits import MAX_TRAINS
from hsrbilevel.data.case import Case
from hsrbilevel.data.labelled import Axis, grid_by_label, is_frame
from hsrbilevel.data.parts import Patterns


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Plan(Frozen):
    """The paper's y: `trains` is periods × patterns.

    `patterns` are the case's, unless the case makes its patterns by rule. Then the plan brings its own, and
    `has_own_patterns` is true.
    """

    trains: Ints
    periods: tuple[str, ...]
    patterns: Patterns
    stations: tuple[str, ...]
    has_own_patterns: bool

    def __init__(self, case: Case, trains: ArrayLike, patterns: Patterns | None = None) -> None:
        if patterns is not None:
            patterns = patterns.along(case.stations)
            _check_own_patterns(case, patterns)
        patterns = case.patterns if patterns is None else patterns
        trains = _by_label(trains, case, patterns)
        self._set(
            trains=read_only(train_counts(trains, (len(case.periods), len(patterns))).copy()),
            periods=case.periods.ids,
            patterns=patterns,
            stations=case.stations.names,
            has_own_patterns=case.makes_patterns,
        )

    def __repr__(self) -> str:
        return f"<Plan: {self.trains.sum()} trains in {np.count_nonzero(self.trains)} services>"

    def stops(self, pattern: str) -> list[str]:
        """The names of the stations where a pattern stops."""
        if pattern not in self.patterns.ids:
            raise InputError(f"unknown pattern '{pattern}'")
        return [self.stations[stop] for stop in np.flatnonzero(self.patterns.stops[self.patterns.ids.index(pattern)])]

    def to_list(self) -> list[dict[str, Any]]:
        """A {period, pattern, trains} for each open service, with `stops` if the plan brings its own patterns."""
        return [
            {"period": self.periods[period], "pattern": self.patterns.ids[pattern]}
            | {"trains": int(self.trains[period, pattern])}
            | ({"stops": self.stops(self.patterns.ids[pattern])} if self.has_own_patterns else {})
            for period, pattern in np.argwhere(self.trains).tolist()
        ]


def _by_label(trains: Any, case: Case, patterns: Patterns) -> Any:
    if not is_frame(trains):
        return trains
    return grid_by_label(trains, Axis("period", case.periods.ids), Axis("pattern", patterns.ids), "plan")


def stacked_counts(case: Case, plans: ArrayLike) -> Ints:
    """Plans × periods × patterns. A frame in a list of plans is matched by its labels."""
    if isinstance(plans, list | tuple):
        plans = [_by_label(plan, case, case.patterns) for plan in plans]
    return train_counts(plans, case.shape, many=True)


def train_counts(trains: ArrayLike, shape: tuple[int, int], *, many: bool = False) -> Ints:
    """One plan, or a stack of them, checked and as integers. It may share memory with the input."""
    try:
        array = np.asarray(trains)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "biuf":
        raise InputError(Fault("expected whole numbers of trains", "plan"))
    if array.ndim != 2 + many or array.shape[-2:] != shape:
        expected = "plans × " * many + f"{shape[0]} periods × {shape[1]} patterns"
        raise InputError(Fault(f"expected {expected}, found the shape {array.shape}", "plan"))
    if not array.min(initial=0) >= 0 or (array.dtype.kind == "f" and (array != np.floor(array)).any()):
        raise InputError(Fault("trains must be whole numbers, and not negative", "plan"))
    if array.sum(axis=(-2, -1), dtype=np.float64).max(initial=0) > MAX_TRAINS:
        raise InputError(Fault(f"a plan has at most {MAX_TRAINS:,} trains", "plan"))
    return np.ascontiguousarray(array, dtype=np.int64)


def plan_on(case: Case, plan: Plan | ArrayLike) -> Plan:
    """The plan as one of this case. A Plan of another case must have the same periods and patterns."""
    if not isinstance(plan, Plan):
        return Plan(case, plan)
    if plan.periods != case.periods.ids:
        raise InputError(Fault("its periods are not this case's", "plan"))
    if case.pattern_rule and case.makes_patterns:
        _check_own_patterns(case, plan.patterns)
        return Plan(case, plan.trains, case.pattern_rule.priced(plan.patterns.stops, plan.patterns.ids))
    if plan.patterns.ids != case.patterns.ids or not np.array_equal(plan.patterns.stops, case.patterns.stops):
        raise InputError(Fault("its patterns are not this case's", "plan"))
    return Plan(case, plan.trains)


def listing_patterns_of(case: Case, plan: Plan) -> Case:
    """The case whose list of patterns is the plan's, so that `plan.trains` has its shape."""
    return case.replace(patterns=plan.patterns) if plan.has_own_patterns else case


def _check_own_patterns(case: Case, patterns: Patterns) -> None:
    if case.pattern_rule is None or not case.makes_patterns:
        raise InputError(Fault("only a case that makes its patterns by rule takes patterns from a plan", "plan"))
    if patterns.stops.shape[1] != len(case.stations):
        raise InputError(Fault("its stations are not this case's", "plan"))
    faults = [
        Fault(f"pattern {patterns.ids[row]} skips {case.stations.names[station]}, where every train stops", "plan")
        for row, station in np.argwhere(case.pattern_rule.always_stop & ~patterns.stops).tolist()
    ]
    if faults:
        raise InputError(faults)


def plan_of_trains(case: Case, periods: Ints, stops: Bools) -> Plan:
    """For a case with patterns by rule: the plan with a train for each period and row of stops."""
    assert case.pattern_rule is not None
    if not len(periods) or not case.makes_patterns:
        listed = {row.tobytes(): at for at, row in enumerate(case.patterns.stops)}
        trains = np.zeros(case.shape, dtype=np.int64)
        for period, row in zip(periods, stops, strict=True):
            trains[period, listed[row.tobytes()]] += 1
        return Plan(case, trains)
    # Patterns are numbered by size and then in order, as a rule lists them.
    keys, pattern = np.unique(np.column_stack([stops.sum(axis=1), ~stops]), axis=0, return_inverse=True)
    trains = np.zeros((len(case.periods), len(keys)), dtype=np.int64)
    np.add.at(trains, (periods, pattern.ravel()), 1)
    return Plan(case, trains, case.pattern_rule.priced(keys[:, 1:] == 0))


def plan_from_list(case: Case, services: Sequence[Mapping[str, Any]]) -> Plan:
    """The plan that `Plan.to_list` gave."""
    try:
        patterns = None
        if case.pattern_rule and case.makes_patterns and services:
            names = case.stations.names
            stops = {each["pattern"]: [names.index(stop) for stop in each["stops"]] for each in services}
            stopping = np.array([np.isin(np.arange(len(names)), own) for own in stops.values()])
            patterns = case.pattern_rule.priced(stopping, list(stops))
        ids = (patterns or case.patterns).ids
        trains = np.zeros((len(case.periods), len(ids)))
        for each in services:
            trains[case.periods.ids.index(each["period"]), ids.index(each["pattern"])] += each["trains"]
    except (KeyError, ValueError, TypeError):
        expected = "expected a period, a pattern and trains for each service, all of this case"
        raise InputError(Fault(expected + ", and its stops" * case.makes_patterns, "plan")) from None
    return Plan(case, trains, patterns)
