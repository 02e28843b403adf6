"""Making a case timed. Every figure that it then needs is assumed, and listed."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from hsrbilevel.common.clock import DAY, clock_text, minutes_of
from hsrbilevel.common.limits import MAX_MINUTES
from hsrbilevel.common.phrases import amount
from hsrbilevel.data.case import Case
from hsrbilevel.data.parts import Periods, Stations
from hsrbilevel.data.timing import Products, ReadyTime, Timing
from hsrbilevel.data.timing_validation import start_faults
from hsrbilevel.timetables.trains import PassengerTrain

_SPEED_KMH, _HOLD_T, _ARC_CAPACITY_KG = 250, 2, 10_000
_MINUTES = {"dwell_min": 10, "siding_min": 4, "headway_min": 4, "load_min": 30, "unload_min": 30}
# Shares by the hour at which freight is ready. Much has come in overnight, or is collected in the evening.
_READY = {6: 28, 8: 2, 10: 5, 12: 7, 14: 7, 16: 7, 18: 6, 20: 10, 22: 14, 24: 14}
# The products' sums of money suit this mean tariff, and are scaled to the case's.
_USUAL_TARIFF = 3.5
ALL_SIDINGS = "a freight train can wait to be overtaken at every station"
NO_TIMETABLE = "no passenger trains; give them with --timetable, or in a table of that name"
_REPLACED = ("arc_capacity_kg:", "quota_pct:")

# Gives the passenger trains along these stations, and notes on reading them.
TrainReader = Callable[[Stations], tuple[tuple[PassengerTrain, ...], list[str]]]


def made_timed(case: Case, read_trains: TrainReader | None = None, no_siding: Sequence[str] | None = None) -> Case:
    """A case that is timed already only takes the passenger trains. Any other loses its quotas."""
    trains, notes = read_trains(case.stations) if read_trains else ((), [])
    notes = [*case.notes, *notes]
    if case.timing is None:
        case = _with_assumed_timing(case, trains, no_siding)
    elif trains:
        case = case.with_timetable(trains)
    return case.replace(notes=notes)


def _with_assumed_timing(case: Case, timetable: tuple[PassengerTrain, ...], no_siding: Sequence[str] | None) -> Case:
    assumptions = [line for line in case.assumptions if not line.startswith(_REPLACED)]

    def assume(where: str, what: str) -> None:
        assumptions.append(f"{where}: {what}")

    periods = _with_clock_times(case.periods, assume)
    speed = _speed(case.stations, timetable, assume)
    km = case.stations.km
    hours = math.ceil((km[-1] - km[0]) / speed + (len(km) - 2) * _MINUTES["dwell_min"] / 60)
    first, last = minutes_of(periods.starts[0]), minutes_of(periods.starts[-1])
    closes = min(max(DAY, last + 60, first + 2 * 60 * hours), MAX_MINUTES)
    assume("line_closes", f"every freight train has arrived by {clock_text(closes)}")
    stays = "{dwell_min} minutes at a stop, {siding_min} in a siding, and {headway_min} between trains"
    assume("dwell_min, siding_min, headway_min", stays.format_map(_MINUTES))
    if no_siding is None:
        assume("stations.siding", ALL_SIDINGS)
    handling = "{load_min} minutes from ready to departure, and {unload_min} from arrival to delivery"
    assume("load_min, unload_min", handling.format_map(_MINUTES))
    assume("passenger_hold_t", f"each passenger train has room for {_HOLD_T} t of freight")
    if not timetable:
        assume("timetable", NO_TIMETABLE)
    products = _products(periods, hours, assume)
    assume("ready", f"{', '.join(f'{share}% at {hour:02}:00' for hour, share in _READY.items())}, at every origin")
    assume(
        "arc_capacity_kg", f"{_ARC_CAPACITY_KG:,} kg on every arc, so that crowding does not outweigh price and time"
    )
    assume("quota_pct", "no quotas, as in every timed case")
    assume("run_cost", "it covers all that a train costs; if the train returns empty, add its way back")
    timing = Timing(
        speed_kmh=speed,
        line_closes=closes,
        passenger_hold_t=_HOLD_T,
        products=products,
        ready=[ReadyTime(60 * hour, share) for hour, share in _READY.items()],
        timetable=timetable,
        no_siding=no_siding or (),
        **_MINUTES,
    )
    capacity = np.triu(np.full((len(km),) * 2, _ARC_CAPACITY_KG), 1)
    return case.replace(
        timing=timing, periods=periods, quota_pct=None, arc_capacity_kg=capacity, assumptions=assumptions
    )


def _with_clock_times(periods: Periods, assume: Callable[[str, str], None]) -> Periods:
    """An untimed case's starts are only labels."""
    if not any(start_faults(periods)):
        return periods
    first, length = 6 * 60, 18 * 60 // len(periods)
    assume("periods.start", f"every {length} minutes from 06:00, since the case's own are not clock times that rise")
    starts = [clock_text(first + length * at) for at in range(len(periods))]
    terms = periods.levels, periods.max_trains, periods.tariff, periods.travel_protection, periods.open
    return Periods(periods.ids, starts, *terms)


