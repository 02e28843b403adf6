"""Frank-Wolfe's time to 1e-6 of revenue: ours, NumPy's and AequilibraE's."""

from collections.abc import Iterator

from benchmarks.convergence import Sighting, Watch, watch_numpy_frank_wolfe, watch_our_frank_wolfe
from benchmarks.kernels import kernel_call
from benchmarks.peers.road_assignment import ALGORITHMS, RoadNetwork
from benchmarks.tables import Agreement, Cell, Figure, Table
from benchmarks.timing import interleaved
from benchmarks.workloads import ROUGH_ACCURACY, plans_for_peers, workload

NOTE = """One run each, on one thread. A method has arrived when its error stays within 1e-6 of revenue for as many \
iterations again; ">" marks one that had not when its time ran out. Ours and NumPy's run on merged services. \
AequilibraE runs on the exported GMNS network, and only its iterations are timed. It is built for large road \
networks, and its fixed costs for each iteration dominate on networks as small as these. *Arc flows* is \
Σ |theirs − ours| / Σ ours. *Bracket* is where AequilibraE's run proves the least Beckmann sum to lie, relative to \
that of our exact flows, and *check* is how far ours lies outside it."""

COLUMNS = ["plan", "method", "iterations", "time", "times the exact kernel's", "error", "arc flows", "bracket", "check"]


def measure(quick: bool) -> Iterator[Table]:
    table = Table("Frank-Wolfe, to 1e-6 of revenue", NOTE, COLUMNS)
    seconds = 0 if quick else 1
    for name in plans_for_peers(quick):
        load = workload(name)
        exact = interleaved({"exact": kernel_call(load)}, seconds / 10)["exact"].per().median
        for method, follow in (("our Frank-Wolfe", watch_our_frank_wolfe), ("NumPy", watch_numpy_frank_wolfe)):
            seen, costs = _costs(follow(load, seconds), exact)
            table.add(name, method, *costs, Agreement(seen.error, ROUGH_ACCURACY))
        network = RoadNetwork(load)
        for algorithm in ALGORITHMS:
            watch = Watch(load, seconds, least_iterations=12)
            found = network.assign(algorithm, watch.should_stop)
            seen, costs = _costs(watch, exact)
            table.add(
                name,
                f"AequilibraE `{algorithm}`",
                *costs,
                f"{seen.error:.0e}",
                Figure.of(100 * found.flow_difference, "%"),
                f"{found.floor:+.0e} to {found.ceiling:+.0e}",
                Agreement(max(found.floor, -found.ceiling, 0), 1e-9),
            )
    yield table


def _costs(watch: Watch, exact_seconds: float) -> tuple[Sighting, tuple[Cell, ...]]:
    seen = watch.arrival or watch.last
    time, ratio = Figure.of(seen.seconds, "s"), Figure.of(seen.seconds / exact_seconds, "×")
    if watch.arrival is None:
        return seen, (f"> {seen.iterations:,}", f"> {time}", f"> {ratio}")
    return seen, (seen.iterations, time, ratio)
