"""Everything that can be wrong with a timed case, beyond what can be with any."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from hsrbilevel.common import limits
from hsrbilevel.common.checks import number_problem
from hsrbilevel.common.clock import clock_text, is_clock, minutes_of
from hsrbilevel.common.errors import Fault
from hsrbilevel.common.names import unknown_name
from hsrbilevel.common.phrases import listed
from hsrbilevel.data.parts import Periods
from hsrbilevel.data.timing import DUE_TERMS, DURATIONS, PRODUCT_TERMS, Products, Timing
from hsrbilevel.data.validation import column_faults, id_faults
from hsrbilevel.tables.times import not_a_time
from hsrbilevel.timetables.trains import PassengerTrain

if TYPE_CHECKING:
    from hsrbilevel.data.case import Case

_LATEST_DUE = minutes_of("999:59")


def timing_faults(case: "Case") -> Iterator[Fault]:
    if (timing := case.timing) is None:
        return
    if case.quota_pct is not None:
        yield Fault("a timed case has no quotas, since all freight shares the holds; remove them", "quota_pct")
    yield from _rules(timing)
    yield from start_faults(case.periods)
    yield from _products(timing.products)
    yield from _ready(case, timing)
    yield from _timetable(case, timing)
    for name in timing.no_siding:
        if name not in case.stations.names:
            yield Fault(unknown_name("station", name, case.stations.names), "stations", column="siding")


def _time_problem(minutes: float, latest: int = limits.MAX_MINUTES) -> str | None:
    too_late = f"the limit is {latest:,} minutes ({clock_text(latest)}), found {minutes:,}"
    return number_problem(minutes, whole=True) or (too_late if minutes > latest else None)


def _rules(timing: Timing) -> Iterator[Fault]:
    problems = {key: _time_problem(getattr(timing, key)) for key in (*DURATIONS, "line_closes")}
    problems["speed_kmh"] = number_problem(timing.speed_kmh, positive=True)
    problems["passenger_hold_t"] = _hold_problem(timing.passenger_hold_t)
    if timing.line_closes == 0:
        problems["line_closes"] = "no train could run; midnight at the day's end is 24:00"
    yield from (Fault(problem, "case", column=key) for key, problem in problems.items() if problem)


def _hold_problem(tonnes: float | None) -> str | None:
    return number_problem(tonnes, positive=tonnes > 0) if tonnes else None


def start_faults(periods: Periods) -> Iterator[Fault]:
    before = -1
    for position, start in enumerate(periods.starts):
        problem = _time_problem(minutes_of(start)) if is_clock(start) else not_a_time(start)
        if not problem and minutes_of(start) <= before:
            problem = f"starts must rise, but {start} follows {clock_text(before)}; after midnight, go on from 24:00"
        if problem:
            yield Fault(problem, "periods", periods.ids[position], "start", (position,))
        else:
            before = minutes_of(start)


def _products(products: Products) -> Iterator[Fault]:
    names = products.names
    if not 1 <= len(names) <= limits.MAX_PRODUCTS:
        yield Fault(f"a timed case has 1 to {limits.MAX_PRODUCTS} products, found {len(names):,}", "products")
        return
    yield from id_faults("products", "product", names)
    for term in PRODUCT_TERMS:
        if term not in (*DUE_TERMS, "spread"):
            yield from column_faults("products", names, term, getattr(products, term), positive="speed" in term)
    for at, (within_h, due_by, spread) in enumerate(
        np.c_[products.within_h, products.due_by, products.spread].tolist()
    ):
        problems = {
            "within_h": None if math.isnan(within_h) else number_problem(within_h, positive=True),
            "due_by": None if math.isnan(due_by) else _time_problem(due_by, _LATEST_DUE),
            "spread": None
            if limits.SMALLEST_DIVISOR <= spread < 1
            else f"must be above 0 and below 1, found {spread:g}",
        }
        yield from (Fault(problem, "products", names[at], term, (at,)) for term, problem in problems.items() if problem)
    if not products.share.any():
        yield Fault("the shares must not all be zero", "products", names[0], "share", (0,))


def _ready(case: "Case", timing: Timing) -> Iterator[Fault]:
    names = case.stations.names
    rows: dict[str | None, list[int]] = defaultdict(list)
    for at, each in enumerate(timing.ready):
        rows[each.origin].append(at)
        problems = {"time": _time_problem(each.time), "share": number_problem(each.share)}
        if each.origin is not None and each.origin not in names:
            problems["origin"] = unknown_name("station", each.origin, names)
        yield from (Fault(problem, "ready", str(at + 1), key, (at,)) for key, problem in problems.items() if problem)
    for origin, own in rows.items():
        whose = f"of {origin}" if origin else "without an origin"
        if len(own) > limits.MAX_READY_TIMES:
            message = f"the limit is {limits.MAX_READY_TIMES} ready times, and the rows {whose} have {len(own):,}"
            yield Fault(message, "ready", str(own[-1] + 1), "time", (own[-1],))
        if not any(timing.ready[at].share for at in own):
            yield Fault(f"the shares {whose} must not all be zero", "ready", str(own[0] + 1), "share", (own[0],))
    lacking = [name for name, sent in zip(names, case.demand.sum(axis=1), strict=True) if sent and name not in rows]
    if not rows:
        yield Fault("a timed case needs at least one ready time", "ready")
    elif lacking and None not in rows:
        yield Fault(
            f"the freight from {listed(lacking)} has no ready time; add rows for it, or without an origin", "ready"
        )


def _timetable(case: "Case", timing: Timing) -> Iterator[Fault]:
    names = case.stations.names
    place = {name: at for at, name in enumerate(names)}
    yield from id_faults("timetable", "train", [train.name for train in timing.timetable])
    by_direction = [0, 0]
    loaded: dict[tuple[int, int], str] = {}
    for train in timing.timetable:
        if found := _train_problem(train, place):
            yield Fault(found[0], "timetable", train.name, found[1])
            continue
        stops = [place[call.station] for call in train.calls]
        by_direction[stops[0] < stops[1]] += 1
        if stops[0] < stops[1] and (timing.passenger_hold_t if train.hold_t is None else train.hold_t) > 0:
            loaded.update(dict.fromkeys(pairwise(stops), train.name))
    if max(by_direction) > limits.MAX_PASSENGER_TRAINS:
        message = f"the limit is {limits.MAX_PASSENGER_TRAINS:,} passenger trains each way, found {max(by_direction):,}"
        yield Fault(message, "timetable")
    for (start, end), name in sorted(loaded.items()):
        if 0 <= case.arc_capacity_kg[start, end] < limits.SMALLEST_DIVISOR:
            message = f"must be positive, because the train {name} has a hold from {names[start]} to {names[end]}"
            yield Fault(message, "arc_capacity_kg", names[start], names[end], (start, end))


def _train_problem(train: PassengerTrain, place: dict[str, int]) -> tuple[str, str] | None:
    """The first thing that is wrong with it, and its column."""
    if len(train.calls) < 2:
        return "a train needs at least two calls", "station"
    before = 0
    for call in train.calls:
        if call.station not in place:
            return unknown_name("station", call.station, place), "station"
        for column, time in (("arrival", call.arrival), ("departure", call.departure)):
            if type(time) is not int or not before <= time <= limits.MAX_MINUTES:
                return _time_problem(
                    time
                ) or f"time runs backwards at {call.station}, from {clock_text(before)}", column
            before = time
    stops = [place[call.station] for call in train.calls]
    if stops != sorted(set(stops), reverse=stops[0] > stops[-1]):
        return "a train runs one way and calls once at a station; make each run a train of its own", "station"
    problem = _hold_problem(train.hold_t)
    return (problem, "hold_t") if problem else None
