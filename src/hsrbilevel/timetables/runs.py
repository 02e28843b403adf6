"""From trips as a file lists them to one-way runs along the line."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from hsrbilevel.common.clock import DAY, clock_text
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.limits import MAX_MINUTES, MAX_PASSENGER_TRAINS
from hsrbilevel.common.names import name_key
from hsrbilevel.common.phrases import counted
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.timetables.trains import Call, PassengerTrain

# A station's position, the arrival and the departure.
TimedCall = tuple[int, int, int]


class Corridor(NamedTuple):
    stations: KnownNames
    km: Sequence[float]


class ListedCall(NamedTuple):
    """A call at one of the line's stations, and the file's row that gives it."""

    station: int
    arrival: int | None
    departure: int | None
    row: int


class Trip(NamedTuple):
    """A train as it is listed, without its calls off the line. `fault` places a message at a row's time."""

    name: str
    calls: Sequence[ListedCall]
    fault: Callable[[str, int, str], Fault]
    route: str = ""
    hold_t: float | None = None
    choices: frozenset[str] = frozenset()


class Run(NamedTuple):
    """`choices` are those that were made for the user, as the notes word them."""

    name: str
    calls: tuple[TimedCall, ...]
    route: str
    hold_t: float | None
    choices: frozenset[str]

    @property
    def is_forward(self) -> bool:
        return self.calls[0][0] < self.calls[1][0]

    @property
    def legs(self) -> list[tuple[int, int, int, int]]:
        """The station left and when; the station reached and when."""
        return [(start, leaves, end, arrives) for (start, _, leaves), (end, arrives, _) in pairwise(self.calls)]


def runs_of(trip: Trip, corridor: Corridor) -> list[Run]:
    """There are none if it has fewer than two calls with a time."""
    choices = set(trip.choices)
    calls = _with_times(trip, corridor, choices)
    parts: list[list[TimedCall]] = []
    for before, call in pairwise(calls):
        if not parts or (before[0] < call[0]) != (parts[-1][0][0] < before[0]):
            parts.append([before])
        parts[-1].append(call)
    if len(parts) > 1:
        choices.add("split from a train that turns back or loops")
    return [Run(trip.name, tuple(part), trip.route, trip.hold_t, frozenset(choices)) for part in parts]


def _with_times(trip: Trip, corridor: Corridor, choices: set[str]) -> list[TimedCall]:
    """Rows that follow each other at one station are one call."""
    stations: list[int] = []
    times: dict[int, tuple[int, int]] = {}
    days = latest = 0
    given = [time for call in trip.calls for time in (call.arrival, call.departure) if time is not None]
    if given and given[-1] > MAX_MINUTES:
        days = -DAY * (given[0] // DAY)
        choices.add("moved back by whole days, having been several days on the way")
    for call in trip.calls:
        if not stations or stations[-1] != call.station:
            stations.append(call.station)
        at = len(stations) - 1
        for column, time in (("arrival", call.arrival), ("departure", call.departure)):
            if time is None:
                continue
            if latest - (time + days) > DAY / 2:
                days += DAY
                choices.add("with a clock that wraps at midnight, and now goes on from 24:00")
            if not latest <= time + days <= MAX_MINUTES:
                raise InputError(trip.fault(_misplaced(trip.name, latest, time + days), call.row, column))
            latest = time + days
            times[at] = times[at][0] if at in times else latest, latest
    if len(times) < len(stations):
        choices.add("with calls that have no time, interpolated by km or left out at a train's ends")
        _interpolate(times, [corridor.km[station] for station in stations])
    return [(station, *times[at]) for at, station in enumerate(stations) if at in times]


def _misplaced(train: str, latest: int, time: int) -> str:
    if time < latest:
        return f"the times of the train {train} run backwards, from {clock_text(latest)} to {clock_text(time)}"
    return f"the train {train} runs until {clock_text(time)}, and the limit is {clock_text(MAX_MINUTES)}"


def _interpolate(times: dict[int, tuple[int, int]], km: list[float]) -> None:
    run = list(accumulate((abs(end - start) for start, end in pairwise(km)), initial=0.0))
    for start, end in pairwise(list(times)):
        left, span = times[start][1], times[end][0] - times[start][1]
        for at in range(start + 1, end):
            # The 1e-9 keeps a half from falling short by the rounding of kilometre posts.
            time = math.floor(left + span * (run[at] - run[start]) / (run[end] - run[start]) + 0.5 + 1e-9)
            times[at] = time, time


def choices_made(runs: Sequence[Run]) -> list[str]:
    counts = Counter(choice for run in runs for choice in run.choices)
    return [f"{counted(counts[choice], 'train')} {choice}" for choice in sorted(counts)]


def without_repeats(runs: Sequence[Run]) -> list[Run]:
    """Without each run whose legs all belong to another. Of equals, the first stays."""
    kept, by_leg = [], defaultdict[tuple[int, int, int, int], list[frozenset[object]]](list)
    for at in sorted(range(len(runs)), key=lambda at: -len(runs[at].calls)):
        legs = runs[at].legs
        own = frozenset[object](legs)
        if not any(map(own.issubset, by_leg[legs[0]])):
            kept.append(at)
            for leg in legs:
                by_leg[leg].append(own)
    return [runs[at] for at in sorted(kept)]


def trains_of(runs: Sequence[Run], corridor: Corridor, source: str) -> tuple[PassengerTrain, ...]:
    if not runs:
        raise InputError(Fault("no train calls at two of the line's stations", source))
    if (most := max(Counter(run.is_forward for run in runs).values())) > MAX_PASSENGER_TRAINS:
        message = f"the limit is {MAX_PASSENGER_TRAINS:,} passenger trains each way, found {most:,}"
        raise InputError(Fault(message, source))
    stations = corridor.stations.names
    return tuple(
        PassengerTrain(name, [Call(stations[at], *times) for at, *times in run.calls], run.hold_t)
        for name, run in zip(_told_apart([run.name for run in runs]), runs, strict=True)
    )


def _told_apart(names: list[str]) -> Iterable[str]:
    """The second G1 becomes G1 (2)."""
    taken, seen = set(map(name_key, names)), Counter[str]()
    for name in names:
        key = name_key(name)
        seen[key] += 1
        while seen[key] > 1 and f"{key} ({seen[key]})" in taken:
            seen[key] += 1
        yield name if seen[key] == 1 else f"{name} ({seen[key]})"
