"""What makes a case timed: running rules, products, ready times and the passenger timetable. Times are in minutes."""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from hsrbilevel.common.frozen import Floats, Frozen, numbers, texts


@dataclass(frozen=True, eq=False, init=False)
class Products(Frozen):
    """The kinds of freight. `within_h` and `due_by` are NaN where a product has no such limit."""

    names: tuple[str, ...]
    share: Floats
    within_h: Floats
    due_by: Floats
    value_of_time: Floats
    surcharge: Floats
    rival_price: Floats
    rival_speed_kmh: Floats
    rival_extra_h: Floats
    spread: Floats

    def __init__(self, names: Sequence[str], **columns: ArrayLike) -> None:
        names = texts(names, None, "products", "product")
        self._set(names=names, **{key: numbers(each, (len(names),), "products", key) for key, each in columns.items()})


@dataclass(frozen=True)
class ReadyTime:
    """A share of the freight is ready at this time: at one origin, or at all that have no times of their own."""

    time: int
    share: float
    origin: str | None = None


@dataclass(frozen=True)
class Call:
    station: str
    arrival: int
    departure: int


@dataclass(frozen=True)
class PassengerTrain:
    """One run in either direction, with two calls or more. A `hold_t` of None stands for `passenger_hold_t`."""

    name: str
    calls: tuple[Call, ...]
    hold_t: float | None = None


@dataclass(frozen=True)
class Timing:
    speed_kmh: float
    dwell_min: int
    siding_min: int
    headway_min: int
    line_closes: int
    passenger_hold_t: float
    products: Products
    ready: tuple[ReadyTime, ...]
    timetable: tuple[PassengerTrain, ...] = ()
    load_min: int = 0
    unload_min: int = 0
    no_siding: tuple[str, ...] = ()
