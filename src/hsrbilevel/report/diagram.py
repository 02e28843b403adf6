"""The time-distance diagram. Times are in minutes, and every day is the same."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hsrbilevel.common.clock import DAY, clock_text, minutes_of
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.phrases import counted, listed
from hsrbilevel.data.case import Case
from hsrbilevel.data.passenger_runs import passenger_runs
from hsrbilevel.report.chart import Chart, Names, level_lines, upright_lines
from hsrbilevel.report.lettering import TEXT_SIZE, fitted, text_width
from hsrbilevel.report.marks import (
    BLUE,
    DISTINCT_COLOURS,
    INK,
    RULE,
    Axis,
    Curve,
    Dots,
    Exhibit,
    Key,
    Lines,
    Mark,
    Panel,
    Text,
)
from hsrbilevel.report.timed_tables import Run

_GREY = "#a9b2bc"
_HOUR = 60
# With more trains than these, the day is cut into strips, each as wide as the page.
_FREIGHT_TRAINS_IN_A_STRIP, _PASSENGER_TRAINS_IN_A_STRIP = 16, 250
_MOST_STRIPS, _TALLEST = 4, 1400
# Above the first station and below the last, for the trains' names.
_MARGIN = 16.0
_LABEL_SIZE = 7.0


class _Train(NamedTuple):
    """Each array is points × (minute, km). A passenger train has no stops or waits to mark."""

    name: str
    path: Floats
    colour: str = _GREY
    stops: Floats = np.empty((0, 2))
    waits: Floats = np.empty((0, 2))


def time_distance_diagram(case: Case, runs: Sequence[Run]) -> Exhibit | None:
    passenger, freight = list(_passenger_trains(case)), list(_freight_trains(case, runs))
    if not passenger and not freight:
        return None
    keys = [Key("passenger train", _GREY, "line")] if passenger else []
    keys += [Key("freight train", BLUE, "line"), Key("stop", BLUE, "dot")] if freight else []
    keys += [Key("wait in a siding", BLUE, "square")] if any(len(each.waits) for each in freight) else []
    chart = Chart(keys, left=Names(case.stations.names).widest + 14, right=16)
    height = float(np.clip(17 * len(case.stations), 240, _TALLEST))
    crowding = max(len(freight) / _FREIGHT_TRAINS_IN_A_STRIP, len(passenger) / _PASSENGER_TRAINS_IN_A_STRIP)
    first, hours = _busy_hours(freight, passenger)
    hours_each = math.ceil(hours / min(math.ceil(crowding), _MOST_STRIPS, _TALLEST // height))
    line_width = float(np.clip(8 / math.sqrt(len(passenger) + 1), 0.3, 0.7))
    for hour in range(first, first + hours, hours_each):
        panel = chart.panel(height)
        chart.axis_below(panel, _time_axis(hour * _HOUR, (hour + hours_each) * _HOUR, panel.width))
        _add_grid(panel, case)
        seen = list(_on_each_day(passenger, panel.x))
        panel.marks.append(Lines([each.path for each in seen], _GREY, line_width, [each.name for each in seen], True))
        panel.marks += _freight_marks(panel, list(_on_each_day(freight, panel.x)))
    trains = [
        counted(len(some), f"{kind} train") for kind, some in (("freight", freight), ("passenger", passenger)) if some
    ]
    caption = f"{listed(trains)} in this direction"
    caption += f", in strips of {counted(hours_each, 'hour')}." if hours_each < hours else "."
    caption += " Stations are spaced by distance. Point at a line for its train's name."
    if first + hours > 24:
        caption += " Every day is the same, and a time past 24:00 in a timetable is that hour of the next morning."
    return Exhibit("diagram", "Time-distance diagram", caption, chart.finished())


def _passenger_trains(case: Case) -> Iterator[_Train]:
    assert case.timing is not None
    runs = passenger_runs(case.timing, case.stations)
    for name, calls, arrives, leaves in zip(runs.names, runs.calls, runs.arrives, runs.leaves, strict=True):
        yield _Train(name, _path(arrives[calls], leaves[calls], case.stations.km[calls]))


def _freight_trains(case: Case, runs: Sequence[Run]) -> Iterator[_Train]:
    km_of = dict(zip(case.stations.names, case.stations.km.tolist(), strict=True))
    for nth, run in enumerate(runs):
        visits = [(minutes_of(each.arrival), minutes_of(each.departure), km_of[each.station]) for each in run.visits]
        arrives, leaves, km = np.array(visits).T
        middles, calls = np.column_stack([(arrives + leaves) / 2, km]), np.array([each.call for each in run.visits])
        colour = DISTINCT_COLOURS[nth % len(DISTINCT_COLOURS)]
        yield _Train(run.train, _path(arrives, leaves, km), colour, middles[calls == "stop"], middles[calls == "wait"])


def _path(arrives: Floats | Ints, leaves: Floats | Ints, km: Floats) -> Floats:
    """From the first departure to the last arrival."""
    return np.column_stack([arrives, km, leaves, km]).astype(float).reshape(-1, 2)[1:-1]


def _busy_hours(freight: Sequence[_Train], passenger: Sequence[_Train]) -> tuple[int, int]:
    """The first hour and the count of the fewest that show every train, or else that cut the fewest in two."""
    starts, ends = np.array([each.path[[0, -1], 0] for each in (*freight, *passenger)]).T
    ends_after = (starts - _HOUR * np.arange(24)[:, None]) % DAY + ends - starts
    hours, is_cut = np.ceil(ends_after.max(axis=1) / _HOUR).clip(1, 24), ends_after > DAY
    first = int(np.lexsort((is_cut.sum(axis=1), is_cut[:, : len(freight)].sum(axis=1), hours))[0])
    return first, int(hours[first])


def _on_each_day(trains: Sequence[_Train], time: Axis) -> Iterator[_Train]:
    """The runs of today and of other days that are on the line within the axis."""
    for train in trains:
        start, end = train.path[0, 0], train.path[-1, 0]
        for day in range(math.floor((time.start - end) / DAY) + 1, math.ceil((time.end - start) / DAY)):
            path, stops, waits = (np.add(each, (day * DAY, 0)) for each in (train.path, train.stops, train.waits))
            yield train._replace(path=path, stops=stops, waits=waits)


def _time_axis(start: int, end: int, width: float) -> Axis:
    room = (text_width("00:00") + 4) * (end - start) / width
    step = next((step for step in (10, 20, 30, 60, 120) if step >= room), 180)
    ticks = [at for at in range(start, end + 1) if at % step == 0]
    return Axis(start, end, [(at, clock_text(at if at <= DAY else at % DAY)) for at in ticks])


def _add_grid(panel: Panel, case: Case) -> None:
    """The stations with their names, the hours, and midnight."""
    km, time = case.stations.km, panel.x
    km_per_point = (km[-1] - km[0]) / (panel.height - 2 * _MARGIN)
    panel.y = Axis(km[-1] + _MARGIN * km_per_point, km[0] - _MARGIN * km_per_point)
    hours = np.arange(time.start, time.end + 1, _HOUR)
    panel.marks.append(upright_lines(np.union1d(hours, [at for at, _ in time.ticks]), km[0], panel.y.start))
    midnights = [at for at in hours[1:-1] if at % DAY == 0]
    panel.marks += [Curve([at, at], km[[0, -1]], INK, 0.5, dashed=True) for at in midnights]
    panel.marks.append(level_lines(km, time.start, time.end, RULE, 0.5))
    beside = _spread(km, 1.15 * TEXT_SIZE * km_per_point, panel.y.end, panel.y.start)
    edge = time.start - 7 * (time.end - time.start) / panel.width
    leaders = [np.array([(edge, label), (time.start, own)]) for label, own in zip(beside, km, strict=True)]
    panel.marks.append(Lines(leaders, RULE, 0.5))
    for name, at in zip(case.stations.names, beside, strict=True):
        panel.names.append(Text(-9, (at - panel.y.end) / km_per_point, fitted(name), "right"))


def _freight_marks(panel: Panel, trains: Sequence[_Train]) -> Iterator[Mark]:
    yield from (Lines([each.path], each.colour, 1.3, [each.name], clipped=True) for each in trains)
    yield from (_dots(panel, each.stops, each.colour, is_wait=False) for each in trains)
    yield from (_dots(panel, each.waits, each.colour, is_wait=True) for each in trains)
    ends: dict[tuple[float, int], list[tuple[float, _Train]]] = defaultdict(list)
    for train in trains:
        for side, end in ((-1, train.path[:1]), (1, train.path[-1:])):
            for minute, km in _within(panel.x, end):
                ends[km, side].append((minute, train))
    for (km, side), named in ends.items():
        yield from _train_names(panel, km, side, sorted(named, key=lambda end: end[0]))


def _within(time: Axis, points: Floats) -> Floats:
    return points[(points[:, 0] >= time.start) & (points[:, 0] <= time.end)]


def _dots(panel: Panel, points: Floats, colour: str, *, is_wait: bool) -> Dots:
    minutes, km = _within(panel.x, points).T
    return Dots(minutes, km, colour, 3.4 if is_wait else 4, hollow=is_wait, square=is_wait)


def _train_names(panel: Panel, km: float, side: int, ends: Sequence[tuple[float, _Train]]) -> Iterator[Mark]:
    """Above (-1) the station where they start, or below (1) the one where they end. Of too many, some are named."""
    span, outwards = panel.x.end - panel.x.start, side * (panel.y.start - panel.y.end) / panel.height
    pitch = (max(text_width(train.name, _LABEL_SIZE) for _, train in ends) + 1.5) * span / panel.width
    ends = ends[:: math.ceil(len(ends) * pitch / span)]
    places = _spread(np.array([minute for minute, _ in ends]), pitch, panel.x.start + pitch / 2, panel.x.end)
    for (minute, train), place in zip(ends, places, strict=True):
        if abs(place - minute) > pitch / 4:
            yield Lines([np.array([(minute, km), (place, km + 6.5 * outwards)])], train.colour, 0.4)
        yield Text(place, km + 10 * outwards, train.name, size=_LABEL_SIZE, colour=train.colour, bold=True)


def _spread(places: Floats, pitch: float, low: float, high: float) -> Floats:
    """Rising places, moved until they are `pitch` apart and between the limits."""
    steps = pitch * np.arange(len(places))
    pushed_up, pushed_down = np.maximum.accumulate(places - steps), np.minimum.accumulate((places - steps)[::-1])[::-1]
    spread: Floats = ((pushed_up + pushed_down) / 2).clip(low, high - steps[-1]) + steps
    return spread
