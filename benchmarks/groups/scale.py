"""Time and memory as one dimension of the case grows to ten times the paper's."""

from collections.abc import Iterator

import numpy as np

from benchmarks.corridors import Size, synthetic_workload
from benchmarks.kernels import frank_wolfe_for, kernel_call
from benchmarks.peers.numpy_frank_wolfe import NumpyFrankWolfe
from benchmarks.peers.services import Services, services_of
from benchmarks.probes import equilibrium_growth_mb, solve_scenarios
from benchmarks.processes import MB, call_in_child
from benchmarks.tables import Agreement, Figure, Table, at_most, relative_difference
from benchmarks.timing import interleaved
from benchmarks.workloads import PAPER_ITERATIONS, ROUGH_ACCURACY, Workload
from hsrbilevel.models.untimed.assignment.corridor import corridor_of
from hsrbilevel.models.untimed.assignment.equilibrium import FAST

ITERATIONS = 500

BASE = "the paper's size"
FACTORS = 3, 10


def grown(*dimensions: str, factors: tuple[int, ...] = FACTORS) -> dict[str, Size]:
    sizes = [(dimension, factor * getattr(Size(), dimension)) for dimension in dimensions for factor in factors]
    return {BASE: Size()} | {f"{count} {dimension}": Size(**{dimension: count}) for dimension, count in sizes}


EQUILIBRIUM_SIZES = grown("stations", "patterns", "periods", "services") | {
    "900 services": Size(periods=180, services=900),
    "100 stations, 160 patterns, 180 periods": Size(stations=100, patterns=160, periods=180),
}

EQUILIBRIUM_NOTE = f"""Synthetic corridors with the paper's costs. The paper's size is 10 stations, 16 patterns, 18 \
periods and 9 open services. One thread; an iteration is the mean of {ITERATIONS} of Frank-Wolfe, with no services \
merged. Where the paths grow, the time for each should not. *Check* compares the revenue with \
NumPy's."""

MEMORY_NOTE = """How far one exact equilibrium raises the peak memory of a fresh process, beside a single array of \
doubles over periods × patterns × stations. Memory should follow the open services, and stay below that array where it \
is large."""

SOLVE_NOTE = """The default solve of the same corridors on all cores, one run each in a fresh process, stopped after \
{} s. Several scenarios are solved by `solve_robust`; batches have their own table."""


def measure(quick: bool) -> Iterator[Table]:
    yield _equilibria(quick)
    yield _memory(quick)
    yield _solves(quick)


def _equilibria(quick: bool) -> Table:
    columns = [
        "size",
        "paths",
        "exact equilibrium",
        "an iteration",
        "for each path",
        "against the paper's size",
        "check",
    ]
    table = Table("Scale: one equilibrium", EQUILIBRIUM_NOTE, columns)
    loads = {name: synthetic_workload(size) for name, size in EQUILIBRIUM_SIZES.items()}
    calls = {name: kernel_call(load, frank_wolfe_for(ITERATIONS), merge=False) for name, load in loads.items()}
    iterations = interleaved(calls, 0 if quick else 3)
    method = FAST._replace(most_iterations=10) if quick else FAST
    exact = interleaved({name: kernel_call(load, method) for name, load in loads.items()}, 0 if quick else 4, 1)
    base_paths = services_of(loads[BASE], merge=False).paths
    for name, load in loads.items():
        services, timing = services_of(load, merge=False), iterations[name]
        growth = timing.over(iterations[BASE], base_paths / services.paths)
        table.add(
            name,
            services.paths,
            exact[name].per(),
            timing.per(ITERATIONS),
            timing.per(ITERATIONS * services.paths),
            at_most(1, f"an iteration's time for each path, {name}", growth) if services.paths > base_paths else growth,
            _against_numpy(load, services),
        )
    return table


def _against_numpy(load: Workload, services: Services) -> Agreement:
    ours = kernel_call(load, frank_wolfe_for(PAPER_ITERATIONS), merge=False)()
    return relative_difference(ours, NumpyFrankWolfe(services).run(PAPER_ITERATIONS), ROUGH_ACCURACY)


def _memory(quick: bool) -> Table:
    table = Table(
        "Scale: the memory of one equilibrium", MEMORY_NOTE, ["size", "open services", "dense array", "growth"]
    )
    *smaller, largest = EQUILIBRIUM_SIZES
    for name in [*smaller[:: len(smaller) if quick else 1], largest]:
        size = EQUILIBRIUM_SIZES[name]
        load, dense = synthetic_workload(size), 8 * size.periods * size.patterns * size.stations / MB
        megabytes, _ = call_in_child(equilibrium_growth_mb, corridor_of(load.case, load.capacity), load.trains)
        growth = Figure.of(megabytes, "MB")
        judged = at_most(dense, f"an equilibrium's memory, {name}", growth) if name == largest else growth
        table.add(name, int(np.count_nonzero(load.trains)), Figure.of(dense, "MB"), judged)
    return table


def _solves(quick: bool) -> Table:
    time_limit = 0.2 if quick else 5
    columns = ["size", "time", "stopped by", "status", "equilibria", "peak memory"]
    table = Table("Scale: the whole solve", SOLVE_NOTE.format(time_limit), columns)
    for name, size in grown("stations", "patterns", "periods", "scenarios", factors=FACTORS[quick:]).items():
        result, process = call_in_child(solve_scenarios, synthetic_workload(size).case, size.scenarios, time_limit)
        outcome = result["stop_reason"], result["status"], result["evaluations"]
        table.add(name, Figure.of(result["seconds"], "s"), *outcome, Figure.of(process.peak_mb, "MB"))
    return table
