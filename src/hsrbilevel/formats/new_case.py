"""A case for a planner's own corridor. What their two files do not give comes from a template, as an assumption."""

import math
import os
from dataclasses import replace
from pathlib import Path
from statistics import mode
from typing import Any

import numpy as np

from hsrbilevel.common.frozen import Floats
from hsrbilevel.common.names import name_key
from hsrbilevel.data.case import Case
from hsrbilevel.data.parts import PatternRule, Protection, Stations
from hsrbilevel.data.timing import ReadyTime, Timing
from hsrbilevel.formats.assumed_timing import ALL_SIDINGS, NO_TIMETABLE, TrainReader, made_timed
from hsrbilevel.formats.case_reader import load_case
from hsrbilevel.formats.station_lists import StationList, read_station_list
from hsrbilevel.tables.cells import Reading
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.pairs.reader import demand_notes, read_demand_file
from hsrbilevel.tables.pairs.values import tonnes
from hsrbilevel.tables.words.units import TONNE, named_unit

# What station lists call the paper's two upper classes.
_CLASS_WORDS = {
    "first": ("1", "i", "1st", "first class", "first-class", "hub", "major", "特等", "特等站", "一等", "一等站"),
    "second": ("2", "ii", "2nd", "second class", "second-class", "二等", "二等站"),
}


def new_case(
    stations: str | os.PathLike[str],
    demand: str | os.PathLike[str] | None = None,
    *,
    template: str | os.PathLike[str] | None = None,
    reverse: bool = False,
    timed: bool = False,
    read_trains: TrainReader | None = None,
    **options: Any,
) -> Case:
    """A case with patterns by rule and no quotas, from a list of stations and a demand table.

    The template is the paper's case unless another is named. It takes the reading options of `load_case`.
    """
    reading = Reading(**options)
    listed = read_station_list(stations, reading)
    names, notes = listed.stations.names, list(listed.sheet.notes)
    if demand is None:
        matrix = np.zeros((len(names),) * 2)
        notes.append("No demand was given: fill in the table demand_t, or give --demand to solve.")
    else:
        # One --sheet serves both files, and may be meant for the stations.
        is_for_stations = reading.sheet is not None and name_key(reading.sheet) == name_key(listed.sheet.name)
        of_demand = replace(reading, sheet=None) if is_for_stations else reading
        # So does one --unit.
        if reading.unit is not None and not named_unit(reading.unit, TONNE):
            of_demand = replace(of_demand, unit=None)
        values = read_demand_file(demand, KnownNames.of(listed.stations), of_demand)
        matrix = values.matrix()
        notes += demand_notes(values, reverse=reverse)
    if template is None:
        defaults = _Defaults(load_case(), "the paper")
    else:
        model = load_case(template, encoding=reading.encoding, decimal=reading.decimal)
        defaults = _Defaults(model, f"the case {model.name}")
    case = defaults.case(listed, matrix)
    case = case.reversed() if reverse else case
    files = " and ".join(dict.fromkeys(Path(path).name for path in (stations, demand) if path is not None))
    name = f"{case.stations.names[0]} - {case.stations.names[-1]}"
    case = case.replace(name=name, source=f"Made from {files}.", notes=notes + _overload(case))
    return made_timed(case, read_trains, listed.no_siding) if timed else case


