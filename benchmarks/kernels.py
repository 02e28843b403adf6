"""Our kernels, called as the search calls them: on arrays that are ready."""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.workloads import PAPER_ITERATIONS, Workload
from hsrbilevel._core import valuation
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.data.settings import Genetics
from hsrbilevel.models.untimed.assignment.corridor import corridor_of
from hsrbilevel.models.untimed.assignment.equilibrium import FAST, PAPER, Method, value_plans

NO_HALT = np.zeros(1, dtype=np.int64)


def frank_wolfe_for(iterations: int) -> Method:
    """No step is below an Ω of zero, so every iteration is run."""
    return PAPER._replace(tolerance=0.0, most_iterations=iterations)


def kernel_call(load: Workload, method: Method = FAST, *, merge: bool = True) -> Callable[[], float]:
    """A call that finds the equilibrium from cold, and returns its revenue."""
    corridor, plans, cost = corridor_of(load.case, load.capacity, merge=merge), load.trains[None], load.cost
    return lambda: valuation.profits(corridor, plans, method, NO_HALT)[0].item() + cost


def kernel_details(load: Workload, method: Method = FAST, *, merge: bool = True) -> Any:
    return valuation.equilibrium(corridor_of(load.case, load.capacity, merge=merge), load.trains, method, NO_HALT)


def value_like_the_paper(case: Case, plans: Ints, threads: int) -> Floats:
    """Profits after the paper's number of Frank-Wolfe iterations, a population at a time, with no services merged."""
    corridor, size = corridor_of(case, "daily-quota", merge=False), Genetics().population
    with Workers(threads) as workers:
        populations = (plans[first : first + size] for first in range(0, len(plans), size))
        profits = [value_plans(corridor, each, frank_wolfe_for(PAPER_ITERATIONS), workers)[0] for each in populations]
    return np.concatenate(profits)[:, 0]
