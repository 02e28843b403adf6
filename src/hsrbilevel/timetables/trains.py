"""Passenger trains, as a timed case holds them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.frozen import numbers
from hsrbilevel.tables.times import minutes_in, not_a_time

# Minutes, or "HH:MM".
Time = float | str
Part = TypeVar("Part")


@dataclass(frozen=True, init=False)
class Call:
    """A passenger train's stop, in minutes from midnight. A lone time stands for both."""

    station: str
    arrival: int
    departure: int

    def __init__(self, station: str, arrival: Time | None = None, departure: Time | None = None) -> None:
        vars(self).update(
            station=str(station).strip(),
            arrival=as_minutes(departure if arrival is None else arrival, "timetable", "arrival"),
            departure=as_minutes(arrival if departure is None else departure, "timetable", "departure"),
        )


@dataclass(frozen=True, init=False)
class PassengerTrain:
    """One run in either direction, with two calls or more. A `hold_t` of None stands for `passenger_hold_t`."""

    name: str
    calls: tuple[Call, ...]
    hold_t: float | None

    def __init__(self, name: str, calls: Iterable[Call], hold_t: float | None = None) -> None:
        vars(self).update(
            name=str(name).strip(),
            calls=all_of(calls, Call, "timetable"),
            hold_t=None if hold_t is None else float(numbers(hold_t, (), "timetable", "hold_t")),
        )


def as_minutes(time: Any, source: str, column: str) -> int:
    """A number that is not whole stays as it is, so that the case reports it among its other faults."""
    if type(time) is int:
        return time
    if time is None or isinstance(time, str) or hasattr(time, "hour"):
        text = "" if time is None else str(time).strip()
        if ":" not in text or (minutes := minutes_in(text)) is None:
            raise InputError(Fault(not_a_time(text), source, column=column))
        return minutes
    number: Any = float(numbers(time, (), source, column))
    return int(number) if number.is_integer() else number


def all_of(parts: Any, kind: type[Part], source: str) -> tuple[Part, ...]:
    found = tuple(parts) if isinstance(parts, Iterable) else None
    if found is None or not all(isinstance(part, kind) for part in found):
        raise InputError(Fault(f"expected a list of {kind.__name__}, found {parts!r:.60}", source))
    return found
