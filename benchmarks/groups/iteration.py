"""One Frank-Wolfe iteration against NumPy, and the kernels' cost for each arc and each path."""

from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.kernels import frank_wolfe_for, kernel_call, kernel_details
from benchmarks.machine import clock_hertz
from benchmarks.peers.numpy_frank_wolfe import NumpyFrankWolfe
from benchmarks.peers.services import services_of
from benchmarks.tables import Cell, Figure, Table, at_least, relative_difference
from benchmarks.timing import Timing, interleaved
from benchmarks.workloads import PAPER_PLANS, PLANS, ROUGH_ACCURACY, Workload, workload

ITERATIONS = 500
RIVALS = "kernel", "NumPy, two sums", "NumPy, over arcs"
SPEED_UPS = dict(zip(PAPER_PLANS, (150, 100), strict=True))

AGAINST_NUMPY = f"""One thread, on the paper's network with no services merged: the mean of {ITERATIONS} iterations \
from cold, set-up included. NumPy works on dense [station][service] arrays with prefix sums, and halves the step 32 \
times as we do. The target is judged by the version that bisects on two sums, like ours; the other evaluates \
Eq. (20) over the arcs at each halving. *Check* is the distance between the revenues; ties break differently."""

UNIT_COSTS = """One thread. Frank-Wolfe runs on unmerged services, and the exact solver on merged ones, from cold to \
1e-6 of revenue, set-up included. Each figure charges the whole time to the arcs, or to the paths. Cycles are \
approximate: the time at the clock that the system reports."""


def iteration_rivals(load: Workload) -> dict[str, Callable[[], float]]:
    services = services_of(load, merge=False)
    ours = kernel_call(load, frank_wolfe_for(ITERATIONS), merge=False)
    theirs = [partial(NumpyFrankWolfe(services, over_arcs).run, ITERATIONS) for over_arcs in (False, True)]
    return dict(zip(RIVALS, [ours, *theirs], strict=True))


def measure(quick: bool) -> Iterator[Table]:
    columns = ["plan", "services", "kernel", "NumPy, two sums", "ratio", "NumPy, over arcs", "its ratio", "check"]
    table = Table("One Frank-Wolfe iteration", AGAINST_NUMPY, columns)
    for name, speed_up in SPEED_UPS.items():
        load = workload(name)
        ours, on_sums, over_arcs = interleaved(iteration_rivals(load), 0 if quick else 3).values()
        table.add(
            name,
            services_of(load, merge=False).count,
            ours.per(ITERATIONS),
            on_sums.per(ITERATIONS),
            at_least(speed_up, f"a Frank-Wolfe iteration against NumPy, {name}", on_sums.over(ours)),
            over_arcs.per(ITERATIONS),
            over_arcs.over(ours),
            relative_difference([on_sums.answer, over_arcs.answer], ours.answer, ROUGH_ACCURACY / 5),
        )
    yield table
    yield _unit_costs(quick)


def _unit_costs(quick: bool) -> Table:
    columns = ["plan", "step", "steps", "arcs", "paths", "a step", "an arc", "cycles an arc", "a path", "cycles a path"]
    table = Table("Time and cycles for each arc and each path", UNIT_COSTS, columns)
    for name in PLANS:
        load = workload(name)
        calls = {"iteration": kernel_call(load, frank_wolfe_for(ITERATIONS), merge=False), "sweep": kernel_call(load)}
        steps = {"iteration": ITERATIONS, "sweep": len(kernel_details(load)["trace"])}
        for step, timing in interleaved(calls, 0 if quick else 0.5).items():
            services, count = services_of(load, merge=step == "sweep"), steps[step]
            shares = *_time_and_cycles(timing, count * services.arcs), *_time_and_cycles(timing, count * services.paths)
            table.add(name, step, count, services.arcs, services.paths, timing.per(count), *shares)
    return table


def _time_and_cycles(timing: Timing, units: int) -> tuple[Cell, Cell]:
    seconds, hertz = timing.per(units).median, clock_hertz()
    return Figure.of(seconds, "s"), Figure.of(seconds * hertz, "") if hertz else "unknown"
