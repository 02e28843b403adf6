"""The timed cases with known answers, and seeded random ones."""

import json
from functools import cache

import numpy as np
import pytest

import hsrbilevel as hb
from tests.reference.cases import DATA, random_case

TIMED = json.loads((DATA / "timed.json").read_text())


@cache
def timed_case(name):
    return hb.load_case(name if name == "beijing-xian-timed" else DATA / "cases" / name)


def clock(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


def random_timed_case(seed, stations=5, periods=3, patterns=3, trains_a_period=2, passenger_trains=24):
    """Dense and thin timetables in both directions and past midnight, with every rule of the model drawn."""
    case, rng = random_case(seed, stations, periods, patterns, trains_a_period), np.random.default_rng([seed, 1])
    names, old = case.stations.names, case.periods
    starts = rng.integers(0, 1100) + np.cumsum(rng.integers(5, 200, periods))
    ready = [hb.ReadyTime(time, rng.uniform(0.1, 3)) for time in rng.choice(1600, 3, replace=False).tolist()]
    ready += [hb.ReadyTime(int(rng.integers(1440)), 1, names[1])] * (seed % 2)
    timing = hb.Timing(
        speed_kmh=rng.uniform(120, 300),
        dwell_min=int(rng.choice([0, 3, 10])),
        siding_min=int(rng.choice([0, 4, 12])),
        headway_min=int(rng.choice([0, 3, 5, 15])),
        line_closes=int(starts[-1] + rng.integers(150, 600)),
        passenger_hold_t=rng.choice([0, 2, 20]),
        products=hb.Products(
            ["fast", "morning", "slow"],
            rng.uniform(0.1, 1, 3),
            within_h=[rng.uniform(4, 14), None, rng.choice([30, np.nan])],
            due_by=[None, int(rng.integers(1700, 2400)), None],
            value_of_time=rng.choice([0, 0.2, 1, 1]) * np.array([300, 80, 30]),
            surcharge=[2, 0.5, 0],
            rival_price=rng.uniform(0.7, 1.5) * np.array([10, 6.5, 4.5]),
            rival_speed_kmh=[600, 100, 80],
            rival_extra_h=[3, 0, 0],
            spread=rng.uniform(0.05, 0.9, 3),
        ),
        ready=ready,
        timetable=[_passenger_train(f"P{at}", case, starts[0], rng) for at in range(rng.integers(passenger_trains))],
        load_min=int(rng.choice([0, 45])),
        unload_min=int(rng.choice([0, 20])),
        no_siding=[name for name in names if rng.random() < 0.3],
    )
    return case.replace(
        periods=hb.Periods(
            old.ids, [*map(clock, starts)], old.levels, old.max_trains, old.tariff, old.travel_protection
        ),
        quota_pct=None,
        arc_capacity_kg=10 ** rng.uniform(3, 5) * rng.uniform(0.5, 2, case.demand.shape),
        timing=timing,
    )


def _passenger_train(name, case, opening, rng):
    stops = np.sort(rng.choice(len(case.stations), rng.integers(2, len(case.stations) + 1), replace=False))
    stops = stops[::-1] if rng.random() < 0.2 else stops
    time, speed, calls = int(opening + rng.integers(-100, 700)) % 1440, rng.uniform(150, 350), []
    for stop, km in zip(
        stops, np.abs(np.diff(case.stations.km[stops], prepend=case.stations.km[stops[0]])), strict=True
    ):
        arrival = time + round(60 * km / speed)
        time = arrival + int(rng.integers(8)) * (stop not in (stops[0], stops[-1]))
        calls.append(hb.Call(case.stations.names[stop], arrival, time))
    return hb.PassengerTrain(name, calls, None if rng.random() < 0.7 else rng.choice([0.0, 5.0]))


def seeds(count, in_every_build=3):
    return [pytest.param(seed, marks=[pytest.mark.many] * (seed >= in_every_build)) for seed in range(count)]
