"""The upper level's constraints, Eq. (11) to (13), and what a plan breaks of them."""

from collections.abc import Iterator

import numpy as np

from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.common.phrases import amount, counted
from hsrbilevel.common.remarks import Violation
from hsrbilevel.data.case import Case
from hsrbilevel.data.labels import pair_name, service_name

# Freight may pass a quota or a hold by this share, so that rounding never turns away a plan that is exactly full.
SLACK = 1e-9


def needed_space(case: Case, capacity: str, demand: Floats) -> Floats:
    """Origins × destinations: the tonnes of hold, Σ y · θ, that must serve each pair. Infinite for a quota of zero."""
    share = np.ones_like(demand) if capacity == "shared-hold" or case.quota_pct is None else case.quota_pct / 100
    needed: Floats = np.divide(demand, share * (1 + SLACK), out=np.where(demand > 0, np.inf, 0), where=share > 1e-200)
    return needed


def offered_space(case: Case, by_pattern: Ints) -> Floats:
    """Origins × destinations: the tonnes of hold that serve each pair."""
    used = np.flatnonzero(by_pattern)
    stops = case.patterns.stops[used]
    offered: Floats = np.einsum("gi,gj->ij", stops * (by_pattern * case.hold_t)[used, None], stops)
    return np.triu(offered, 1)


def crossing_tonnes(demand: Floats) -> Floats:
    """By section between neighbouring stations: the freight that crosses it. Scenarios get a row each."""
    sections = range(demand.shape[-1] - 1)
    return np.stack([demand[..., : section + 1, section + 1 :].sum(axis=(-2, -1)) for section in sections], axis=-1)


def sections_run(stops: Bools) -> Bools:
    """Patterns × sections: from a pattern's first stop to its last."""
    started = np.logical_or.accumulate(stops, axis=1)
    unfinished = np.logical_or.accumulate(stops[:, ::-1], axis=1)[:, ::-1]
    return started[:, :-1] & unfinished[:, 1:]


def stops_made(case: Case, trains: Ints) -> Ints:
    """By station, for one plan or a stack of them."""
    made: Ints = trains.sum(axis=-2) @ case.patterns.stops.astype(np.int64)
    return made


def violations(case: Case, trains: Ints, capacity: str) -> Iterator[Violation]:
    """All but `hold`, which takes a linear programme."""
    periods, stations = case.periods, case.stations
    leaving = trains.sum(axis=1)
    for period in np.flatnonzero(leaving > case.period_limit):
        limit = f"allows {case.period_limit[period]}" if periods.open[period] else "is closed"
        yield Violation("period", f"Period {periods.ids[period]} has {counted(leaving[period], 'train')}, and {limit}.")
    offered = offered_space(case, trains.sum(axis=0))
    for origin, destination in np.argwhere(offered < needed_space(case, capacity, case.demand)):
        freight = f"{pair_name(case, origin, destination)} has {amount(case.demand[origin, destination])} t"
        if not offered[origin, destination]:
            yield Violation("demand", f"{freight}, and no train serves it.")
        elif capacity != "shared-hold" and case.quota_pct is not None:
            allowed = offered[origin, destination] * case.quota_pct[origin, destination] / 100
            yield Violation(
                "demand", f"{freight}, and its quotas on the trains that serve it take {amount(allowed)} t."
            )
    made = stops_made(case, trains)
    for station in np.flatnonzero(made > stations.max_stops):
        counts = f"{counted(made[station], 'stop')}, and allows {stations.max_stops[station]:.0f}"
        yield Violation("station", f"{stations.names[station]} has {counts}.")
    for period, pattern in np.argwhere((trains < case.min_trains) | (trains > case.max_trains)):
        count, least, most = (table[period, pattern] for table in (trains, case.min_trains, case.max_trains))
        limit = f"must run {least}" if count < least else f"may run {most}"
        yield Violation("service", f"{service_name(case, period, pattern)} has {counted(count, 'train')}, and {limit}.")
