"""The upper level's constraints as an integer programme, whose objective is the trains' cost."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.common.limits import MAX_TRAINS
from hsrbilevel.common.linear import LinearModel
from hsrbilevel.data.sections import crossing_tonnes, sections_run
from hsrbilevel.models.untimed.needs import SLACK
from hsrbilevel.models.untimed.problem import Problem


class Requirement(NamedTuple):
    """A constraint as a planner knows it, and the rows that state it.

    `kind` and `key` are: period (group,); station, boarding or alighting (station,); demand (origin, destination);
    section (first station,); fewest or most (group, pattern); fit or size ().
    """

    kind: str
    key: tuple[int, ...]
    rows: Ints


class PlanMip:
    """`trains` are the columns, groups of periods × patterns. Periods are grouped if they agree in cost and `tables`.

    Where the case makes its patterns, there is one pattern, the shortest, and `stops` count the trains that stop at
    each station. Trains with nested stops then meet any pair's need that both its stations meet, so this is exact
    for the quota rules. Under shared-hold the rows are only necessary, and `add_cut` brings in more.
    """

    def __init__(self, problem: Problem, tables: list[NDArray[Any]] | None = None) -> None:
        case = problem.case
        self.problem, self.programme = problem, LinearModel()
        self.groups = problem.alike_periods([case.train_cost, *(tables or [])])
        self.leaders = np.array([group[0] for group in self.groups])
        self._requirements: list[tuple[str, Ints, Ints]] = []
        patterns = 1 if case.makes_patterns else len(case.patterns)
        self.trains = self.programme.add_columns(case.train_cost[self.leaders, :patterns], MAX_TRAINS, integer=True)
        limits = [case.period_limit[group].sum() for group in self.groups]
        self.programme.set_coefficients(
            self._require("period", np.ones(len(limits), bool), upper=limits)[:, None], self.trains
        )
        self.programme.set_coefficients(self._require("size", np.array(True), upper=MAX_TRAINS), self.trains)
        if case.makes_patterns:
            self._count_stops()
        else:
            self._list_patterns()

    def requirements(self) -> list[Requirement]:
        return [
            Requirement(kind, tuple(key), np.atleast_1d(own_rows))
            for kind, keys, rows in self._requirements
            for key, own_rows in zip(keys.tolist(), rows, strict=True)
        ]

    def plan_of(self, values: Floats) -> Ints:
        """Periods × patterns: each group's trains in its best paid periods."""
        case = self.problem.case
        plan = np.zeros((len(case.periods), self.trains.shape[1]), dtype=np.int64)
        for group, counts in zip(self.groups, np.rint(values[self.trains]).astype(np.int64), strict=True):
            patterns = np.repeat(np.arange(len(counts)), counts)
            ends = np.cumsum(case.period_limit[group])
            np.add.at(plan, (group[np.searchsorted(ends, np.arange(len(patterns)), side="right")], patterns), 1)
        return plan

    def add_cut(self, by_train: Floats, least: float) -> None:
        """Require Σ by_train · y ≥ least, with a figure for each pattern."""
        self.programme.set_coefficients(
            self._require("fit", np.array(True), lower=1), self.trains, np.minimum(by_train / least, 1)
        )

    def _require(self, kind: str, where: Bools, lower: Any = -np.inf, upper: Any = np.inf) -> Ints:
        keys = np.argwhere(where)
        rows = self.programme.add_rows(np.broadcast_to(lower, np.shape(lower) or len(keys)), upper)
        self._requirements.append((kind, keys, rows))
        return rows

    def _needs(self) -> dict[str, Floats]:
        """The tonnes of hold that each pair must be offered; and under shared-hold each section and station."""
        demands = self.problem.demands
        if not self.problem.shares_holds:
            return {"demand": self.problem.needed}
        tonnes = {"section": crossing_tonnes(demands)}
        tonnes |= {"boarding": demands.sum(axis=2), "alighting": demands.sum(axis=1)}
        return {"demand": self.problem.needed} | {kind: each.max(axis=0) / (1 + SLACK) for kind, each in tonnes.items()}

    def _in_trains(self, space: Floats) -> Floats:
        """As largest trains: whole ones, if all are of one size. A need that no plan can meet is cut to just that."""
        hold = self.problem.case.hold_t
        trains: Floats = np.minimum(space / hold.max(), 2 * MAX_TRAINS)
        smallest = float(hold.min() / hold.max())
        return (np.ceil(trains) if smallest == 1 else trains).clip(smallest)

    def _list_patterns(self) -> None:
        case, put = self.problem.case, self.programme.set_coefficients
        stops, size = case.patterns.stops, case.hold_t / case.hold_t.max()
        running = self.programme.add_columns(np.zeros(len(stops))) if len(self.groups) > 1 else self.trains[0]
        if len(self.groups) > 1:
            sums = self.programme.add_rows(np.zeros(len(stops)), 0)
            put(sums, self.trains)
            put(sums, running, -1)
        everywhere = np.ones(len(case.stations), dtype=bool)
        put(self._require("station", everywhere, upper=case.stations.max_stops)[:, None], running, stops.T)
        runs = sections_run(stops)
        serving = {
            "section": runs,
            "boarding": stops[:, :-1] & runs,
            "alighting": stops & np.pad(runs, ((0, 0), (1, 0))),
        }
        for kind, space in self._needs().items():
            at = np.nonzero(space)
            serves = stops[:, at[0]] & stops[:, at[1]] if kind == "demand" else serving[kind][:, at[0]]
            need = self._in_trains(space[at])
            pattern, row = np.nonzero(serves)
            rows = self._require(kind, space > 0, lower=need)
            put(rows[row], running[pattern], np.minimum(size[pattern], need[row]))
        least, most = case.min_trains[self.leaders], case.max_trains[self.leaders]
        put(self._require("fewest", least > 0, lower=least[least > 0]), self.trains[least > 0])
        limited = (most == 0) | ((most < MAX_TRAINS) & np.array([[len(group) == 1] for group in self.groups]))
        put(self._require("most", limited, upper=most[limited]), self.trains[limited])

    def _count_stops(self) -> None:
        case, put = self.problem.case, self.programme.set_coefficients
        assert case.pattern_rule is not None
        always = case.pattern_rule.always_stop
        per_stop = case.pattern_rule.run_cost_per_stop + case.pattern_rule.stop_cost_per_stop
        self.stops = self.programme.add_columns(np.where(always, 0, per_stop), MAX_TRAINS, integer=True)
        skipping = self.programme.add_rows(0, np.where(always, 0, np.inf))
        put(skipping, self.trains)
        put(skipping, self.stops, -1)
        put(self._require("station", np.ones_like(always), upper=case.stations.max_stops), self.stops)
        for kind, space in self._needs().items():
            keys, need = np.argwhere(space), self._in_trains(space[space > 0])
            if kind == "section":
                put(self._require(kind, space > 0, lower=need), self.trains)
            else:
                put(self._require(kind, space > 0, lower=np.broadcast_to(need[:, None], keys.shape)), self.stops[keys])
