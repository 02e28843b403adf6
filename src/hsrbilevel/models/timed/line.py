"""A timed case as the arrays that the kernels read."""

from typing import NamedTuple

import numpy as np

from hsrbilevel.common.clock import DAY, minutes_of
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.data.case import Case
from hsrbilevel.data.passenger_runs import PassengerRuns, passenger_runs
from hsrbilevel.data.timing import Products, Timing
from hsrbilevel.models.stops import packed_stops


class ProductTerms(NamedTuple):
    """The kernels' `Product`, a column each. Time is in minutes, and the rival's price includes its value."""

    share: Floats
    within: Floats
    due_by: Floats
    value_of_time: Floats
    surcharge: Floats
    rival_per_km: Floats
    rival_fixed: Floats
    spread: Floats

    def of(self, product: int) -> "ProductTerms":
        return ProductTerms(*(column[product] for column in self))

    def share_by_rail(self, km: Floats, impedance: Floats) -> Floats:
        """Of a consignment: those who find the rival dearer than that impedance."""
        rival = self.rival_per_km * km + self.rival_fixed
        width = np.maximum(2 * self.spread * rival, 1e-200)
        share: Floats = np.clip(rival * (1 + self.spread) - impedance, 0, width) / width
        return share


class Line(NamedTuple):
    km: Floats
    demand: Floats  # scenarios × origins × destinations
    crowding: Floats  # stop × next stop: the case's train_capacity_t / H
    departure: Floats  # periods × stations: R
    stop: Floats  # periods × stations: S
    travel: Floats  # by period: T
    hold: Floats  # by pattern
    tariff: Floats  # periods × patterns: V
    products: Floats  # products × ProductTerms
    ready_time: Floats  # origins × ready times
    ready_share: Floats  # zero where an origin has fewer times than others
    running: Ints  # by section: a freight train's minutes
    siding: Ints  # by station: whether a freight train may wait
    period_start: Ints
    period_end: Ints
    passengers: PassengerRuns
    calls: Ints  # by passenger train: a bit for each station, in two words
    period_of: Ints  # by passenger train: the period whose tariff and protection costs it takes
    tariff_of: Floats
    carriers: int  # the passenger trains with a hold
    dwell: int
    siding_time: int
    headway: int
    closes: int
    load_time: int
    unload_time: int
    alpha: float
    beta: float
    gamma: float

    @property
    def product_terms(self) -> ProductTerms:
        return ProductTerms(*self.products.T)


def line_of(case: Case, demands: Floats | None = None) -> Line:
    timing, km = case.timing, case.stations.km
    assert timing is not None
    passengers, capacity_t = passenger_runs(timing, case.stations), case.arc_capacity_kg / 1000
    starts = np.array([minutes_of(start) for start in case.periods.starts], dtype=np.int64)
    first_departure = passengers.leaves[np.arange(len(passengers.names)), passengers.calls.argmax(axis=1)]
    period_of = (np.searchsorted(starts, first_departure % DAY, side="right") - 1).clip(0)
    ready_time, ready_share = _ready_by_origin(timing, case.stations.names)
    return Line(
        km=km,
        demand=case.demand[None] if demands is None else np.ascontiguousarray(demands),
        crowding=np.divide(case.train_capacity_t, capacity_t, out=np.zeros_like(capacity_t), where=capacity_t > 0),
        departure=case.departure_protection,
        stop=case.stop_protection,
        travel=case.periods.travel_protection,
        hold=case.hold_t,
        tariff=case.tariff,
        products=np.column_stack(_terms_of(timing.products)),
        ready_time=ready_time,
        ready_share=ready_share,
        # No section that takes longer than the line is open will ever be run.
        running=np.ceil(60 * np.diff(km) / timing.speed_kmh - 1e-9).clip(0, timing.line_closes + 1).astype(np.int64),
        siding=np.array([name not in timing.no_siding for name in case.stations.names], dtype=np.int64),
        period_start=starts,
        period_end=np.append(starts[1:], 2 * starts[-1] - starts[-2] if len(starts) > 1 else timing.line_closes),
        passengers=passengers,
        calls=packed_stops(passengers.calls),
        period_of=period_of,
        tariff_of=case.periods.tariff[period_of],
        carriers=int(np.count_nonzero(passengers.hold_t)),
        dwell=timing.dwell_min,
        siding_time=timing.siding_min,
        headway=timing.headway_min,
        closes=timing.line_closes,
        load_time=timing.load_min,
        unload_time=timing.unload_min,
        alpha=case.alpha,
        beta=case.beta,
        gamma=case.gamma,
    )


def _terms_of(products: Products) -> ProductTerms:
    never = 1e15
    return ProductTerms(
        share=products.share / products.share.sum(),
        within=np.nan_to_num(60 * products.within_h + 1e-9, nan=never),
        due_by=np.nan_to_num(products.due_by, nan=never),
        value_of_time=products.value_of_time / 60,
        surcharge=products.surcharge,
        rival_per_km=products.rival_price + products.value_of_time / products.rival_speed_kmh,
        rival_fixed=products.value_of_time * products.rival_extra_h,
        spread=products.spread,
    )


def _ready_by_origin(timing: Timing, names: tuple[str, ...]) -> tuple[Floats, Floats]:
    usual = [each for each in timing.ready if each.origin is None]
    by_origin = [[each for each in timing.ready if each.origin == name] or usual for name in names]
    time, share = np.zeros((2, len(names), max(map(len, by_origin))))
    for origin, own in enumerate(by_origin):
        total = sum(each.share for each in own) or 1
        time[origin, : len(own)] = [each.time for each in own]
        share[origin, : len(own)] = [each.share / total for each in own]
    return time, share
