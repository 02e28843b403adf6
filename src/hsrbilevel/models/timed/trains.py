"""A plan as a sorted tuple of trains, which the search can change and remember."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hsrbilevel.common.frozen import Bools, Ints
from hsrbilevel.common.limits import MAX_TIMED_TRAINS
from hsrbilevel.data.case import Case
from hsrbilevel.data.constraints import breaches
from hsrbilevel.data.plan import Plan, plan_of_trains


class Train(NamedTuple):
    period: int
    pattern: int  # 0, the shortest, where the case makes its patterns
    stops: int  # a bit for each station


Trains = tuple[Train, ...]


def bits_of(stops: Bools) -> list[int]:
    """By row."""
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(stops, axis=1, bitorder="little")]


def trains_of(case: Case, counts: Ints, stops: Bools) -> Trains:
    """From periods × patterns, and those patterns' stops."""
    periods, patterns = np.nonzero(counts)
    services = zip(
        periods.tolist(), (patterns * (not case.makes_patterns)).tolist(), bits_of(stops[patterns]), strict=True
    )
    each_once = zip(map(Train._make, services), counts[periods, patterns].tolist(), strict=True)
    return tuple(sorted(train for train, count in each_once for _ in range(count)))


def rows_of(trains: Trains) -> Ints:
    """As the kernels take them: period, pattern, and two words of stops."""
    rows = [(period, pattern, stops & (2**64 - 1), stops >> 64) for period, pattern, stops in trains]
    return np.array(rows, dtype=np.uint64).reshape(-1, 4).view(np.int64)


def plan_of(case: Case, trains: Trains) -> Plan:
    periods = np.array([train.period for train in trains], dtype=np.int64)
    if case.makes_patterns:
        stops = [[train.stops >> station & 1 for station in range(len(case.stations))] for train in trains]
        return plan_of_trains(case, periods, np.array(stops, dtype=bool))
    counts = np.zeros(case.shape, dtype=np.int64)
    np.add.at(counts, (periods, np.array([train.pattern for train in trains], dtype=np.int64)), 1)
    return Plan(case, counts)


def cost_of(case: Case, trains: Iterable[Train]) -> float:
    cost = sum(case.train_cost.item(train.period, train.pattern) for train in trains)
    if (rule := case.pattern_rule) and case.makes_patterns:
        extra_stops = sum(train.stops.bit_count() - int(rule.always_stop.sum()) for train in trains)
        cost += extra_stops * (rule.run_cost_per_stop + rule.stop_cost_per_stop)
    return float(cost)


def keeps_limits(case: Case, trains: Trains) -> bool:
    """The constraints `period`, `station` and `service`."""
    counts, services = np.zeros(case.shape, dtype=np.int64), Counter(trains)
    made = np.zeros(len(case.stations), dtype=np.int64)
    for train, count in services.items():
        counts[train.period, train.pattern] += count
        stops = np.frombuffer(train.stops.to_bytes(16, "little"), dtype=np.uint8)
        made += np.unpackbits(stops, count=len(made), bitorder="little").astype(np.int64) * count
    return len(trains) <= MAX_TIMED_TRAINS and bool(breaches(case, counts, made).none)
