"""The tables of a case. Each checks its shape; `Case` checks their values together."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hsrbilevel.common.clock import clock_time
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.frozen import Bools, Floats, Frozen, flags, numbers, texts
from hsrbilevel.data.labelled import Axis, column_labels, in_order, is_left_over, labels_of
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.timetables.runs import Corridor

MOST_OPTIONAL_STOPS_LISTED = 8


def rows_named(ids: Any, table: str, kind: str) -> tuple[tuple[str, ...], Callable[[Any, str], Any]]:
    """A table's ids, and what puts another of its columns in their order."""
    axis = Axis(kind, texts(ids, None, table, kind), (), getattr(ids, "index", None))
    return tuple(axis.names), lambda values, column: in_order(values, axis, table, column)


@dataclass(frozen=True, eq=False, init=False)
class Stations(Frozen):
    """The stations in running order. `max_stops` is the paper's M, Eq. (13)."""

    names: tuple[str, ...]
    km: Floats
    classes: tuple[str, ...]
    max_stops: Floats
    aliases: tuple[tuple[str, ...], ...]

    def __init__(
        self,
        names: Sequence[str],
        km: ArrayLike,
        classes: Sequence[str] | str,
        max_stops: ArrayLike,
        aliases: Sequence[Sequence[str]] | None = None,
    ) -> None:
        names, ordered = rows_named(names, "stations", "station")
        count, aliases = len(names), ordered(aliases, "aliases")
        if aliases is not None and len(aliases) != count:
            raise InputError(Fault(f"expected {count} entries, found {len(aliases)}", "stations", column="aliases"))
        self._set(
            names=names,
            km=numbers(ordered(km, "km"), (count,), "stations", "km"),
            classes=texts(ordered(classes, "class"), count, "stations", "class"),
            max_stops=numbers(ordered(max_stops, "max_stops"), (count,), "stations", "max_stops"),
            aliases=tuple(
                texts(others, None, "stations", "aliases") for others in ([()] * count if aliases is None else aliases)
            ),
        )

    def __len__(self) -> int:
        return len(self.names)

    @property
    def axis(self) -> Axis:
        return Axis("station", self.names, self.aliases)

    @property
    def corridor(self) -> Corridor:
        return Corridor(KnownNames.of(self), self.km.tolist())

    def reversed(self) -> "Stations":
        """The same stations from the other end, over the same range of kilometres."""
        km = self.km[0] + self.km[-1] - self.km[::-1]
        return Stations(self.names[::-1], km, self.classes[::-1], self.max_stops[::-1], self.aliases[::-1])


@dataclass(frozen=True, eq=False, init=False)
class Periods(Frozen):
    """The departure periods. `max_trains` is the paper's N, `tariff` V and `travel_protection` T."""

    ids: tuple[str, ...]
    starts: tuple[str, ...]
    levels: tuple[str, ...]
    max_trains: Floats
    tariff: Floats
    travel_protection: Floats
    open: Bools

    def __init__(
        self,
        ids: Sequence[str],
        starts: Sequence[str] | str,
        levels: Sequence[str] | str,
        max_trains: ArrayLike,
        tariff: ArrayLike,
        travel_protection: ArrayLike,
        open: ArrayLike = True,
    ) -> None:
        ids, ordered = rows_named(ids, "periods", "period")
        shape = (len(ids),)
        self._set(
            ids=ids,
            starts=tuple(map(clock_time, texts(ordered(starts, "start"), len(ids), "periods", "start"))),
            levels=texts(ordered(levels, "level"), len(ids), "periods", "level"),
            max_trains=numbers(ordered(max_trains, "max_trains"), shape, "periods", "max_trains"),
            tariff=numbers(ordered(tariff, "tariff"), shape, "periods", "tariff"),
            travel_protection=numbers(
                ordered(travel_protection, "travel_protection"), shape, "periods", "travel_protection"
            ),
            open=flags(ordered(open, "open"), shape, "periods", "open"),
        )

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False, init=False)
class Patterns(Frozen):
    """The stop patterns. `stops` is patterns × stations; `run_cost` is the paper's CO and `stop_cost` CS.

    A `capacity_t` of NaN stands for the case's `train_capacity_t`.
    """

    ids: tuple[str, ...]
    stops: Bools
    run_cost: Floats
    stop_cost: Floats
    capacity_t: Floats

    def __init__(
        self,
        ids: Sequence[str],
        stops: ArrayLike,
        run_cost: ArrayLike,
        stop_cost: ArrayLike,
        capacity_t: ArrayLike = np.nan,
    ) -> None:
        ids, ordered = rows_named(ids, "patterns", "pattern")
        shape, stops = (len(ids),), ordered(stops, "stops")
        if labels := column_labels(stops):
            self._set(_stations=labels)
        stations = np.array(stops, dtype=object).shape[-1:] or (0,)
        self._set(
            ids=ids,
            stops=flags(stops, shape + stations, "patterns", "stops"),
            run_cost=numbers(ordered(run_cost, "run_cost"), shape, "patterns", "run_cost"),
            stop_cost=numbers(ordered(stop_cost, "stop_cost"), shape, "patterns", "stop_cost"),
            capacity_t=numbers(ordered(capacity_t, "capacity_t"), shape, "patterns", "capacity_t"),
        )

    def __len__(self) -> int:
        return len(self.ids)

    def along(self, stations: Stations) -> "Patterns":
        """With the columns of `stops` in the order of these stations, if a frame gave them with labels."""
        if "_stations" not in vars(self):
            return self
        order = stations.axis.order(vars(self)["_stations"], "patterns", "stops")
        return Patterns(self.ids, self.stops[:, order], self.run_cost, self.stop_cost, self.capacity_t)


