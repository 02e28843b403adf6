"""Synthetic corridors of any size, with the paper's costs and timetable."""

from dataclasses import dataclass

import numpy as np

import hsrbilevel as hb
from benchmarks.workloads import Workload
from tests.reference.cases import known_case

# The trains that a pair's quota calls for, between first-class stations and elsewhere.
TRAINS_NEEDED = 25, 8


@dataclass(frozen=True)
class Size:
    """The defaults are the paper's case, and the open services of its best plan."""

    stations: int = 10
    patterns: int = 16
    periods: int = 18
    services: int = 9
    scenarios: int = 1


def synthetic_workload(size: Size) -> Workload:
    """Further patterns and periods come after the first ones, and change nothing else in the case or the plan."""
    case, random, usual = _case(size), np.random.default_rng(0), Size()
    slots = usual.periods * usual.patterns
    periods, patterns = (usual.periods, usual.patterns) if size.services <= slots else case.shape
    # Slot 0 stops everywhere, so every pair is served.
    opened = np.append(0, 1 + random.permutation(periods * patterns - 1)[: size.services - 1])
    trains = np.zeros(case.shape, dtype=np.int64)
    trains[np.divmod(opened, patterns)] = random.integers(1, 5, size.services)
    return Workload(case.name, case, trains)


def _case(size: Size) -> hb.Case:
    paper, random, count = known_case("beijing-xian"), np.random.default_rng(0), size.stations
    classes = np.resize(paper.stations.classes, count)
    major = classes == "first"
    major[[0, -1]] = True
    km = np.append(0, np.cumsum(np.resize(np.diff(paper.stations.km), count - 1)))
    weight = np.where(major, 6.0, 1.0)
    demand = np.triu(np.outer(weight, weight) * random.lognormal(0, 0.3, (count, count)), 1)
    demand *= paper.demand.sum() / demand.sum()
    arc_capacity_kg = random.uniform(45, 110, (count, count))
    stops = major | (random.random((size.patterns, count)) < 0.6)
    stops[0] = True
    extra_share = (stops & ~major).sum(axis=1) / (~major).sum()
    hours, period = paper.periods, np.arange(size.periods) % len(paper.periods)
    return paper.replace(
        name=f"{count} stations, {size.patterns} patterns, {size.periods} periods",
        stations=hb.Stations([f"S{at}" for at in range(count)], km, classes.tolist(), np.where(major, 120, 30)),
        periods=hb.Periods(
            [f"p{at}" for at in range(size.periods)],
            "",
            [hours.levels[at] for at in period],
            hours.max_trains[period],
            # With the top tariff repeated, every train would fit there, and leave nothing to search for.
            hours.tariff[period] * 0.97 ** (np.arange(size.periods) // len(hours)),
            hours.travel_protection[period],
        ),
        patterns=hb.Patterns(
            [f"g{at}" for at in range(size.patterns)],
            stops,
            (80_000 + 12_000 * extra_share) * km[-1] / paper.stations.km[-1],
            1000.0 * (stops & ~major).sum(axis=1),
        ),
        demand=demand,
        quota_pct=100 * demand / paper.train_capacity_t / np.where(np.outer(major, major), *TRAINS_NEEDED),
        arc_capacity_kg=arc_capacity_kg,
    )
