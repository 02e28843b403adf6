"""Solving equilibria: how closely, and many at once."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hsrbilevel._core import valuation
from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.common.workers import Workers
from hsrbilevel.models.untimed.assignment.corridor import Corridor


class Method(NamedTuple):
    frank_wolfe: bool
    tolerance: float  # Frank-Wolfe's Ω; for the exact solver, the error allowed as a share of revenue
    gap: float  # the relative gap that the exact solver must also reach; 1 asks for none
    most_iterations: int
    floor: float = -np.inf  # Frank-Wolfe leaves a plan, with a rough profit, once it is plainly worth less than this


PAPER = Method(True, 1e-4, 1, 10_000)
FAST = Method(False, 1e-6, 1, 100_000)
EXACT = Method(False, 1e-9, 1e-10, 100_000)

# Plans differ in cost, so each thread takes several shares. They get smaller, so that the threads end together.
SHARES_PER_THREAD = 5
# So little work is done in the caller's thread, sooner than another could be woken.
MOST_PATHS_AT_HAND = 20_000


def value_plans(corridor: Corridor, plans: Ints, method: Method, workers: Workers) -> tuple[Floats, Bools]:
    """Profits as plans × scenarios, and which plans did not converge. NaN where the freight cannot be carried."""
    if len(plans) <= 1 and np.count_nonzero(plans) * corridor.demand.size <= MOST_PATHS_AT_HAND:
        return valuation.profits(corridor, plans, method, workers.halt)
    shares = 1 if workers.threads == 1 else max(min(len(plans), workers.threads * SHARES_PER_THREAD), 1)
    ends = len(plans) - np.rint(len(plans) * np.linspace(1, 0, shares + 1) ** 2).astype(int)
    parts = workers.map(
        lambda span: valuation.profits(corridor, plans[span[0] : span[1]], method, workers.halt), pairwise(ends)
    )
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
