"""Time to the accuracy, for methods whose revenue wanders towards the true one and may cross it by chance."""

import time
from dataclasses import dataclass

from benchmarks.kernels import frank_wolfe_for, kernel_call
from benchmarks.peers.numpy_frank_wolfe import NumpyFrankWolfe
from benchmarks.peers.services import services_of
from benchmarks.timing import timed
from benchmarks.workloads import ACCURACY, Workload

# However little time there is, so that a method that is cut short still has a revenue worth comparing.
LEAST_ITERATIONS = 100


@dataclass(frozen=True)
class Sighting:
    iterations: int
    seconds: float
    error: float


class Watch:
    """A method has arrived where its error falls within the accuracy and stays there for as many iterations again."""

    def __init__(self, load: Workload, seconds: float, least_iterations: int = LEAST_ITERATIONS) -> None:
        self._load, self._seconds, self._least_iterations = load, seconds, least_iterations
        self._entered: Sighting | None = None
        self.last = Sighting(0, 0, float("inf"))

    def should_stop(self, iterations: int, seconds: float, revenue: float) -> bool:
        self.last = Sighting(iterations, seconds, self._load.error(revenue))
        self._entered = (self._entered or self.last) if self.last.error <= ACCURACY else None
        return self.arrival is not None or (seconds >= self._seconds and iterations >= self._least_iterations)

    @property
    def arrival(self) -> Sighting | None:
        return self._entered if self._entered and self.last.iterations >= 2 * self._entered.iterations else None


def watch_our_frank_wolfe(load: Workload, seconds: float) -> Watch:
    """The kernel tells its revenue only at the end, so it is run again and again, each time a quarter longer.

    All those runs take five times as long as the last.
    """
    watch, iterations = Watch(load, seconds / 5), 10
    while not watch.should_stop(iterations, *timed(kernel_call(load, frank_wolfe_for(iterations)))):
        iterations = round(1.25 * iterations)
    return watch


def watch_numpy_frank_wolfe(load: Workload, seconds: float) -> Watch:
    watch, solver = Watch(load, seconds), NumpyFrankWolfe(services_of(load))
    iterations, (spent, _) = 0, timed(solver.start)
    while not watch.should_stop(iterations, spent, solver.revenue):
        started = time.perf_counter()
        solver.iterate()
        iterations, spent = iterations + 1, spent + time.perf_counter() - started
    return watch
