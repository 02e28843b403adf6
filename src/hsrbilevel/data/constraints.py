"""The constraints that both models share: Eq. (11), Eq. (13) and the services' own terms."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hsrbilevel.common.frozen import Bools, Ints
from hsrbilevel.common.limits import MAX_TRAINS
from hsrbilevel.common.phrases import counted, listed
from hsrbilevel.common.remarks import Remark, Violation
from hsrbilevel.data.case import Case
from hsrbilevel.data.labels import service_name


class Breaches(NamedTuple):
    """Where one plan, or each of a stack, breaks a constraint."""

    period: Bools
    station: Bools
    service: Bools
    size: Bools

    @property
    def none(self) -> Bools:
        broken = self.period.any(axis=-1) | self.station.any(axis=-1) | self.service.any(axis=(-2, -1))
        return np.asarray(~(broken | self.size))


def breaches(case: Case, trains: Ints, stops: Ints | None = None) -> Breaches:
    """`stops` are those made at each station, where they do not follow from the case's patterns."""
    leaving = trains.sum(axis=-1)
    return Breaches(
        period=leaving > case.period_limit,
        station=(stops_made(case, trains) if stops is None else stops) > case.stations.max_stops,
        service=(trains < case.min_trains) | (trains > case.max_trains),
        size=leaving.sum(axis=-1) > MAX_TRAINS,
    )


def limit_violations(case: Case, trains: Ints) -> Iterator[Violation]:
    periods, stations, broken = case.periods, case.stations, breaches(case, trains)
    for period in np.flatnonzero(broken.period):
        limit = f"allows {case.period_limit[period]}" if periods.open[period] else "is closed"
        leaving = counted(trains[period].sum(), "train")
        yield Violation("period", f"Period {periods.ids[period]} has {leaving}, and {limit}.")
    made = stops_made(case, trains)
    for station in np.flatnonzero(broken.station):
        counts = f"{counted(made[station], 'stop')}, and allows {stations.max_stops[station]:.0f}"
        yield Violation("station", f"{stations.names[station]} has {counts}.")
    for period, pattern in np.argwhere(broken.service):
        count, least, most = (table[period, pattern] for table in (trains, case.min_trains, case.max_trains))
        limit = f"must run {least}" if count < least else f"may run {most}"
        yield Violation("service", f"{service_name(case, period, pattern)} has {counted(count, 'train')}, and {limit}.")


def tight_limits(case: Case, trains: Ints) -> Iterator[Remark]:
    full = np.flatnonzero((trains.sum(axis=1) == case.period_limit) & (case.period_limit > 0))
    if len(full):
        ids = listed([case.periods.ids[period] for period in full], 18)
        yield Remark("tight", f"Period {ids} is full." if len(full) == 1 else f"Periods {ids} are full.")
    made = stops_made(case, trains)
    full = np.flatnonzero((made == case.stations.max_stops) & (made > 0))
    if len(full):
        names = [f"{case.stations.names[station]} ({made[station]})" for station in full]
        yield Remark("tight", f"Stations that allow no more stops: {listed(names)}.")
    for limit, words in ((case.min_trains, "fewest"), (case.max_trains, "most")):
        for period, pattern in np.argwhere((trains == limit) & (limit > 0)):
            yield Remark("tight", f"{service_name(case, period, pattern)} runs the {words} trains that it may.")


def most_trains(case: Case) -> Ints:
    """Periods × patterns: the most that a service can run, within its period."""
    return np.minimum(case.max_trains, case.period_limit[:, None])


def stops_made(case: Case, trains: Ints) -> Ints:
    """By station, for one plan or a stack of them."""
    made: Ints = trains.sum(axis=-2) @ case.patterns.stops.astype(np.int64)
    return made
