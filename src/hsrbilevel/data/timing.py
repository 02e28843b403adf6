"""What makes a case timed. Times are given as minutes or as "HH:MM", and held as minutes. `Case` checks the values."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.frozen import Floats, Frozen, numbers, texts
from hsrbilevel.data.parts import Stations, rows_named
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.timetables.trains import Call, PassengerTrain, Time, all_of, as_minutes

DURATIONS = ("dwell_min", "siding_min", "headway_min", "load_min", "unload_min")
DUE_TERMS = ("within_h", "due_by")


@dataclass(frozen=True, eq=False, init=False)
class Products(Frozen):
    """The kinds of freight, each with its `share` of every pair's demand.

    A product is due `within_h` hours after it is ready, and by `due_by`. Either is NaN where there is no such limit.
    `value_of_time` is per tonne and hour; `surcharge` and `rival_price` are per tonne-km. Shippers' costs by the
    rival lie evenly within `spread` of their mean.
    """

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

    def __init__(
        self,
        names: Sequence[str],
        share: ArrayLike,
        *,
        within_h: ArrayLike | Sequence[float | None] | None = None,
        due_by: ArrayLike | Sequence[Time | None] | None = None,
        value_of_time: ArrayLike = 0.0,
        surcharge: ArrayLike = 0.0,
        rival_price: ArrayLike,
        rival_speed_kmh: ArrayLike,
        rival_extra_h: ArrayLike = 0.0,
        spread: ArrayLike,
    ) -> None:
        names, ordered = rows_named(names, "products", "product")
        given = share, within_h, due_by, value_of_time, surcharge, rival_price, rival_speed_kmh, rival_extra_h, spread
        columns = {term: ordered(values, term) for term, values in zip(PRODUCT_TERMS, given, strict=True)}
        columns["due_by"] = np.frompyfunc(_due_minutes, 1, 1)(np.array(columns["due_by"], dtype=object))
        self._set(names=names, **{term: numbers(columns[term], (len(names),), "products", term) for term in columns})

    def __len__(self) -> int:
        return len(self.names)


PRODUCT_TERMS = tuple(term.name for term in fields(Products))[1:]


def _due_minutes(time: Any) -> float:
    return math.nan if str(time) in ("None", "", "<NA>") else as_minutes(time, "products", "due_by")


@dataclass(frozen=True, init=False)
class ReadyTime:
    """A share of the freight is ready at this time: at one origin, or at all that have no times of their own."""

    time: int
    share: float
    origin: str | None

    def __init__(self, time: Time, share: float = 1.0, origin: str | None = None) -> None:
        vars(self).update(
            time=as_minutes(time, "ready", "time"),
            share=float(numbers(share, (), "ready", "share")),
            origin=None if origin is None else str(origin).strip() or None,
        )


@dataclass(frozen=True, init=False, repr=False)
class Timing:
    """The running rules of freight trains, the freight's products and ready times, and the passenger trains.

    A freight train stays `dwell_min` at a stop and `siding_min` where it waits to be overtaken, which it cannot at the
    stations `no_siding`. It keeps `headway_min` from other trains, and has arrived when the `line_closes`. Freight
    takes `load_min` before it leaves, and `unload_min` after it arrives.
    """

    speed_kmh: float
    dwell_min: int
    siding_min: int
    headway_min: int
    line_closes: int
    passenger_hold_t: float
    products: Products
    ready: tuple[ReadyTime, ...]
    timetable: tuple[PassengerTrain, ...]
    load_min: int
    unload_min: int
    no_siding: tuple[str, ...]

    def __init__(
        self,
        speed_kmh: float,
        dwell_min: Time,
        siding_min: Time,
        headway_min: Time,
        line_closes: Time,
        passenger_hold_t: float,
        products: Products,
        ready: Iterable[ReadyTime],
        timetable: Iterable[PassengerTrain] = (),
        load_min: Time = 0,
        unload_min: Time = 0,
        no_siding: Iterable[str] = (),
    ) -> None:
        if not isinstance(products, Products):
            raise InputError(Fault(f"expected Products, found {products!r:.60}", "products"))
        times = zip(DURATIONS, (dwell_min, siding_min, headway_min, load_min, unload_min), strict=True)
        vars(self).update(
            {key: as_minutes(time, "case", key) for key, time in (*times, ("line_closes", line_closes))},
            speed_kmh=float(numbers(speed_kmh, (), "case", "speed_kmh")),
            passenger_hold_t=float(numbers(passenger_hold_t, (), "case", "passenger_hold_t")),
            products=products,
            ready=all_of(ready, ReadyTime, "ready"),
            timetable=all_of(timetable, PassengerTrain, "timetable"),
            no_siding=texts(no_siding, None, "stations", "siding"),
        )

    def __repr__(self) -> str:
        sizes = f"{len(self.products)} products, {len(self.ready)} ready times, {len(self.timetable)} passenger trains"
        return f"<Timing: {self.speed_kmh:g} km/h, {sizes}>"

    def replace(self, **changes: Any) -> "Timing":
        """A copy with some of the constructor's arguments changed."""
        return replace(self, **changes)

    def along(self, stations: Stations) -> "Timing":
        """With these stations' own names in place of aliases and other spellings."""
        spelling, place = KnownNames.of(stations).spelling, {name: at for at, name in enumerate(stations.names)}

        def respelt(train: PassengerTrain) -> PassengerTrain:
            if all(call.station in place for call in train.calls):
                return train
            calls = (Call(spelling(call.station), call.arrival, call.departure) for call in train.calls)
            return PassengerTrain(train.name, calls, train.hold_t)

        return self.replace(
            ready=[replace(each, origin=spelling(each.origin)) if each.origin else each for each in self.ready],
            timetable=map(respelt, self.timetable),
            no_siding=sorted(set(map(spelling, self.no_siding)), key=lambda name: (place.get(name, -1), name)),
        )
