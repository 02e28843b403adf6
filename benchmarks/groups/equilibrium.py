"""One equilibrium to 1e-6 of revenue, against general solvers; and the default solve, counted in theirs."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import hsrbilevel as hb
from benchmarks.checks import revalued
from benchmarks.kernels import kernel_call
from benchmarks.peers.quadratic import Solver, clarabel_call, piqp_call, programme_of, tuned
from benchmarks.tables import Agreement, Figure, Table, at_least, at_most
from benchmarks.timing import interleaved
from benchmarks.workloads import ACCURACY, PLANS, Workload, nearby_plans, plans_for_peers, workload
from hsrbilevel import profits

KERNEL, ONE_PLAN = "exact, kernel", "exact, `hb.profits` of one plan"
PEERS = {"PIQP": piqp_call, "Clarabel": clarabel_call}

NOTE = """From cold, one thread. PIQP and Clarabel get the services merged as ours are, flow balance at nodes (three \
non-zeros a path), and the loosest power of ten as tolerance that reaches the accuracy. Their time is set-up and \
solve, without building the matrices. The kernel's is one call on arrays that are ready. `hb.profits` also checks its \
input and builds those arrays. *Error* is a share of revenue."""

NEARBY_NOTE = """32 plans that each differ from the named one in three trains, in one call on one thread. PIQP is set \
up as above, and solves the first few of them. Times are for each plan, and *error* is the largest among those few."""


def peer_call(solver: Solver, load: Workload, quick: bool) -> Callable[[], float]:
    solve, earns = tuned(solver, load, quick).solve, programme_of(load).earns
    return lambda: float(earns @ solve())


def equilibrium_rivals(load: Workload, quick: bool) -> dict[str, Callable[[], float]]:
    """Calls that return the revenue."""

    def through_profits() -> float:
        return float(profits(load.case, load.trains[None], capacity=load.capacity, threads=1)[0]) + load.cost

    ours = {KERNEL: kernel_call(load), ONE_PLAN: through_profits}
    return ours | {name: peer_call(solver, load, quick) for name, solver in PEERS.items()}


def measure(quick: bool) -> Iterator[Table]:
    columns = ["plan", "solver", "tolerance", "time", "times as fast as PIQP", "error"]
    table = Table("One equilibrium, to 1e-6 of revenue", NOTE, columns)
    ratios: dict[str, list[Figure]] = {}
    for name in PLANS:
        load = workload(name)
        timings = interleaved(equilibrium_rivals(load, quick), 0 if quick else 1.5, 2)
        for solver, timing in timings.items():
            ratio = timings["PIQP"].over(timing)
            ratios.setdefault(solver, []).append(ratio)
            table.add(
                name,
                solver,
                f"{tuned(PEERS[solver], load, quick).tolerance:.0e}" if solver in PEERS else "",
                timing.per(),
                at_least(5, f"an equilibrium against PIQP, {name}", ratio) if solver == KERNEL else ratio,
                Agreement(load.error(timing.answer), ACCURACY),
            )
    for solver in (KERNEL, ONE_PLAN, "Clarabel"):
        mean = _geometric_mean(ratios[solver])
        judged = at_least(15, "an equilibrium against PIQP, geometric mean", mean) if solver == KERNEL else mean
        table.add("geometric mean", solver, "", "", judged)
    yield table
    yield _nearby(quick)
    yield _default_solve(quick)


def _nearby(quick: bool) -> Table:
    table = Table("Many similar plans", NEARBY_NOTE, ["near the plan", "`hb.profits`", "PIQP", "ratio", "error"])
    ratios = []
    for name in plans_for_peers(quick):
        case, plans = workload(name).case, nearby_plans(workload(name))
        few = [Workload(name, case, trains) for trains in plans[: 1 if quick or len(case.stations) > 10 else 8]]
        rivals = {
            "ours": partial(profits, case, plans, threads=1),
            "PIQP": partial(_call_each, [peer_call(piqp_call, load, quick) for load in few]),
        }
        ours, peer = interleaved(rivals, 0 if quick else 1, 2).values()
        ratios.append(peer.over(ours, len(plans) / len(few)))
        error = max(load.error(profit + load.cost) for load, profit in zip(few, ours.answer, strict=False))
        judged = at_least(15, f"`hb.profits` against PIQP, near {name}", ratios[-1])
        table.add(name, ours.per(len(plans)), peer.per(len(few)), judged, Agreement(error, ACCURACY))
    table.add("geometric mean", "", "", at_least(30, "`hb.profits` against PIQP, mean", _geometric_mean(ratios)))
    return table


def _call_each(calls: list[Callable[[], float]]) -> list[float]:
    return [call() for call in calls]


def _geometric_mean(ratios: list[Figure]) -> Figure:
    """Of the medians, of the least and of the greatest."""
    means = np.exp(np.log([(each.median, each.least, each.greatest) for each in ratios]).mean(axis=0))
    return Figure(*means.tolist(), "×", len(ratios))


def _default_solve(quick: bool) -> Table:
    load = workload("beijing-xian best")
    rivals = {"solve": partial(hb.solve, load.case, threads=2), "PIQP": peer_call(piqp_call, load, quick)}
    solve, peer = interleaved(rivals, 0 if quick else 2).values()
    note = "`hb.solve` on two threads, bound and explanations included, against PIQP on the best plan alone."
    table = Table("The default solve, in PIQP solves", note, ["case", "solve", "PIQP", "ratio", "profit", "check"])
    table.add(
        "beijing-xian",
        solve.per(),
        peer.per(),
        at_most(700, "the default solve of beijing-xian, in PIQP solves", solve.over(peer)),
        Figure.of(solve.answer.profit, "CNY"),
        revalued(load.case, solve.answer.plan, solve.answer.profit),
    )
    return table
