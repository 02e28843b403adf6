"""Frank-Wolfe's time to 1e-6 of revenue: ours, NumPy's and AequilibraE's."""

from collections.abc import Iterator

from benchmarks.convergence import Watch, watch_numpy_frank_wolfe, watch_our_frank_wolfe
from benchmarks.kernels import kernel_call
from benchmarks.peers.road_assignment import ALGORITHMS, RoadNetwork
from benchmarks.tables import Agreement, Cell, Figure, Table
from benchmarks.timing import interleaved
from benchmarks.workloads import PLANS, ROUGH_ACCURACY, workload

NOTE = """One run each, on one thread. A method has arrived when its error stays within 1e-6 of revenue for as many \
iterations again; ">" marks one that had not when its time ran out. Ours and NumPy's run on merged services. \
AequilibraE runs on the exported GMNS network, and only its iterations are timed. It is built for large road \
networks, and its fixed costs for each iteration dominate on networks as small as these. *Arc flows* is \
Σ |theirs − ours| / Σ ours. *Beckmann* is how far its flows lie above our exact ones in the sum that both minimise; \
below would be a disagreement."""

COLUMNS = ["plan", "method", "iterations", "time", "times the exact kernel's", "error", "arc flows", "Beckmann"]


def measure(quick: bool) -> Iterator[Table]:
    table = Table("Frank-Wolfe, to 1e-6 of revenue", NOTE, COLUMNS)
    seconds = 0 if quick else 2
    for name in PLANS:
        load = workload(name)
        exact = interleaved({"exact": kernel_call(load)}, seconds / 10)["exact"].per().median
        table.add(name, "our Frank-Wolfe", *_cells(watch_our_frank_wolfe(load, seconds), exact))
        table.add(name, "NumPy", *_cells(watch_numpy_frank_wolfe(load, seconds), exact))
        network = RoadNetwork(load)
        for algorithm in ALGORITHMS:
            watch = Watch(load, seconds)
            flows = network.assign(algorithm, watch.should_stop)
            difference, excess = Figure.of(100 * network.flow_difference(flows), "%"), network.beckmann_excess(flows)
            beckmann = Agreement(abs(excess), ROUGH_ACCURACY if excess >= 0 else 1e-9)
            table.add(name, f"AequilibraE `{algorithm}`", *_cells(watch, exact), difference, beckmann)
    yield table


def _cells(watch: Watch, exact_seconds: float) -> tuple[Cell, ...]:
    seen = watch.arrival or watch.last
    costs = seen.iterations, Figure.of(seen.seconds, "s"), Figure.of(seen.seconds / exact_seconds, "×")
    if watch.arrival is None:
        costs = f"> {seen.iterations:,}", f"> {costs[1]}", f"> {costs[2]}"
    return *costs, Agreement(seen.error, ROUGH_ACCURACY)