def _speed(stations: Stations, timetable: tuple[PassengerTrain, ...], assume: Callable[[str, str], None]) -> float:
    km = dict(zip(stations.names, stations.km.tolist(), strict=True))
    speeds = [
        60 * abs(km[end.station] - km[start.station]) / (end.arrival - start.departure)
        for train in timetable
        for start, end in pairwise(train.calls)
        if end.arrival > start.departure
    ]
    speed = _rounded(float(np.percentile(speeds, 75)), 2) if speeds else _SPEED_KMH
    assume("speed_kmh", f"freight trains run at {speed:g} km/h" + ", like the faster passenger trains" * bool(speeds))
    return speed


def _products(periods: Periods, hours: int, assume: Callable[[str, str], None]) -> Products:
    """Each is due late enough for a train that takes these hours from end to end."""
    tariff = float((periods.tariff[periods.open] if periods.open.any() else periods.tariff).mean()) or _USUAL_TARIFF

    def scaled(*sums: float) -> list[float]:
        return [_rounded(each * tariff / _USUAL_TARIFF, 3) for each in sums]

    products = Products(
        ["express", "next-day", "economy"],
        [20, 40, 40],
        within_h=[max(10, hours + 3), None, max(48, hours + 36)],
        due_by=[None, 60 * min(max(36, hours + 28), 999), None],
        value_of_time=scaled(300, 80, 30),
        surcharge=scaled(2, 0.5, 0),
        rival_price=scaled(9.8, 6.3, 4.48),
        rival_speed_kmh=[600, 100, 80],
        rival_extra_h=[4, 2, 2],
        spread=0.3,
    )
    for at, name in enumerate(products.names):
        within, due = products.within_h[at], products.due_by[at]
        when = f"within {within:g} hours" if np.isnan(due) else f"by {clock_text(int(due))}"
        assume(
            f"products, {name}",
            f"{products.share[at]:g}% of the demand, due {when}; {amount(products.value_of_time[at])} a tonne for "
            f"each hour, and a surcharge of {amount(products.surcharge[at])} a tonne-km",
        )
        assume(
            f"products, the rival for {name}",
            f"{amount(products.rival_price[at])} a tonne-km, give or take {products.spread[at]:.0%}, "
            f"at {products.rival_speed_kmh[at]:g} km/h plus {products.rival_extra_h[at]:g} h",
        )
    assume("products", f"these sums of money are in proportion to the mean tariff, {amount(_rounded(tariff, 3))}")
    return products


def _rounded(figure: float, digits: int) -> float:
    """More digits would pass for a real figure."""
    return float(f"{figure:.{digits}g}")
