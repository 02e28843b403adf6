"""The timed model: one equilibrium and the default solve against PIQP, and growth with the paths."""

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import hsrbilevel as hb
from benchmarks.kernels import NO_HALT
from benchmarks.machine import clock_hertz
from benchmarks.peers.timed_quadratic import tuned_piqp
from benchmarks.processes import call_in_child, run_command
from benchmarks.tables import Figure, Table, at_least, at_most, relative_difference
from benchmarks.timed_probe import value_timed_plan
from benchmarks.timing import interleaved
from benchmarks.workloads import ACCURACY
from hsrbilevel._core import market
from hsrbilevel.common.frozen import Ints
from hsrbilevel.models.timed.line import line_of
from hsrbilevel.models.timed.markets import MOST_SWEEPS
from hsrbilevel.models.timed.trains import rows_of, trains_of
from tests.reference.cases import DATA, known_plan
from tests.reference.timed_cases import TIMED, timed_case

BEST = {each["case"]: each["profit"] for each in TIMED["best"]}
PIQP_SOLVES = {"beijing-xian-timed": 20, "beijing-shanghai-timed": 40}

EQUILIBRIUM_NOTE = """From cold, one thread, dispatching included: `hb.profits` of the best plan known and of others \
as large, which share no train. PIQP gets the trains' times, the paths that are on time and could beat the rival, flow \
balance at nodes, and the loosest power of ten as tolerance that reaches the accuracy. Times are for each plan."""
SOLVE_NOTE = """`hsrbilevel solve` on all cores, timed from start to exit, against PIQP on the best plan known. \
*Above the best known* is a share of revenue."""
GROWTH_NOTE = """`hb.profits` of beijing-xian-timed without freight trains, for which so many passenger trains \
would leave no path, in a fresh process. Each ready time is split into ten, up to the limit, or each passenger train \
runs ten times, 7 minutes apart. Memory is what the call adds. Figures are multiples of those for the case as it is."""


def measure(quick: bool) -> Iterator[Table]:
    names = ["tiny-night", "beijing-xian-timed"] if quick else list(BEST)
    columns = ["case", "`hb.profits`", "PIQP", "times as fast", "error", "cycles a path and sweep"]
    equilibria = Table("One timed equilibrium, to 1e-6 of revenue", EQUILIBRIUM_NOTE, columns)
    columns = [
        "case",
        "time",
        "in PIQP solves",
        "equilibria",
        "above the best known",
        "gap to the bound",
        "peak memory",
    ]
    solves = Table("The default solve of timed cases", SOLVE_NOTE, columns)
    for name in names:
        case = timed_case(name)
        plans = _plans_that_share_no_train(case, known_plan(case, f"{name}.best").trains, 1 if quick else 3)
        results = [hb.evaluate(case, plan) for plan in plans]
        rivals = {f"PIQP {at}": tuned_piqp(result, quick) for at, result in enumerate(results)}
        ours, *peers = interleaved(
            {"ours": partial(hb.profits, case, plans, threads=1)} | rivals, 0 if quick else 2
        ).values()
        peer = replace(ours, seconds=sum(each.seconds for each in peers))
        revenues = ours.answer + [result.cost for result in results]
        equilibria.add(
            name,
            ours.per(len(plans)),
            peer.per(len(plans)),
            at_least(10, f"a timed equilibrium against PIQP, {name}", peer.over(ours)),
            relative_difference(revenues, [each.answer for each in peers], 2 * ACCURACY),
            _cycles(case, plans[0], quick),
        )
        if name in PIQP_SOLVES:
            _add_solve(solves, name, float(np.median(peers[0].seconds)), quick)
    yield from (equilibria, solves, _growth(quick))


def _plans_that_share_no_train(case: hb.Case, best: Ints, count: int) -> Ints:
    rng, plans = np.random.default_rng(0), [best]
    while len(plans) < count:
        free = np.flatnonzero((sum(plans) == 0) & (case.period_limit[:, None] > 0))
        plan = np.isin(np.arange(best.size), rng.choice(free, best.sum(), replace=False)).reshape(best.shape) * 1
        plans += [plan] * int(np.isfinite(hb.profits(case, [plan])[0]))
    return np.array(plans)


def _cycles(case: hb.Case, plan: Ints, quick: bool) -> Figure | str:
    """The kernel's whole time, charged to the paths in use at its end."""
    solver = market.Market(line_of(case), int(plan.sum()), NO_HALT)
    solver.dispatch(rows_of(trains_of(case, plan, case.patterns.stops)))

    def solve() -> int:
        solver.begin(0)
        solver.settle(ACCURACY, 1, MOST_SWEEPS)
        return solver.sweeps * len(solver.flows()[0])

    (timing,) = interleaved({"kernel": solve}, 0 if quick else 0.3).values()
    hertz = clock_hertz()
    return Figure.of(timing.seconds * hertz / timing.answer, "") if hertz else "unknown"


def _add_solve(table: Table, name: str, piqp_seconds: float, quick: bool) -> None:
    source = name if name == "beijing-xian-timed" else DATA / "cases" / name
    run = run_command("solve", source, *["--effort", 0.1] * quick)
    result = json.loads(run.output)
    lead = Figure.of(100 * (result["profit"] - BEST[name]) / result["revenue"], "%")
    table.add(
        name,
        Figure.of(run.seconds, "s"),
        at_most(
            PIQP_SOLVES[name],
            f"the default solve of {name}, in PIQP solves",
            Figure.of(run.seconds / piqp_seconds, "×"),
        ),
        result["evaluations"],
        at_least(-0.01, f"profit above the best known, {name}", lead),
        Figure.of(100 * result["gap"], "%"),
        at_most(500, f"peak memory, {name}", Figure.of(run.peak_mb, "MB")),
    )


def _growth(quick: bool) -> Table:
    case = timed_case("beijing-xian-timed")
    timing, plan = case.timing, np.zeros(case.shape, dtype=np.int64)
    ready = [hb.ReadyTime(each.time + 6 * at, each.share) for at in range(10) for each in timing.ready][:96]
    trains = [_shifted(each, 7 * at) for at in range(10) for each in timing.timetable]
    variants = {"as it is": timing, "ten times the ready times": replace(timing, ready=ready)}
    variants |= {} if quick else {"ten times the passenger trains": replace(timing, timetable=trains)}
    table, base = Table("Timed cases with more paths", GROWTH_NOTE, ["case", "paths", "time", "memory"]), None
    for label, changed in variants.items():
        variant = case.replace(timing=changed)
        figures = np.array(
            [market.path_count(line_of(variant), plan.sum()), *call_in_child(value_timed_plan, variant, plan)[0]]
        )
        if base is None:
            base = figures
            table.add(label, int(base[0]), Figure.of(base[1], "s"), Figure.of(base[2], "MB"))
            continue
        paths, time, memory = (Figure.of(each, "×") for each in figures / base)
        table.add(
            label,
            paths,
            at_most(paths.median, f"time, {label}", time),
            at_most(paths.median, f"memory, {label}", memory),
        )
    return table


def _shifted(train: hb.PassengerTrain, minutes: int) -> hb.PassengerTrain:
    calls = [hb.Call(call.station, call.arrival + minutes, call.departure + minutes) for call in train.calls]
    return hb.PassengerTrain(f"{train.name}+{minutes}", calls)