@dataclass(frozen=True, eq=False, init=False)
class PatternRule(Frozen):
    """Patterns by rule: every train stops where `always_stop` says, and pays for each stop beyond those."""

    always_stop: Bools
    run_cost: float
    stop_cost: float
    run_cost_per_stop: float
    stop_cost_per_stop: float

    def __init__(
        self,
        always_stop: ArrayLike,
        run_cost: float,
        stop_cost: float = 0.0,
        run_cost_per_stop: float = 0.0,
        stop_cost_per_stop: float = 0.0,
    ) -> None:
        costs = {
            "run_cost": run_cost,
            "stop_cost": stop_cost,
            "run_cost_per_stop": run_cost_per_stop,
            "stop_cost_per_stop": stop_cost_per_stop,
        }
        if (labels := labels_of(always_stop)) is not None:
            self._set(_stations=(labels, is_left_over(always_stop)))
        always_stop = list(always_stop.values()) if isinstance(always_stop, Mapping) else always_stop
        count = np.array(always_stop, dtype=object).size
        self._set(
            always_stop=flags(always_stop, (count,), "stations", "always_stop"),
            **{key: float(numbers(cost, (), "case", key)) for key, cost in costs.items()},
        )

    def along(self, stations: Stations) -> "PatternRule":
        """With `always_stop` in the order of these stations, if it was given with labels."""
        if "_stations" not in vars(self):
            return self
        labels, may_count_rows = vars(self)["_stations"]
        try:
            always_stop = self.always_stop[stations.axis.order(labels, "stations", "always_stop")]
        except InputError:
            if not may_count_rows:
                raise
            always_stop = self.always_stop
        return PatternRule(always_stop, self.run_cost, self.stop_cost, self.run_cost_per_stop, self.stop_cost_per_stop)

    @property
    def lists_all(self) -> bool:
        """Whether the patterns are few enough to list. Otherwise the search makes its own."""
        return int((~self.always_stop).sum()) <= MOST_OPTIONAL_STOPS_LISTED

    def priced(self, stops: Bools, ids: Sequence[str] | None = None) -> Patterns:
        """The patterns with these stops, at the rule's costs."""
        extra_stops = (stops & ~self.always_stop).sum(axis=1)
        return Patterns(
            ids or [str(number) for number in range(1, len(stops) + 1)],
            stops,
            self.run_cost + self.run_cost_per_stop * extra_stops,
            self.stop_cost + self.stop_cost_per_stop * extra_stops,
        )

    def patterns(self) -> Patterns:
        """Every pattern, by size and then in order; or, where they are too many, the shortest and the longest."""
        optional = np.flatnonzero(~self.always_stop).tolist()
        sizes = range(len(optional) + 1) if self.lists_all else (0, len(optional))
        subsets = [subset for size in sizes for subset in combinations(optional, size)]
        stops = np.tile(self.always_stop, (len(subsets), 1))
        for row, subset in zip(stops, subsets, strict=True):
            row[list(subset)] = True
        return self.priced(stops)


@dataclass(frozen=True)
class Protection:
    """Protection costs per tonne in periods of one level, at stations of one class: the paper's R and S."""

    level: str
    station_class: str
    departure: float
    stop: float


@dataclass(frozen=True)
class ServiceTerms:
    """What differs for one pattern in one period. None changes nothing."""

    period: str
    pattern: str
    tariff: float | None = None
    run_cost: float | None = None
    stop_cost: float | None = None
    min_trains: float | None = None
    max_trains: float | None = None
