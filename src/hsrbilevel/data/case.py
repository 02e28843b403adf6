"""A corridor with its timetable slots, patterns and one day's demand."""

import datetime
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.frozen import Floats, Frozen, Ints, numbers, read_only, texts
from hsrbilevel.common.limits import MAX_TRAINS
from hsrbilevel.common.names import name_key
from hsrbilevel.data.demand import pair_matrix, read_demand
from hsrbilevel.data.parts import PatternRule, Patterns, Periods, Protection, ServiceTerms, Stations
from hsrbilevel.data.timing import Timing
from hsrbilevel.data.timing_validation import timing_faults
from hsrbilevel.data.validation import case_faults, size_faults
from hsrbilevel.tables.cells import Reading


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Case(Frozen):
    """One direction of one corridor, in tonnes, kilometres and days.

    Pair tables are origins × destinations: `demand` is the paper's q, `quota_pct` ψ and `arc_capacity_kg` H.
    Demand that runs the other way, or starts and ends at one station, moves to `demand_set_aside`.
    Give `patterns` or a `pattern_rule`. A case with `timing` is timed. `assumptions` names the figures that were
    filled in for the user, and `notes` tells what reading the files found.
    """

    name: str
    source: str
    currency: str
    train_capacity_t: float
    unit_cost: float
    alpha: float
    beta: float
    gamma: float
    stations: Stations
    periods: Periods
    protection: tuple[Protection, ...]
    patterns: Patterns
    pattern_rule: PatternRule | None
    services: tuple[ServiceTerms, ...]
    demand: Floats
    demand_set_aside: Floats
    quota_pct: Floats | None
    arc_capacity_kg: Floats
    timing: Timing | None
    assumptions: tuple[str, ...]
    notes: tuple[str, ...] = field(compare=False)

    def __init__(
        self,
        *,
        stations: Stations,
        periods: Periods,
        protection: Sequence[Protection],
        demand: Any,
        arc_capacity_kg: ArrayLike,
        train_capacity_t: float,
        unit_cost: float,
        alpha: float,
        beta: float,
        gamma: float,
        patterns: Patterns | None = None,
        pattern_rule: PatternRule | None = None,
        quota_pct: ArrayLike | None = None,
        services: Sequence[ServiceTerms] = (),
        timing: Timing | None = None,
        name: str = "Unnamed",
        source: str = "",
        currency: str = "CNY",
        assumptions: Sequence[str] = (),
        notes: Sequence[str] = (),
    ) -> None:
        if (patterns is None) == (pattern_rule is None):
            raise InputError(Fault("give either a list of patterns or a rule for them", "patterns"))
        if faults := list(size_faults(len(stations), len(periods), 1 if patterns is None else len(patterns))):
            raise InputError(faults)
        if not isinstance(timing, Timing | None):
            raise InputError(Fault(f"expected a Timing, found {timing!r:.60}", "case", column="timing"))
        pattern_rule = pattern_rule and pattern_rule.along(stations)
        patterns = patterns if pattern_rule is None else pattern_rule.patterns()
        assert patterns is not None
        patterns = patterns.along(stations)
        if patterns.stops.shape[1] != len(stations):
            raise InputError(Fault(f"expected {len(stations)} stations, found {patterns.stops.shape[1]}", "patterns"))
        demand = read_demand(demand, stations, Reading())[0]
        constants = {"train_capacity_t": train_capacity_t, "unit_cost": unit_cost}
        constants |= {"alpha": alpha, "beta": beta, "gamma": gamma}
        self._set(
            name=str(name).strip(),
            source=str(source).strip(),
            currency=str(currency).strip(),
            **{key: float(numbers(value, (), "case", key)) for key, value in constants.items()},
            stations=stations,
            periods=periods,
            protection=tuple(protection),
            patterns=patterns,
            pattern_rule=pattern_rule,
            services=tuple(services),
            demand=read_only(np.triu(demand, 1)),
            demand_set_aside=read_only(np.tril(demand)),
            quota_pct=None if quota_pct is None else _pair_table(quota_pct, stations, "quota_pct"),
            arc_capacity_kg=_pair_table(arc_capacity_kg, stations, "arc_capacity_kg"),
            timing=timing and timing.along(stations),
            assumptions=texts(assumptions, None, "case", "assumptions"),
            notes=tuple(notes),
        )
        if faults := [*case_faults(self), *timing_faults(self)]:
            raise InputError(faults)

    def __repr__(self) -> str:
        patterns = "patterns by rule" if self.makes_patterns else f"{len(self.patterns)} patterns"
        sizes = f"{len(self.stations)} stations, {len(self.periods)} periods, {patterns}"
        return f"<Case {self.name!r}: {sizes}, {self.demand.sum():g} t>"

    def replace(self, **changes: Any) -> "Case":
        """A copy with some of the constructor's arguments changed."""
        arguments = {f.name: getattr(self, f.name) for f in fields(self)}
        arguments["demand"] = self.demand + arguments.pop("demand_set_aside")
        if changes.get("patterns") is not None:
            arguments["pattern_rule"] = None
        elif changes.get("pattern_rule", self.pattern_rule) is not None:
            arguments["patterns"] = None
        return Case(**(arguments | changes))

    def with_demand(self, demand: Any, **reading: Any) -> "Case":
        """A copy with other demand: an array, a labelled DataFrame, {(origin, destination): tonnes} or a path.

        It takes the reading options of `load_case`.
        """
        options = Reading(**reading)
        if not isinstance(demand, str | os.PathLike) and (unused := reading.keys() & {"sheet", "encoding", "decimal"}):
            raise InputError(f"{', '.join(sorted(unused))}: these reading options apply only to a file")
        matrix, notes = read_demand(demand, self.stations, options)
        return self.replace(demand=matrix, notes=notes)

    def with_timetable(
        self,
        source: Any,
        date: datetime.date | str | None = None,
        skip_routes: Iterable[str] = (),
        *,
        progress: Callable[[float, str], object] | None = None,
        **reading: Any,
    ) -> "Case":
        """A copy of a timed case with other passenger trains. What was read and dropped is in its `notes`.

        Args:
            source: A table, a GTFS zip or folder, a DataFrame, or a list of `PassengerTrain`.
            date: The feed's day. By default, the first of those with most trains on the line.
            skip_routes: The feed's routes to leave out, each by its id, short name or long name.
            progress: Gets the share of a feed that has been read, and the name of the file.
            **reading: The reading options of `load_case`.
        """
        if self.timing is None:
            advice = "hsrbilevel init DIR --from CASE --timed makes it so"
            raise InputError(f"only a timed case has a timetable, and {self.name} is not timed; {advice}")
        from hsrbilevel.timetables.reader import read_timetable

        if isinstance(source, list | tuple) and date is None and not skip_routes:
            trains, notes = tuple(source), list[str]()
        else:
            trains, notes = read_timetable(
                source, self.stations.corridor, Reading(**reading), date, skip_routes, progress
            )
        assumptions = [line for line in self.assumptions if not (trains and line.startswith("timetable:"))]
        return self.replace(timing=self.timing.replace(timetable=trains), assumptions=assumptions, notes=notes)

    def reversed(self) -> "Case":
        """The opposite direction. Quotas and arc capacities mirror where only one triangle is given."""
        rule, listed = self.pattern_rule, self.patterns
        changes: dict[str, Any]
        if rule:
            costs = rule.run_cost, rule.stop_cost, rule.run_cost_per_stop, rule.stop_cost_per_stop
            turned = PatternRule(rule.always_stop[::-1], *costs)
            changes = {"pattern_rule": turned, "services": self._services_renumbered(turned.patterns())}
        else:
            stops = listed.stops[:, ::-1]
            changes = {"patterns": Patterns(listed.ids, stops, listed.run_cost, listed.stop_cost, listed.capacity_t)}
        suffix = " (reversed)"
        return self.replace(
            name=self.name.removesuffix(suffix) if self.name.endswith(suffix) else self.name + suffix,
            stations=self.stations.reversed(),
            demand=(self.demand + self.demand_set_aside)[::-1, ::-1],
            quota_pct=None if self.quota_pct is None else self.quota_pct[::-1, ::-1],
            arc_capacity_kg=self.arc_capacity_kg[::-1, ::-1],
            notes=(),
            **changes,
        )

    def _services_renumbered(self, turned: Patterns) -> list[ServiceTerms]:
        """A rule numbers its patterns in running order, so the same stops have another id the other way."""
        by_stops = {stops[::-1].tobytes(): pattern for pattern, stops in zip(turned.ids, turned.stops, strict=True)}
        new_id = {
            old: by_stops[stops.tobytes()] for old, stops in zip(self.patterns.ids, self.patterns.stops, strict=True)
        }
        return [replace(terms, pattern=new_id[terms.pattern]) for terms in self.services]

    @property
    def makes_patterns(self) -> bool:
        """Whether the rule allows more patterns than `patterns` lists."""
        return self.pattern_rule is not None and not self.pattern_rule.lists_all

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of a plan: periods × patterns."""
        return len(self.periods), len(self.patterns)

    @cached_property
    def distance(self) -> Floats:
        """Origins × destinations: L, in kilometres."""
        return read_only(np.triu(self.stations.km[None, :] - self.stations.km[:, None], 1))

    @cached_property
    def hold_t(self) -> Floats:
        """By pattern: θ, the tonnes that one train holds."""
        return read_only(np.nan_to_num(self.patterns.capacity_t, nan=self.train_capacity_t))

    @cached_property
    def period_limit(self) -> Ints:
        """By period: N, or 0 where it is closed."""
        return read_only(np.where(self.periods.open, self.periods.max_trains, 0).astype(np.int64))

    @cached_property
    def tariff(self) -> Floats:
        """Periods × patterns: V, per tonne-km."""
        return read_only(self._by_service("tariff", self.periods.tariff[:, None]))

    @cached_property
    def train_cost(self) -> Floats:
        """Periods × patterns: CO + CS."""
        run_cost = self._by_service("run_cost", self.patterns.run_cost)
        return read_only(run_cost + self._by_service("stop_cost", self.patterns.stop_cost))

    @cached_property
    def min_trains(self) -> Ints:
        """Periods × patterns: the fewest trains that a service must run."""
        return read_only(self._by_service("min_trains", 0).astype(np.int64))

    @cached_property
    def max_trains(self) -> Ints:
        """Periods × patterns: the most trains that a service's own terms allow."""
        return read_only(self._by_service("max_trains", MAX_TRAINS).clip(max=MAX_TRAINS).astype(np.int64))

    @cached_property
    def departure_protection(self) -> Floats:
        """Periods × stations: R."""
        return self._protection("departure")

    @cached_property
    def stop_protection(self) -> Floats:
        """Periods × stations: S."""
        return self._protection("stop")

    def _by_service(self, term: str, default: ArrayLike) -> Floats:
        values = np.array(np.broadcast_to(default, self.shape), dtype=np.float64, order="C")
        periods = {period: row for row, period in enumerate(self.periods.ids)}
        patterns = {pattern: column for column, pattern in enumerate(self.patterns.ids)}
        for terms in self.services:
            if (value := getattr(terms, term)) is not None:
                values[periods[terms.period], patterns[terms.pattern]] = value
        return values

    def _protection(self, kind: str) -> Floats:
        costs = {(name_key(row.level), name_key(row.station_class)): getattr(row, kind) for row in self.protection}
        classes = [name_key(station_class) for station_class in self.stations.classes]
        table = [[costs[level, each] for each in classes] for level in map(name_key, self.periods.levels)]
        return read_only(np.array(table, dtype=np.float64))


def _pair_table(values: ArrayLike, stations: Stations, table: str) -> Floats:
    """The table with this direction's triangle filled in from the other's, where it is empty."""
    matrix = pair_matrix(values, stations, table)
    return matrix if np.triu(matrix, 1).any() else read_only(matrix + np.tril(matrix, -1).T)
