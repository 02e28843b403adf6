"""A plan's arcs as dense arrays, made from the case's own figures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from benchmarks.workloads import Workload
from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.models.untimed.assignment.corridor import corridor_of

DEPARTING, STOPPING, TRAVELLING = range(3)


@dataclass(frozen=True)
class Services:
    """An arc's impedance is free + slope · tonnes. Like our kernels, this leaves out ut · L, which decides nothing."""

    stops: Bools  # stations × services
    exists: Bools  # kinds of arc × stations × services, by the station that the arc leaves
    free: Floats
    slope: Floats
    earns: Floats  # stations × services: the revenue of a tonne on the travelling arc
    space: Floats  # by service: y · θ
    origin: Ints  # by pair with demand
    destination: Ints
    demand: Floats

    @cached_property
    def serves(self) -> Bools:
        """Pairs × services."""
        return self.stops[self.origin] & self.stops[self.destination]

    @property
    def count(self) -> int:
        return self.stops.shape[1]

    @property
    def paths(self) -> int:
        return int(self.serves.sum())

    @property
    def arcs(self) -> int:
        """Each travelling arc ends in an arriving one."""
        return int(self.exists.sum() + self.exists[TRAVELLING].sum())


def services_of(load: Workload, *, merge: bool = True) -> Services:
    """With `merge`, the services that our kernels treat as one are one here too."""
    case, stations = load.case, len(load.case.stations)
    stands_for = corridor_of(case, load.capacity, merge=merge).merged
    trains, tariffs = np.zeros(case.shape), np.zeros(case.shape)
    np.add.at(trains, stands_for, load.trains)
    np.add.at(tariffs, stands_for, load.trains * case.tariff)
    period, pattern = np.nonzero(trains)
    counts, stops = trains[period, pattern], np.ascontiguousarray(case.patterns.stops[pattern].T)

    here = np.arange(stations)[:, None]
    later_stops = np.vstack([np.where(stops, here, stations)[1:], np.full(len(period), stations)])
    next_stop = np.minimum.accumulate(later_stops[::-1])[::-1]
    leaves = stops & (next_stop < stations)
    next_stop = np.where(leaves, next_stop, here)
    exists = np.array([leaves, leaves & (np.cumsum(stops, axis=0) > 1), leaves])

    travel = np.broadcast_to(case.periods.travel_protection[period], stops.shape)
    free = exists * np.array([case.departure_protection[period].T, case.stop_protection[period].T, travel])
    room = np.where(leaves, counts * case.arc_capacity_kg[here, next_stop] / 1000, 1)
    origin, destination = np.nonzero(case.demand)
    return Services(
        stops=stops,
        exists=exists,
        free=free,
        slope=free * np.array([case.alpha, case.gamma, case.beta])[:, None, None] / room,
        earns=case.distance[here, next_stop] * tariffs[period, pattern] / counts,
        space=counts * case.hold_t[pattern],
        origin=origin,
        destination=destination,
        demand=case.demand[origin, destination],
    )
