"""The paper's Frank-Wolfe in NumPy, vectorised as our kernels are: [station][service] arrays and prefix sums."""

import math

import numpy as np

from benchmarks.peers.services import DEPARTING, STOPPING, TRAVELLING, Services
from hsrbilevel.common.frozen import Floats

HALVINGS = 32


class NumpyFrankWolfe:
    """Bisects on two sums, as our kernels do; or with `over_arcs`, evaluates Eq. (20) on every arc at each halving."""

    def __init__(self, services: Services, over_arcs: bool = False) -> None:
        self._services, self._over_arcs = services, over_arcs
        self._barred = np.where(services.stops, 0, np.inf)
        self._exists = services.exists.astype(np.float64)
        self._origin_row = services.origin * services.count
        self._destination_row = services.destination * services.count
        self._reach = np.zeros(services.stops.shape)
        self._target = np.zeros(services.free.shape)
        self.flows = np.zeros(services.free.shape)

    def run(self, iterations: int) -> float:
        """From cold to the revenue."""
        self.start()
        for _ in range(iterations):
            self.iterate()
        return self.revenue

    def start(self) -> None:
        self.flows = self._all_or_nothing(self._services.free).copy()

    def iterate(self) -> float:
        """Eq. (20) and (21). Returns the left side of Eq. (22), spared the arriving arcs that our kernels count."""
        slope, flows = self._services.slope, self.flows
        impedance = slope * flows
        impedance += self._services.free
        direction = self._all_or_nothing(impedance) - flows
        rise, along = (slope * direction).ravel(), direction.ravel()
        step = (_bisect_over_arcs if self._over_arcs else _bisect_on_sums)(along, impedance.ravel(), rise)
        change = step * math.sqrt(along.dot(along)) / flows.sum()
        direction *= step
        flows += direction
        return float(change)

    @property
    def revenue(self) -> float:
        return float(np.vdot(self._services.earns, self.flows[TRAVELLING]))

    def _all_or_nothing(self, impedance: Floats) -> Floats:
        services, reach, target = self._services, self._reach, self._target
        # A path's impedance is leave[origin] + reach[destination].
        np.add.accumulate(impedance[STOPPING, :-1] + impedance[TRAVELLING, :-1], out=reach[1:])
        leave = impedance[DEPARTING] - impedance[STOPPING]
        leave -= reach
        leave += self._barred
        paths = leave.take(services.origin, axis=0)
        paths += (reach + self._barred).take(services.destination, axis=0)
        chosen = paths.argmin(axis=1)
        loaded = np.bincount(self._origin_row + chosen, services.demand, reach.size).reshape(reach.shape)
        unloaded = np.bincount(self._destination_row + chosen, services.demand, reach.size).reshape(reach.shape)
        target[DEPARTING] = loaded
        np.add.accumulate(loaded - unloaded, out=target[TRAVELLING])
        np.subtract(target[TRAVELLING], loaded, out=target[STOPPING])
        target *= self._exists
        return target


def _bisect_on_sums(direction: Floats, impedance: Floats, rise: Floats) -> float:
    at_zero, growth = float(direction.dot(impedance)), float(direction.dot(rise))
    if at_zero + growth <= 0:
        return 1.0
    low, width = 0.0, 1.0
    for _ in range(HALVINGS):
        width *= 0.5
        if at_zero + (low + width) * growth < 0:
            low += width
    return low


def _bisect_over_arcs(direction: Floats, impedance: Floats, rise: Floats) -> float:
    if direction.dot(impedance + rise) <= 0:
        return 1.0
    low, width = 0.0, 1.0
    for _ in range(HALVINGS):
        width *= 0.5
        if direction.dot(impedance + (low + width) * rise) < 0:
            low += width
    return low