class _Defaults:
    """Fills in a case from a template, and keeps a line on each thing that it fills in."""

    def __init__(self, template: Case, called: str) -> None:
        self._template, self._called = template, called
        self._assumptions: list[str] = []

    def case(self, listed: StationList, demand: Floats) -> Case:
        given, template, called = listed.stations, self._template, self._called
        classes = self._classes(given)
        stations = Stations(given.names, given.km, classes, self._max_stops(given), given.aliases)
        rule = self._rule(listed)
        self._assume(
            "periods", f"{len(template.periods)} periods with their tariffs and limits on trains, as in {called}"
        )
        protection = self._protection(classes)
        arc_capacity = self._arc_capacity(len(given))
        self._assume("train_capacity_t", f"a train holds {tonnes(template.train_capacity_t)}, as in {called}")
        self._assume("currency", f"all money is in {template.currency}")
        self._assume(
            "unit_cost, alpha, beta, gamma",
            f"{template.unit_cost:g}, {template.alpha:g}, {template.beta:g} and {template.gamma:g}, as in {called}",
        )
        self._assume("quota_pct", "no quotas, so all freight shares the trains' holds")
        return template.replace(
            stations=stations,
            pattern_rule=rule,
            protection=protection,
            demand=demand,
            arc_capacity_kg=arc_capacity,
            quota_pct=None,
            services=(),
            timing=template.timing and self._timing(template.timing, listed),
            assumptions=self._assumptions,
        )

    def _assume(self, where: str, what: str) -> None:
        self._assumptions.append(f"{where}: {what}")

    def _timing(self, timing: Timing, listed: StationList) -> Timing:
        """Without what belongs to the template's own stations."""
        self._assume("speed_kmh and the other running rules, products, ready", f"as in {self._called}")
        self._assume("timetable", NO_TIMETABLE)
        if listed.no_siding is None:
            self._assume("stations.siding", ALL_SIDINGS)
        whose = None if any(each.origin is None for each in timing.ready) else timing.ready[0].origin
        ready = [ReadyTime(each.time, each.share) for each in timing.ready if each.origin == whose]
        return timing.replace(ready=ready, timetable=(), no_siding=listed.no_siding or ())

    def _classes(self, given: Stations) -> list[str]:
        at_ends, between = self._template.stations.classes[0], mode(self._template.stations.classes)
        if not all(given.classes):
            self._assume("stations.class", f"{at_ends} at the two ends and {between} between{_gaps(given.classes)}")
        return [own or (at_ends if at in (0, len(given) - 1) else between) for at, own in enumerate(given.classes)]

    def _max_stops(self, given: Stations) -> Floats:
        """Only the planner knows a station's limit, and a guess at it could rule out every plan."""
        all_trains, missing = float(self._template.period_limit.sum()), np.isnan(given.max_stops)
        if missing.any():
            self._assume("stations.max_stops", f"{all_trains:g}, so any train of the day may stop{_gaps(~missing)}")
        return np.where(missing, all_trains, given.max_stops)

    def _protection(self, classes: list[str]) -> list[Protection]:
        template = self._template
        rows = list(template.protection)
        known = {name_key(row.station_class) for row in rows}
        self._assume("protection", f"the costs by level and class, as in {self._called}")
        for key, label in {name_key(label): label for label in classes}.items():
            if key not in known:
                alike = (name for name, words in _CLASS_WORDS.items() if key in words and name in known)
                like = next(alike, name_key(mode(template.stations.classes)))
                rows += [
                    replace(row, station_class=label)
                    for row in template.protection
                    if name_key(row.station_class) == like
                ]
                self._assume("protection", f"the class '{label}' has the costs of '{like}'")
        return rows

    def _rule(self, listed: StationList) -> PatternRule:
        always_stop, km = list(listed.always_stop or [False] * len(listed.stations)), listed.stations.km
        if sum(always_stop) < 2:
            always_stop[0] = always_stop[-1] = True
            self._assume("stations.always_stop", "every train runs from end to end; the solver chooses its other stops")
        length = float(np.ptp(km[np.array(always_stop)]))

        # The template's through trains with the fewest and the most stops give a base cost and a cost per stop.
        patterns = self._template.patterns
        spans = np.array([np.ptp(self._template.stations.km[stops]) for stops in patterns.stops])
        sizes = patterns.stops.sum(axis=1)
        through = sorted(np.flatnonzero(spans == spans.max()).tolist(), key=lambda pattern: sizes[pattern])
        fewest, most = through[0], through[-1]
        run_per_stop, stop_per_stop = (
            _rounded(max(costs[most] - costs[fewest], 0) / max(sizes[most] - sizes[fewest], 1))
            for costs in (patterns.run_cost, patterns.stop_cost)
        )
        run_cost = _rounded(patterns.run_cost[fewest] * length / spans.max())
        stop_cost = patterns.stop_cost[fewest]
        self._assume(
            "run_cost",
            f"{run_cost:,.10g} a train for {length:,.10g} km, "
            f"as {patterns.run_cost[fewest]:,.10g} is for {spans.max():,.10g} km in {self._called}",
        )
        self._assume(
            "stop_cost, run_cost_per_stop, stop_cost_per_stop",
            f"{stop_cost:,.10g} a train, and {run_per_stop:,.10g} + {stop_per_stop:,.10g} for each extra stop, "
            f"as in {self._called}",
        )
        return PatternRule(always_stop, run_cost, stop_cost, run_per_stop, stop_per_stop)

    def _arc_capacity(self, stations: int) -> Floats:
        given = np.triu(self._template.arc_capacity_kg, 1)
        median = float(np.median(given[given > 0]))
        self._assume("arc_capacity_kg", f"{median:,.10g} kg on every arc, the median in {self._called}")
        return np.triu(np.full((stations, stations), median), 1)


def _gaps(given: Any) -> str:
    return ", where the list gives none" if any(given) else ""


def _rounded(cost: float) -> float:
    """Three digits, since more would pass for a real figure."""
    return float(f"{cost:.3g}")


def _overload(case: Case) -> list[str]:
    """A warning where the assumed trains cannot carry the demand, which most often is in another unit."""
    aboard = np.cumsum(case.demand.sum(axis=1) - case.demand.sum(axis=0))[:-1]
    busiest, trains = int(aboard.argmax()), int(case.period_limit.sum())
    if (needed := math.ceil(aboard[busiest] / case.train_capacity_t)) <= trains:
        return []
    section = " → ".join(case.stations.names[busiest : busiest + 2])
    return [
        f"The {tonnes(aboard[busiest])} on {section} need {needed:,} trains, and the periods allow {trains:,}. "
        "Check that the demand is in tonnes a day, or raise max_trains and max_stops."
    ]
