"""Where plans are few, valuing them all proves which is best."""

from itertools import combinations_with_replacement
from math import comb, prod

import numpy as np

from hsrbilevel.common.frozen import Ints
from hsrbilevel.data.constraints import offered_space
from hsrbilevel.data.plan import Plan
from hsrbilevel.models.untimed.assignment.equilibrium import EXACT, FAST
from hsrbilevel.models.untimed.problem import Problem
from hsrbilevel.search.state import Run

MOST_PLANS = 100_000
MOST_CELLS = 3_000_000
PLANS_AT_ONCE = 512


def few_enough(problem: Problem) -> bool:
    case = problem.case
    choices = zip(case.period_limit.tolist(), (problem.most_trains > 0).sum(axis=1).tolist(), strict=True)
    count = prod(comb(min(limit, MOST_PLANS) + patterns, patterns) for limit, patterns in choices)
    return not case.makes_patterns and count <= MOST_PLANS and count * prod(case.shape) <= MOST_CELLS


def list_plans(problem: Problem, run: Run) -> None:
    """Value plans from the most promising down, until none that is left could win."""
    case, workers = problem.case, run.workers
    plans = _feasible_plans(problem)
    cost = (plans * case.train_cost).sum(axis=(1, 2))
    promise = np.where(plans > 0, case.tariff, 0).max(axis=(1, 2)) * problem.tonne_km - cost
    order = np.argsort(-promise, kind="stable")
    error = 10 * FAST.tolerance * problem.top_tariff * problem.tonne_km
    best = -np.inf
    for first in range(0, len(order), PLANS_AT_ONCE):
        chosen = order[first : first + PLANS_AT_ONCE]
        chosen = chosen[promise[chosen] > best]
        if not len(chosen) or not run.report("listing", first / len(order)):
            break
        rough = problem.profits(plans[chosen], FAST, workers).mean(axis=1)
        run.evaluations += len(chosen) * len(problem.demands)
        for at in np.argsort(-rough, kind="stable"):
            if not min(rough[at] + error, promise[chosen[at]]) > best:
                continue
            plan = Plan(case, plans[chosen[at]])
            if problem.admits(plan, workers):
                profit = float(problem.profits(plan.trains[None], EXACT, workers).mean())
                if not workers.stopped:
                    best = max(best, profit)
                    run.offer(plan, profit)
        if np.isfinite(rough).any():
            run.end_generation(float(np.nanmean(rough)))
    if not workers.stopped:
        run.lower_bound_to(best)
        run.stop_reason = "listed"


def _feasible_plans(problem: Problem) -> Ints:
    """Plans × periods × patterns: those that meet every constraint, but perhaps `hold`."""
    case = problem.case
    patterns = len(case.patterns)
    plans = np.zeros((1, *case.shape), dtype=np.int64)
    for period, limit in enumerate(case.period_limit.tolist()):
        allowed = np.flatnonzero(problem.most_trains[period])
        # Rising running totals up to the limit are the ways to share out at most so many trains.
        totals = np.array(list(combinations_with_replacement(range(limit + 1 if len(allowed) else 1), len(allowed))))
        rows = np.zeros((len(totals), patterns), dtype=np.int64)
        rows[:, allowed] = np.diff(totals, prepend=0)
        plans = np.repeat(plans, len(rows), axis=0)
        plans[:, period] = np.tile(rows, (len(plans) // len(rows), 1))
    plans = plans[problem.keeps_limits(plans)]
    fleets, fleet = np.unique(plans.sum(axis=1), axis=0, return_inverse=True)
    enough = np.array([(offered_space(case, each) >= problem.needed).all() for each in fleets], dtype=bool)
    return plans.compress(enough[fleet.ravel()], axis=0)
