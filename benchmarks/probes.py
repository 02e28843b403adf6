"""What is measured in a fresh process. It imports no peer, so that the memory is the product's."""

import resource
import sys
from functools import partial

import hsrbilevel as hb
from benchmarks.kernels import NO_HALT, frank_wolfe_for, kernel_call
from benchmarks.processes import MB
from benchmarks.timing import Timing, interleaved
from benchmarks.workloads import PAPER_ITERATIONS, PLANS, sampled_demands, workload
from hsrbilevel._core import valuation
from hsrbilevel.common.frozen import Ints
from hsrbilevel.models.untimed.assignment.corridor import Corridor
from hsrbilevel.models.untimed.assignment.equilibrium import FAST


def time_this_build(seconds: float) -> dict[str, Timing]:
    """Each answer is a revenue."""
    case = workload("beijing-xian best").case
    calls = {f"exact equilibrium, {name}": kernel_call(workload(name)) for name in PLANS}
    for name in PLANS:
        calls[f"Frank-Wolfe, {name}"] = kernel_call(workload(name), frank_wolfe_for(PAPER_ITERATIONS), merge=False)
    calls["default solve, beijing-xian"] = partial(_solved_revenue, case)
    return interleaved(calls, seconds, least_rounds=1)


def _solved_revenue(case: hb.Case) -> float | None:
    return hb.solve(case, threads=1).revenue


def solve_scenarios(case: hb.Case, scenarios: int, time_limit: float) -> dict[str, object]:
    if scenarios == 1:
        return hb.solve(case, time_limit=time_limit).to_dict()
    return hb.solve_robust(case, sampled_demands(case, scenarios, 0.05), time_limit=time_limit).to_dict()


def equilibrium_growth_mb(corridor: Corridor, trains: Ints) -> float:
    """How far one exact equilibrium raises this process's peak memory."""
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    valuation.profits(corridor, trains[None], FAST._replace(most_iterations=10), NO_HALT)
    growth = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return growth * (1 if sys.platform == "darwin" else 1024) / MB
