"""Where plans are few, valuing them all proves which is best."""

from itertools import combinations_with_replacement
from math import comb, prod

import numpy as np

from hsrbilevel.common.frozen import Ints
from hsrbilevel.data.case import Case
from hsrbilevel.data.constraints import breaches, most_trains
from hsrbilevel.data.plan import Plan
from hsrbilevel.search.model import AllPlans, Model
from hsrbilevel.search.state import SearchState

MOST_CELLS = 3_000_000
PLANS_AT_ONCE = 512


def plans_within_limits(case: Case, most_plans: int) -> Ints | None:
    """Plans × periods × patterns: all that meet the constraints `period`, `station` and `service`, if they are few."""
    is_allowed = most_trains(case) > 0
    choices = zip(case.period_limit.tolist(), is_allowed.sum(axis=1).tolist(), strict=True)
    count = prod(comb(min(limit, most_plans + 1) + patterns, patterns) for limit, patterns in choices)
    if case.makes_patterns or count > most_plans or count * prod(case.shape) > MOST_CELLS:
        return None
    plans = np.zeros((1, *case.shape), dtype=np.int64)
    for period, limit in enumerate(case.period_limit.tolist()):
        allowed = np.flatnonzero(is_allowed[period])
        # Rising running totals up to the limit are the ways to share out at most so many trains.
        totals = np.array(list(combinations_with_replacement(range(limit + 1 if len(allowed) else 1), len(allowed))))
        rows = np.zeros((len(totals), len(case.patterns)), dtype=np.int64)
        rows[:, allowed] = np.diff(totals, prepend=0)
        plans = np.repeat(plans, len(rows), axis=0)
        plans[:, period] = np.tile(rows, (len(plans) // len(rows), 1))
    return plans.compress(breaches(case, plans).none, axis=0)


def enumerate_plans(model: Model, plans: AllPlans, state: SearchState) -> None:
    """Value plans from the most promising down, until none that is left could win."""
    workers, best = state.workers, -np.inf
    order = np.argsort(-plans.bounds, kind="stable")
    for first in range(0, len(order), PLANS_AT_ONCE):
        chosen = order[first : first + PLANS_AT_ONCE]
        chosen = chosen[plans.bounds[chosen] > best]
        if not len(chosen) or not state.report("listing", first / len(order)):
            break
        estimates = plans.estimate(plans.trains[chosen], workers)
        state.evaluations += len(chosen) * len(model.demands)
        for at in np.argsort(-estimates, kind="stable"):
            if not min(estimates[at] + plans.error, plans.bounds[chosen[at]]) > best:
                continue
            plan = Plan(model.case, plans.trains[chosen[at]])
            if model.is_feasible(plan, workers):
                profit = float(model.profits(plan, workers).mean())
                if not workers.stopped:
                    best = max(best, profit)
                    state.update_incumbent(plan, profit)
        if np.isfinite(estimates).any():
            state.end_generation(float(np.nanmean(estimates)))
    if not workers.stopped:
        state.tighten_upper_bound(best)
        state.stop_reason = "listed"
