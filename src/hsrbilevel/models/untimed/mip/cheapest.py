"""Feasible plans from the integer programme: the cheapest, and the nearest to a given one."""

from copy import copy
from dataclasses import dataclass

import numpy as np

from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.common.linear import LinearModel, Solution
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.plan import Plan
from hsrbilevel.data.sections import crossing_tonnes
from hsrbilevel.models.untimed.assignment.hold_fit import least_overload
from hsrbilevel.models.untimed.mip.made_plans import made_plans
from hsrbilevel.models.untimed.mip.plan_mip import PlanMip
from hsrbilevel.models.untimed.needs import SLACK
from hsrbilevel.models.untimed.problem import Problem

# Branching is limited by nodes, so that a result does not depend on the machine's speed.
NODES = 200
NODES_FOR_ANY_PLAN = 200_000
CUT_ROUNDS = 12
CUT_ROUNDS_FOR_ANY_PLAN = 300


@dataclass(frozen=True)
class Cheapest:
    """`least_cost` is proven: infinite if there is no feasible plan."""

    plan: Plan | None
    least_cost: float


def cheapest_plan(mip: PlanMip, workers: Workers) -> Cheapest:
    """Under shared-hold this adds cuts to the programme, which hold for every feasible plan."""
    problem = mip.problem
    if problem.case.makes_patterns:
        solution = any_solution(mip.programme, workers)
        plans = () if solution.values is None else made_plans(mip, solution.values)
        return Cheapest(next((plan for plan in plans if problem.is_feasible(plan, workers)), None), solution.bound)
    least_cost, kept, margin, roomy = -np.inf, None, 0.0, None
    for nth in range(CUT_ROUNDS_FOR_ANY_PLAN):
        if nth == 1 and problem.shares_holds:
            roomy = _roomy_plan(mip, workers)
        if roomy is not None and nth >= CUT_ROUNDS:
            break
        solution = any_solution(_narrowed(mip, kept, margin), workers)
        if kept is None and not margin:
            least_cost = max(least_cost, solution.bound)
        elif kept is not None and solution.values is None and not workers.stopped:
            kept = None
            continue
        if solution.values is None:
            break
        trains = mip.plan_of(solution.values)
        if not problem.meets_needs(trains):
            # Only the solver's tolerance let this plan through.
            margin += 1e-5
        elif not (problem.shares_holds and cut_off(mip, trains.sum(axis=0), workers)):
            return Cheapest(Plan(problem.case, trains), least_cost)
        elif nth >= CUT_ROUNDS:
            # Cuts close in slowly. Adding trains to the last plan reaches one that fits much sooner.
            kept = np.rint(solution.values[mip.trains])
    return Cheapest(roomy, least_cost)


def nearest_plan(problem: Problem, plan: Plan, feasible: Plan, workers: Workers) -> Plan:
    """A feasible plan with few trains changed. Made patterns come from the two plans; `feasible` is the last resort."""
    case, wanted = problem.case, plan.trains
    if case.pattern_rule and case.makes_patterns:
        pool = case.pattern_rule.priced(np.vstack([plan.patterns.stops, feasible.patterns.stops]))
        case, wanted = case.replace(patterns=pool), np.pad(wanted, ((0, 0), (0, len(feasible.patterns))))
    mip = PlanMip(Problem(case, problem.capacity, problem.demands), [np.arange(len(case.periods))])
    programme, wanted = mip.programme, wanted[mip.leaders]
    programme.cost = np.zeros_like(programme.cost)
    change = programme.add_columns(np.ones(wanted.shape))
    for sign in (1, -1):
        rows = programme.add_rows(sign * wanted)
        programme.set_coefficients(rows, change)
        programme.set_coefficients(rows, mip.trains, sign)
    found = cheapest_plan(mip, workers).plan
    if found is None:
        return feasible
    return Plan(problem.case, found.trains, found.patterns if problem.case.makes_patterns else None)


def fewest_trains(mip: PlanMip, workers: Workers) -> int:
    """A proven least number of trains, from the linear relaxation."""
    programme = mip.programme.relaxed()
    programme.cost = np.zeros_like(programme.cost)
    programme.cost[mip.trains] = 1
    least = programme.solve(workers).bound
    return int(np.ceil(least - 1e-6)) if np.isfinite(least) else 0


def any_solution(programme: LinearModel, workers: Workers) -> Solution:
    """A good solution if one comes easily, and otherwise the first that a long search finds."""
    solution = programme.minimise(workers, NODES)
    if solution.values is None and not solution.infeasible:
        return solution.improved_by(programme.solve(workers, NODES_FOR_ANY_PLAN, mip_max_improving_sols=1))
    return solution


def _roomy_plan(mip: PlanMip, workers: Workers) -> Plan | None:
    """Trains that skip as few stops as the limits allow, with ever more space to spare, until the freight fits."""
    problem, case = mip.problem, mip.problem.case
    busiest = crossing_tonnes(problem.demands).max()
    for room in (1, 1.2, 1.5, 2, 3):
        programme = copy(mip.programme)
        programme.cost = np.zeros_like(programme.cost)
        programme.cost[mip.trains] = 1 + (~case.patterns.stops).sum(axis=1)
        programme.set_coefficients(programme.add_rows(room * busiest / (1 + SLACK)), mip.trains, case.hold_t)
        values = programme.minimise(workers, NODES).values
        if values is None:
            break
        if problem.is_feasible(plan := Plan(case, mip.plan_of(values)), workers):
            return plan
    return None


def _narrowed(mip: PlanMip, kept: Floats | None, margin: float) -> LinearModel:
    """The programme with at least the trains `kept`, and a margin on each need that is not a whole number of trains."""
    programme = copy(mip.programme)
    programme.lower = programme.lower + margin * (programme.lower > np.floor(programme.lower))
    if kept is not None:
        programme.set_coefficients(programme.add_rows(kept[kept > 0]), mip.trains[kept > 0])
    return programme


def cut_off(mip: PlanMip, by_pattern: Ints, workers: Workers) -> bool:
    """Whether the freight fails to fit; if so, a cut now bars the plan.

    Give each pair a price per tonne. A tonne of hold earns at most the prices of pairs that it can carry one after
    another, and any plan that fits earns the price of all the freight.
    """
    case, is_cut = mip.problem.case, False
    for demand in mip.problem.demands:
        shortage = least_overload(case, by_pattern, demand, workers)
        if shortage is None:
            return True
        if not shortage.fits:
            worth = _dearest_run(case.patterns.stops, shortage.pair_price)
            mip.add_cut(worth * case.hold_t, float((shortage.pair_price * demand).sum()) / (1 + SLACK))
            is_cut = True
    return is_cut


def _dearest_run(stops: Bools, price: Floats) -> Floats:
    """By pattern: the longest path through its stops."""
    earned = np.zeros(stops.shape)
    for station in range(1, stops.shape[1]):
        arriving = (earned[:, :station] + price[:station, station] * stops[:, :station]).max(axis=1)
        earned[:, station] = np.where(stops[:, station], arriving, earned[:, station - 1])
    return earned[:, -1]
