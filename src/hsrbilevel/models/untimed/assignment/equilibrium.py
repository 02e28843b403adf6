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
MOST_BUNDLED_PATHS_AT_HAND = 100_000


def value_plans(corridor: Corridor, plans: Ints, method: Method, workers: Workers) -> tuple[Floats, Bools]:
    """Profits as plans × scenarios, and which plans did not converge. NaN where the freight cannot be carried."""
    is_brief = len(plans) <= 1 or method.floor > -np.inf  # most plans fall below a floor at once
    if is_brief and np.count_nonzero(plans) * corridor.demand.size <= MOST_PATHS_AT_HAND:
        return valuation.profits(corridor, plans, method, workers.halt)
    parts = workers.map(
        lambda share: valuation.profits(corridor, plans[share], method, workers.halt), _shares(len(plans), workers)
    )
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def value_in_bundles(corridor: Corridor, plans: Ints, workers: Workers) -> Floats:
    """Profits under daily-quota, as closely as `FAST`. NaN for the plans that are left to `value_plans`."""
    if len(plans) < valuation.BUNDLE:
        return np.full(len(plans), np.nan)
    # Shares hold whole bundles, so that a plan has the same neighbours with any number of threads.
    shares = _shares(len(plans), workers, valuation.BUNDLE)
    if len(shares) == 1 and np.count_nonzero(plans) * corridor.demand.size <= MOST_BUNDLED_PATHS_AT_HAND:
        return valuation.bundled_profits(corridor, plans, FAST.tolerance, workers.halt)
    return np.concatenate(
        workers.map(
            lambda share: valuation.bundled_profits(corridor, plans[share], FAST.tolerance, workers.halt), shares
        )
    )


def _shares(plans: int, workers: Workers, unit: int = 1) -> list[slice]:
    units = -(-plans // unit)
    count = 1 if workers.threads == 1 else min(units, workers.threads * SHARES_PER_THREAD)
    ends = {units - round(units * (left / count) ** 2) for left in range(count)}
    return [slice(first * unit, end * unit) for first, end in pairwise([0, *sorted(ends or {0})])]
