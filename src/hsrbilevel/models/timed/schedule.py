"""A plan's trains as the dispatcher left them: their times, or what blocks them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsrbilevel._core import market as kernel
from hsrbilevel.common.clock import DAY, clock_text
from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.common.phrases import listed
from hsrbilevel.common.remarks import Violation
from hsrbilevel.common.table import Table
from hsrbilevel.data.case import Case
from hsrbilevel.data.labels import pair_name
from hsrbilevel.data.sections import sections_run
from hsrbilevel.models.arcs import tonnes_aboard
from hsrbilevel.models.timed.line import Line


@dataclass(frozen=True)
class Schedule:
    """Arrays run over the freight trains in the order of dispatch. `case` lists the plan's patterns."""

    case: Case
    line: Line
    period: Ints
    pattern: Ints
    blockage: Ints  # the section, or -1; and the first and last minute at which the train could have entered it
    arrives: Ints  # trains × stations
    leaves: Ints

    @cached_property
    def names(self) -> list[str]:
        """F1, F2 and so on, with more Fs if a passenger train has such a name."""
        prefix, taken = "F", set(self.line.passengers.names)
        while taken.intersection(names := [f"{prefix}{at + 1}" for at in range(len(self.period))]):
            prefix += "F"
        return names

    @property
    def has_path(self) -> Bools:
        return self.blockage[:, 0] < 0

    @property
    def stops(self) -> Bools:
        return self.case.patterns.stops[self.pattern]

    def train_columns(self, train: Ints) -> dict[str, np.ndarray]:
        return {
            "train": np.array(self.names, dtype=str)[train],
            "period": np.array(self.case.periods.ids)[self.period[train]],
            "pattern": np.array(self.case.patterns.ids)[self.pattern[train]],
        }

    def table(self, flows: Floats | None) -> Table:
        """`flows` are trains × origins × destinations, unless the plan has no equilibrium."""
        runs = sections_run(self.stops) & self.has_path[:, None]
        train, station = at = np.nonzero(np.pad(runs, ((0, 0), (0, 1))) | np.pad(runs, ((0, 0), (1, 0))))
        arrives, leaves = self.arrives[at], self.leaves[at]
        unknown = np.full(self.stops.shape, np.nan)
        tonnes = [unknown] * 3 if flows is None else [flows.sum(axis=2), flows.sum(axis=1), tonnes_aboard(flows)]
        return Table(
            self.train_columns(train)
            | {"station": np.array(self.case.stations.names)[station]}
            | {"arrival": clock_texts(arrives), "departure": clock_texts(leaves)}
            | {"call": np.where(self.stops[at], "stop", np.where(leaves > arrives, "wait", "pass"))}
            | {name: each[at] for name, each in zip(("loaded_t", "unloaded_t", "aboard_t"), tonnes, strict=True)}
        )

    def violations(self) -> Iterator[Violation]:
        closes = clock_text(self.line.closes)
        for train in np.flatnonzero(~self.has_path):
            section, earliest, latest = self.blockage[train].tolist()
            pattern, period = self.case.patterns.ids[self.pattern[train]], self.case.periods.ids[self.period[train]]
            if latest < earliest:
                cause = f"even on an empty line it would not arrive by {closes}, when the line closes"
            else:
                when = f"between {clock_text(earliest)} and " if earliest < latest else "at "
                cause = (
                    f"it is blocked on {pair_name(self.case, section, section + 1)} by "
                    f"{listed(self._in_the_way(train), 8)}. To leave in its period and arrive by {closes}, it would "
                    f"have to enter that section {when}{clock_text(latest)}"
                )
            yield Violation(
                "path", f"Train {self.names[train]}, pattern {pattern} in period {period}, has no path: {cause}."
            )

    def _in_the_way(self, train: np.intp) -> list[str]:
        """In the order in which they bar the section."""
        line, passengers = self.line, self.line.passengers
        section, earliest, latest = self.blockage[train].tolist()
        is_earlier = self.has_path & (np.arange(len(self.period)) < train)
        is_there = np.append(
            sections_run(passengers.calls)[:, section], sections_run(self.stops)[:, section] & is_earlier
        )
        enters = np.append(passengers.leaves[:, section], self.leaves[:, section])
        level = np.append(passengers.arrives[:, section + 1], self.arrives[:, section + 1]) - line.running[section]
        first, last = np.minimum(enters, level) - line.headway + 1, np.maximum(enters, level) + line.headway - 1
        ends_in = (last - earliest) % DAY
        bars = np.flatnonzero(is_there & (first <= last) & (ends_in - (last - first) <= latest - earliest))
        names = [*passengers.names, *self.names]
        return [names[at] for at in bars[np.argsort(ends_in[bars], kind="stable")]]


def schedule_of(case: Case, line: Line, market: "kernel.Market") -> Schedule:
    rows, blockage, arrives, leaves = market.schedule()
    return Schedule(case, line, rows[:, 0], rows[:, 1], blockage, arrives, leaves)


def clock_texts(minutes: Ints) -> np.ndarray:
    distinct, place = np.unique(minutes, return_inverse=True)
    return np.array([clock_text(each) for each in distinct.tolist()], dtype=str)[place]
