"""The calls of a feed's trips at the line's stations. Times are in seconds."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from hsrbilevel.common.clock import DAY, clock_text
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.limits import MAX_FEED_CALLS
from hsrbilevel.tables.cells import shown
from hsrbilevel.timetables.gtfs.feed import Feed
from hsrbilevel.timetables.runs import ListedCall, Trip

_NO_TIME = -1
# The sequence, the row, the station, the arrival and the departure.
_NUMBERS_A_CALL = 5
_PLACED = frozenset(["with no time at one end of the line, interpolated from its calls off the line"])


class _Stop(NamedTuple):
    """A trip's call anywhere. `distance` is its shape_dist_traveled."""

    order: int
    row: int
    arrives: int | None
    leaves: int | None
    distance: str


class StopTimes:
    """`starts` has, for each trip of frequencies.txt, the times at which it leaves its first stop."""

    def __init__(self, feed: Feed, stations: Mapping[str, int]) -> None:
        self._feed = feed
        self.starts = self._frequencies()
        self._calls = defaultdict[str, "array[int]"](lambda: array("q"))
        self._first_stops: dict[str, tuple[int, int, int]] = {}
        self._placed: set[str] = set()
        columns = ["trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"]
        windows = ["start_pickup_drop_off_window", "end_pickup_drop_off_window"]
        rows = feed.rows("stop_times", columns, windows, only={"stop_id": stations, "trip_id": self.starts})
        for count, (row, (trip, stop, sequence, arrival, departure, opens, closes)) in enumerate(rows):
            if opens or closes:
                continue
            if count >= MAX_FEED_CALLS:
                message = f"the limit is {MAX_FEED_CALLS:,} calls at the line's stations"
                raise InputError(feed.fault(message, "stop_times", row))
            order = self._whole(sequence, "stop_times", row, "stop_sequence")
            arrives = self._time(arrival, "stop_times", row, "arrival_time") if arrival else _NO_TIME
            leaves = self._time(departure, "stop_times", row, "departure_time") if departure else _NO_TIME
            if stop in stations:
                self._calls[trip].extend((order, row, stations[stop], arrives, leaves))
            if trip in self.starts:
                first = order, row, arrives if leaves == _NO_TIME else leaves
                self._first_stops[trip] = min(first, self._first_stops.get(trip, first))

    def along_the_line(self) -> set[str]:
        """The trips that call at two of its stations."""
        return {trip for trip, calls in self._calls.items() if len(set(calls[2::_NUMBERS_A_CALL])) > 1}

    def stations_served(self) -> set[int]:
        return {station for calls in self._calls.values() for station in calls[2::_NUMBERS_A_CALL]}

    def place_untimed_ends(self, trips: Iterable[str]) -> None:
        """Time a trip's first and last calls on the line by those off it. Only such a gap costs a second pass."""
        untimed = {trip for trip in trips if _NO_TIME in self._calls[trip] and _untimed_ends(self._in_order(trip))}
        stops = defaultdict[str, list[_Stop]](list)
        columns = ["trip_id", "stop_sequence", "arrival_time", "departure_time"]
        rows = self._feed.rows("stop_times", columns, ["shape_dist_traveled"], {"trip_id": untimed}) if untimed else ()
        for row, (trip, sequence, arrival, departure, distance) in rows:
            order = self._whole(sequence, "stop_times", row, "stop_sequence")
            stops[trip].append(
                _Stop(order, row, _seconds(arrival or departure), _seconds(departure or arrival), distance)
            )
        for trip, own in stops.items():
            calls = self._in_order(trip)
            for call in _untimed_ends(calls):
                if (time := _between(sorted(own), call[1])) is not None:
                    call[3:] = time, time
                    self._placed.add(trip)
            self._calls[trip] = array("q", chain(*calls))

    def trips(self, trip: str, name: str, route: str) -> Iterator[Trip]:
        """The trip itself; or, if it is a template, those that it stands for, each named with its start."""
        calls, shifts = self._in_order(trip), [(name, 0)]
        if trip in self.starts:
            _, row, leaves = self._first_stops[trip]
            if leaves == _NO_TIME:
                raise InputError(self._fault("the first stop of a trip needs a time", row, "departure"))
            starts = sorted(start for span in self.starts[trip] for start in span)
            shifts = [(f"{name} {clock_text(start // 60)}", start - leaves) for start in starts]
        for own_name, shift in shifts:
            shifted = [
                ListedCall(station, _minutes(arrives, shift), _minutes(leaves, shift), row)
                for _, row, station, arrives, leaves in calls
            ]
            yield Trip(own_name, shifted, self._fault, route, choices=_PLACED if trip in self._placed else frozenset())

    def _in_order(self, trip: str) -> list[list[int]]:
        numbers = self._calls[trip].tolist()
        return sorted(numbers[at : at + _NUMBERS_A_CALL] for at in range(0, len(numbers), _NUMBERS_A_CALL))

    def _frequencies(self) -> dict[str, list[range]]:
        starts: dict[str, list[range]] = {}
        columns = ["trip_id", "start_time", "end_time", "headway_secs"]
        for row, (trip, start, end, headway) in self._feed.rows("frequencies", columns):
            first = self._time(start, "frequencies", row, "start_time")
            until = self._time(end, "frequencies", row, "end_time")
            until += 60 * DAY * (until < first)
            step = self._whole(headway, "frequencies", row, "headway_secs")
            if not step and first < until:
                raise InputError(self._feed.fault("must be positive, found 0", "frequencies", row, "headway_secs"))
            starts.setdefault(trip, []).append(range(first, until, step or 1))
        return starts

    def _time(self, text: str, name: str, row: int, column: str) -> int:
        if (seconds := _seconds(text)) is None:
            message = f"expected a time such as 06:30:00, found {shown(text)}"
            raise InputError(self._feed.fault(message, name, row, column))
        return seconds

    def _whole(self, text: str, name: str, row: int, column: str) -> int:
        if not (digits := text.removesuffix(".0")).isdecimal() or len(digits) > 18:
            raise InputError(self._feed.fault(f"expected a whole number, found {shown(text)}", name, row, column))
        return int(digits)

    def _fault(self, message: str, row: int, column: str) -> Fault:
        return self._feed.fault(message, "stop_times", row, f"{column}_time")


def _untimed_ends(calls: list[list[int]]) -> list[list[int]]:
    return [call for call in (calls[0], calls[-1]) if call[3] == call[4] == _NO_TIME]


def _between(stops: list[_Stop], row: int) -> int | None:
    """The time of this row's call, from the timed ones around it: by the feed's distances, or else in even steps."""
    at = [stop.row for stop in stops].index(row)
    before = [(n, stop.leaves) for n, stop in enumerate(stops[:at]) if stop.leaves is not None]
    after = [(n, stop.arrives) for n, stop in enumerate(stops) if n > at and stop.arrives is not None]
    if not before or not after:
        return None
    (first, leaves), (last, arrives) = before[-1], after[0]
    share = (at - first) / (last - first)
    with suppress(ValueError):
        start, here, end = (float(stops[n].distance) for n in (first, at, last))
        share = (here - start) / (end - start) if 0 <= start < here < end else share
    return leaves + round(share * ((arrives - leaves) % (60 * DAY)))


@lru_cache(maxsize=2**16)
def _seconds(text: str) -> int | None:
    clock = re.fullmatch(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?", text)
    return clock and 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0)


def _minutes(seconds: int, shift: int) -> int | None:
    return None if seconds == _NO_TIME else max(seconds + shift, 0) // 60
