"""The cases with known answers, and seeded random ones."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

import hsrbilevel as hb

DATA = Path(__file__).parents[1] / "data"
EXPECTED = json.loads((DATA / "expected.json").read_text())
RULES = ("daily-quota", "train-quota", "shared-hold")


@cache
def known_case(name):
    return hb.load_case(name if name == "beijing-xian" else DATA / "cases" / name)


def known_plan(case, name):
    return hb.load_plan(case, DATA / "plans" / f"{name}.csv")


def best_known(name, capacity="daily-quota"):
    """The best profit from outside this solver. `records` has those that it has beaten since, as PIQP values them."""
    return next(each["profit"] for each in EXPECTED["best"] if (each["case"], each["capacity"]) == (name, capacity))


def random_case(seed, stations=5, periods=3, patterns=3, trains_a_period=2, terms=True):
    """Congestion from light to heavy, short turns, mixed train sizes, pairs without demand, and services' terms."""
    random = np.random.default_rng(seed)
    stops = random.random((patterns, stations)) < 0.65
    stops[0] = True
    for row in stops:
        row[random.choice(stations, 2, replace=False)] = True
    demand = np.triu(random.lognormal(0, 0.8, (stations, stations)) * (random.random((stations, stations)) < 0.8), 1)
    demand[0, -1] += 0.5
    fleet = periods * trains_a_period * random.uniform(0.15, 0.55)
    demand *= 100 * fleet / max(demand[: k + 1, k + 1 :].sum() for k in range(stations - 1))
    levels = random.choice(["low", "high"], periods).tolist()
    ids, pattern_ids = [f"p{at}" for at in range(periods)], [f"g{at}" for at in range(patterns)]
    services = {}
    for _ in range(random.integers(4) * terms):
        term = random.choice(["tariff", "run_cost", "min_trains", "max_trains"])
        value = {"tariff": random.uniform(2, 6), "run_cost": random.uniform(0, 2e4), "min_trains": 1}.get(term)
        key = ids[random.integers(periods)], pattern_ids[random.integers(patterns)]
        services[key] = hb.ServiceTerms(*key, **{str(term): random.integers(2) if value is None else value})
    return hb.Case(
        stations=hb.Stations(
            [f"S{at}" for at in range(stations)],
            np.cumsum(random.uniform(20, 200, stations)),
            random.choice(["big", "small"], stations).tolist(),
            np.ceil(periods * trains_a_period * random.uniform(0.5, 1.2, stations)),
        ),
        periods=hb.Periods(
            ids,
            "",
            levels,
            trains_a_period,
            random.uniform(2, 5, periods).round(1),
            [{"low": 8.0, "high": 8.9}[level] for level in levels],
        ),
        protection=[
            hb.Protection(level, size, *random.uniform(0, 2, 2) * (random.random(2) < 0.9))
            for level in ("low", "high")
            for size in ("big", "small")
        ],
        patterns=hb.Patterns(
            pattern_ids,
            stops,
            random.uniform(2e3, 2e4) + 1000 * stops.sum(axis=1),
            random.uniform(0, 2000, patterns),
            random.choice([100, 60], patterns) if random.random() < 0.5 else np.nan,
        ),
        services=list(services.values()),
        demand=demand,
        quota_pct=(demand / fleet * random.uniform(0.9, 4, demand.shape)).clip(0.01, 100),
        arc_capacity_kg=10 ** random.uniform(1.5, 5.5) * random.uniform(0.5, 2, demand.shape),
        train_capacity_t=100,
        unit_cost=4.4,
        alpha=random.choice([0, 0.8, 0.8, 2]),
        beta=random.uniform(0.2, 1.5),
        gamma=random.choice([0, 0.8, 0.8, 2]),
        name=f"random {seed}",
    )


def random_plan(case, seed, mean=0.6):
    """It has a train that stops everywhere, and may break any constraint."""
    trains = np.random.default_rng(seed).poisson(mean, case.shape)
    trains[seed % len(trains), 0] += 1
    return trains


def by_rule(case):
    """A long corridor with its first-class stations always served, at the costs that its listed patterns have."""
    patterns, always = case.patterns, np.array(case.stations.classes) == "first"
    extra = (patterns.stops & ~always).sum(axis=1)
    (run_per_stop, run), (stop_per_stop, stop) = (
        np.polyfit(extra, cost, 1).round(6) for cost in (patterns.run_cost, patterns.stop_cost)
    )
    return case.replace(pattern_rule=hb.PatternRule(always, run, stop, run_per_stop, stop_per_stop))


def in_other_units(case, money, mass):
    """Every sum of money times `money`, and every mass times `mass`. Impedances go as far as a case allows."""
    rate, periods, patterns = money / mass, case.periods, case.patterns
    by = max(rate, 1e-9)

    def times(figure, factor):
        return None if figure is None else figure * factor

    return case.replace(
        periods=hb.Periods(
            *(periods.ids, periods.starts, periods.levels, periods.max_trains),
            *(periods.tariff * rate, periods.travel_protection * by, periods.open),
        ),
        protection=[replace(each, departure=each.departure * by, stop=each.stop * by) for each in case.protection],
        patterns=hb.Patterns(
            patterns.ids, patterns.stops, patterns.run_cost * money, patterns.stop_cost * money, case.hold_t * mass
        ),
        services=[
            replace(each, tariff=times(each.tariff, rate), run_cost=times(each.run_cost, money))
            for each in case.services
        ],
        demand=case.demand * mass,
        arc_capacity_kg=case.arc_capacity_kg * mass,
        train_capacity_t=case.train_capacity_t * mass,
        unit_cost=case.unit_cost * by,
    )


def crowded_line(stations=60, seed=7, arc_capacity_kg=70_000):
    """A case and plan for shared-hold: 0 to 18 t between all stations, on the fewest all-stop trains that hold it."""
    demand = np.triu(np.random.default_rng(seed).uniform(0, 18, (stations, stations)), 1)
    case = known_case("beijing-xian").replace(
        name=f"{stations} crowded stations",
        stations=hb.Stations([f"S{at}" for at in range(stations)], 15.0 * np.arange(stations), "normal", 1000),
        patterns=hb.Patterns(["all"], np.ones((1, stations), dtype=bool), 80_000, 1000),
        demand=demand,
        quota_pct=None,
        arc_capacity_kg=np.full(demand.shape, arc_capacity_kg),
    )
    count = int(np.ceil(max(demand[:cut, cut:].sum() for cut in range(1, stations)) / case.train_capacity_t))
    best_paid = np.argsort(-case.periods.tariff, kind="stable")
    slots = np.repeat(best_paid, case.period_limit[best_paid])
    return case, np.bincount(slots[:count], minlength=len(best_paid))[:, None]
