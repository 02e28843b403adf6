"""Everything that can be wrong with the values of a case."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from hsrbilevel.common import limits
from hsrbilevel.common.checks import number_problem
from hsrbilevel.common.errors import Fault
from hsrbilevel.common.frozen import Bools, Floats
from hsrbilevel.common.names import name_key, unknown_name
from hsrbilevel.data.parts import Stations

if TYPE_CHECKING:
    from hsrbilevel.data.case import Case

RULE_COSTS = ("run_cost", "stop_cost", "run_cost_per_stop", "stop_cost_per_stop")


def size_faults(stations: int, periods: int, patterns: int) -> Iterator[Fault]:
    for table, count, least, most in (
        ("stations", stations, 2, limits.MAX_STATIONS),
        ("periods", periods, 1, limits.MAX_PERIODS),
        ("patterns", patterns, 1, limits.MAX_PATTERNS),
    ):
        if not least <= count <= most:
            yield Fault(f"a case has {least} to {most:,} {table}, found {count:,}", table)


def case_faults(case: "Case") -> Iterator[Fault]:
    yield from _constants(case)
    yield from station_faults(case.stations)
    yield from _periods(case)
    yield from _protection(case)
    yield from _patterns(case)
    yield from _services(case)
    yield from pair_faults("demand_t", case.demand + case.demand_set_aside, case.stations.names)
    if case.quota_pct is not None:
        yield from pair_faults("quota_pct", case.quota_pct, case.stations.names, most=100)
    yield from pair_faults("arc_capacity_kg", case.arc_capacity_kg, case.stations.names)
    yield from _arcs_without_capacity(case)


def pair_faults(table: str, values: Floats, names: Sequence[str], most: float | None = None) -> Iterator[Fault]:
    fine = (values >= 0) & (values <= (most or limits.LARGEST_NUMBER))
    for origin, destination in np.argwhere(~fine).tolist():
        value = values[origin, destination]
        problem = number_problem(value) or f"must be at most {most}, found {value:g}"
        yield Fault(problem, table, names[origin], names[destination], (origin, destination))


def column_faults(table: str, rows: Sequence[str], column: str, values: Floats, **kind: bool) -> Iterator[Fault]:
    for position, value in enumerate(values.tolist()):
        if problem := number_problem(value, **kind):
            yield Fault(problem, table, rows[position], column, (position,))


def id_faults(table: str, column: str, ids: Sequence[str]) -> Iterator[Fault]:
    seen = set()
    for position, name in enumerate(ids):
        key = name_key(name)
        if not key:
            yield Fault("must not be empty", table, str(position + 1), column, (position,))
        elif key in seen:
            yield Fault(f"'{name}' appears twice", table, name, column, (position,))
        seen.add(key)


def _constants(case: "Case") -> Iterator[Fault]:
    for key in ("train_capacity_t", "unit_cost", "alpha", "beta", "gamma"):
        if problem := number_problem(getattr(case, key), positive=key in ("train_capacity_t", "beta")):
            yield Fault(problem, "case", column=key)


def station_faults(stations: Stations) -> Iterator[Fault]:
    names, km = stations.names, stations.km
    yield from id_faults("stations", "station", names)
    yield from column_faults("stations", names, "km", km, signed=True)
    yield from column_faults("stations", names, "max_stops", stations.max_stops, whole=True)
    for position, (before, here) in enumerate(pairwise(km.tolist()), start=1):
        if here <= before:
            message = f"kilometres must rise, but {here:g} follows {before:g}"
            yield Fault(message, "stations", names[position], "km", (position,))
    owners = {name_key(name): position for position, name in enumerate(names)}
    for position, aliases in enumerate(stations.aliases):
        for alias in aliases:
            if (owner := owners.setdefault(name_key(alias), position)) != position:
                yield Fault(f"'{alias}' also names {names[owner]}", "stations", names[position], "aliases", (position,))


def _periods(case: "Case") -> Iterator[Fault]:
    periods = case.periods
    yield from id_faults("periods", "period", periods.ids)
    yield from column_faults("periods", periods.ids, "max_trains", periods.max_trains, whole=True)
    yield from column_faults("periods", periods.ids, "tariff", periods.tariff)
    yield from column_faults("periods", periods.ids, "travel_protection", periods.travel_protection, positive=True)


def _protection(case: "Case") -> Iterator[Fault]:
    given = set()
    for position, row in enumerate(case.protection):
        label, key = f"{row.level} {row.station_class}", (name_key(row.level), name_key(row.station_class))
        if key in given:
            yield Fault(f"'{label}' appears twice", "protection", label, "class", (position,))
        given.add(key)
        for column in ("departure", "stop"):
            if problem := number_problem(getattr(row, column)):
                yield Fault(problem, "protection", label, column, (position,))
    levels, classes = {level for level, _ in given}, {station_class for _, station_class in given}
    for table, rows, column, used, known in (
        ("periods", case.periods.ids, "level", case.periods.levels, levels),
        ("stations", case.stations.names, "class", case.stations.classes, classes),
    ):
        for position, name in enumerate(used):
            if name_key(name) not in known:
                message = unknown_name(column, name, sorted(known)) + " (see the table protection)"
                yield Fault(message, table, rows[position], column, (position,))
    for level in sorted(levels & set(map(name_key, case.periods.levels))):
        for station_class in sorted(classes & set(map(name_key, case.stations.classes))):
            if (level, station_class) not in given:
                yield Fault(f"no row for level '{level}' and class '{station_class}'", "protection")


def _patterns(case: "Case") -> Iterator[Fault]:
    if rule := case.pattern_rule:
        if rule.always_stop.sum() < 2:
            yield Fault("mark at least two stations where every train stops", "stations", column="always_stop")
        for key in RULE_COSTS:
            if problem := number_problem(getattr(rule, key)):
                yield Fault(problem, "case", column=key)
        return
    patterns = case.patterns
    yield from id_faults("patterns", "pattern", patterns.ids)
    yield from column_faults("patterns", patterns.ids, "run_cost", patterns.run_cost)
    yield from column_faults("patterns", patterns.ids, "stop_cost", patterns.stop_cost)
    own_size = np.where(np.isnan(patterns.capacity_t), 1.0, patterns.capacity_t)
    yield from column_faults("patterns", patterns.ids, "capacity_t", own_size, positive=True)
    for position in np.flatnonzero(patterns.stops.sum(axis=1) < 2).tolist():
        yield Fault("a pattern needs at least two stops", "patterns", patterns.ids[position], "pattern", (position,))


def _services(case: "Case") -> Iterator[Fault]:
    if case.services and case.makes_patterns:
        yield Fault("services need listed patterns, and this case has too many optional stops to list", "services")
        return
    known = {"period": set(case.periods.ids), "pattern": set(case.patterns.ids)}
    seen = set()
    for position, terms in enumerate(case.services):
        problems = {
            column: unknown_name(column, str(getattr(terms, column)), sorted(ids))
            for column, ids in known.items()
            if getattr(terms, column) not in ids
        }
        if (terms.period, terms.pattern) in seen:
            problems.setdefault("pattern", "this service appears twice")
        seen.add((terms.period, terms.pattern))
        for column in ("tariff", "run_cost", "stop_cost", "min_trains", "max_trains"):
            value = getattr(terms, column)
            if value is not None and (problem := number_problem(value, whole=column.endswith("trains"))):
                problems[column] = problem
        if not problems and terms.min_trains is not None:
            if terms.max_trains is not None and terms.min_trains > terms.max_trains:
                problems["min_trains"] = f"{terms.min_trains:g} is above max_trains, {terms.max_trains:g}"
            elif terms.min_trains > limits.MAX_TRAINS:
                problems["min_trains"] = f"a plan has at most {limits.MAX_TRAINS:,} trains"
        for column, problem in problems.items():
            yield Fault(problem, "services", str(position + 1), column, (position,))


def _arcs_in_use(case: "Case") -> Bools:
    """Origin × destination: whether some pattern runs from one to the other without a stop."""
    count = len(case.stations)
    if case.pattern_rule:
        passed = np.cumsum(case.pattern_rule.always_stop)
        skips_none = (passed - case.pattern_rule.always_stop)[None, :] <= passed[:, None]
        return np.triu(skips_none, 1)
    used = np.zeros((count, count), dtype=bool)
    patterns, stops = np.nonzero(case.patterns.stops)
    same_pattern = patterns[1:] == patterns[:-1]
    used[stops[:-1][same_pattern], stops[1:][same_pattern]] = True
    return used


def _arcs_without_capacity(case: "Case") -> Iterator[Fault]:
    names, capacity = case.stations.names, case.arc_capacity_kg
    missing = _arcs_in_use(case) & (capacity >= 0) & (capacity < limits.SMALLEST_DIVISOR)
    for origin, destination in np.argwhere(missing).tolist():
        message = f"must be positive, because a pattern runs from {names[origin]} straight to {names[destination]}"
        yield Fault(message, "arc_capacity_kg", names[origin], names[destination], (origin, destination))
