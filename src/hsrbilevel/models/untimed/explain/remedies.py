"""The least change that gives a case a feasible plan."""

from collections.abc import Iterator
from copy import copy

import numpy as np

from hsrbilevel.common.frozen import Floats
from hsrbilevel.common.limits import MAX_TRAINS
from hsrbilevel.common.phrases import amount, counted, listed
from hsrbilevel.common.remarks import Remark
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.labels import pair_name
from hsrbilevel.models.untimed.explain.conflict import is_closed, periods_named
from hsrbilevel.models.untimed.mip.cheapest import CUT_ROUNDS, any_solution, cut_off
from hsrbilevel.models.untimed.mip.plan_mip import PlanMip, Requirement
from hsrbilevel.models.untimed.problem import Problem

MOST_SHOWN = 25


def remedies(problem: Problem, workers: Workers) -> Iterator[Remark]:
    """One for the limits, counted in trains and stops; and under a quota rule one for the demand, in tonnes."""
    case = problem.case
    # A service's limit that its period's hides would show again once that is raised, so such periods stay apart.
    has_limits = ((case.max_trains > 0) & (case.max_trains < MAX_TRAINS)).any(axis=1)
    mip = PlanMip(problem, [case.periods.open, np.where(has_limits, np.arange(len(case.periods)), -1)])
    limits = [each for each in mip.requirements() if each.kind in ("period", "station", "fewest", "most")]
    # Other things being equal, closed periods stay closed.
    weights = 1 + 1e-4 * np.array([each.kind == "period" and is_closed(mip, each.key[0]) for each in limits])
    changes, is_least, is_enough = _least_change(mip, workers, limits, weights, integer=True)
    if changes:
        opening = "The least change to the limits" if is_least else "A small change to the limits"
        opening = opening if is_enough else "The limits must change by at least this much"
        steps = [_loosen(mip, requirement, round(by)) for requirement, by in changes]
        yield Remark("remedy", f"{opening}: {listed(steps, MOST_SHOWN)}.")
    if problem.shares_holds or problem.case.quota_pct is None:
        return
    pairs = [each for each in mip.requirements() if each.kind == "demand"]
    quota_t = problem.case.quota_pct / 100 * problem.case.hold_t.max()
    weights = np.array([quota_t[each.key] + 1e-8 * problem.case.hold_t.max() for each in pairs])
    if changes := _least_change(mip, workers, pairs, weights, integer=False)[0]:
        steps = [_lighten(mip, requirement, by, quota_t[requirement.key]) for requirement, by in changes]
        yield Remark("remedy", f"With the limits as they are: {listed(steps, MOST_SHOWN)}.")


def _least_change(
    mip: PlanMip, workers: Workers, requirements: list[Requirement], weights: Floats, *, integer: bool
) -> tuple[list[tuple[Requirement, float]], bool, bool]:
    """By how much each requirement gives way; whether that is proven least; and whether it is proven enough."""
    problem = mip.problem
    for _ in range(4 * CUT_ROUNDS):
        programme = copy(mip.programme)
        programme.cost = np.zeros_like(programme.cost)
        give = programme.add_columns(weights, integer=integer)
        for requirement, column in zip(requirements, give, strict=True):
            programme.set_coefficients(requirement.rows, column, 1 if requirement.kind in ("demand", "fewest") else -1)
        solution = any_solution(programme, workers)
        if solution.values is None:
            return [], False, False
        given = solution.values[give]
        fleet = np.rint(solution.values[mip.trains].sum(axis=0)).astype(np.int64)
        is_enough = not problem.shares_holds or not (problem.case.makes_patterns or cut_off(mip, fleet, workers))
        if is_enough or problem.case.makes_patterns:
            break
    changes = [(each, by) for each, by in zip(requirements, given.tolist(), strict=True) if by > 1e-7]
    return changes, bool((weights * given).sum() < solution.bound + 0.9), is_enough


def _loosen(mip: PlanMip, requirement: Requirement, by: int) -> str:
    case, (kind, key, rows) = mip.problem.case, requirement
    lower, upper = mip.programme.lower[rows[0]], mip.programme.upper[rows[0]]
    if kind == "station":
        return f"allow {counted(upper + by, 'stop')} at {case.stations.names[key[0]]} (now {upper:.0f})"
    periods = periods_named(mip, key[0])
    if kind == "period" and is_closed(mip, key[0]):
        return f"open {periods} for {counted(by, 'train')}"
    if kind == "period":
        return f"allow {counted(upper + by, 'train')} in {periods} (now {upper:.0f})"
    change = f"require {counted(lower - by, 'train')}" if kind == "fewest" else f"allow {counted(upper + by, 'train')}"
    return (
        f"{change} of pattern {case.patterns.ids[key[1]]} in {periods} (now {lower if kind == 'fewest' else upper:.0f})"
    )


def _lighten(mip: PlanMip, requirement: Requirement, by: float, quota_t: float) -> str:
    problem, pair = mip.problem, requirement.key
    trains = round(mip.programme.lower[requirement.rows[0]] - by, 9)
    tonnes = problem.demands.max(axis=0)[pair]
    # Both figures are rounded to the safe side, so that they can be typed in as they stand.
    lowered = f"lower {pair_name(problem.case, *pair)} to {amount(np.floor(trains * quota_t * 100 + 1e-9) / 100)} t"
    quota = np.ceil(1e5 * tonnes / (trains * problem.case.hold_t.max())) / 1e3 if trains > 0 else np.inf
    return lowered + (f" (or raise its quota to {amount(quota)}%)" if quota <= 100 else "")
