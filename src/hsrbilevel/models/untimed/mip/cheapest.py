"""Feasible plans from the integer programme: the cheapest, and the nearest to a given one."""

from copy import copy
from dataclasses import dataclass

import numpy as np

from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.common.linear import Programme, Solution
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.constraints import SLACK, crossing_tonnes
from hsrbilevel.data.plan import Plan
from hsrbilevel.models.untimed.assignment.hold_fit import least_overload
from hsrbilevel.models.untimed.mip.made_plans import made_plans
from hsrbilevel.models.untimed.mip.plan_mip import Master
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


def cheapest_plan(master: Master, workers: Workers) -> Cheapest:
    """Under shared-hold this adds cuts to the master, which hold for every feasible plan."""
    problem = master.problem
    if problem.case.makes_patterns:
        solution = any_solution(master.programme, workers)
        plans = () if solution.values is None else made_plans(master, solution.values)
        return Cheapest(next((plan for plan in plans if problem.admits(plan, workers)), None), solution.bound)
    least_cost, kept, margin, roomy = -np.inf, None, 0.0, None
    for nth in range(CUT_ROUNDS_FOR_ANY_PLAN):
        if nth == 1 and problem.shares_holds:
            roomy = _roomy_plan(master, workers)
        if roomy is not None and nth >= CUT_ROUNDS:
            break
        solution = any_solution(_narrowed(master, kept, margin), workers)
        if kept is None and not margin:
            least_cost = max(least_cost, solution.bound)
        elif kept is not None and solution.values is None and not workers.stopped:
            kept = None
            continue
        if solution.values is None:
            break
        trains = master.plan_of(solution.values)
        if not problem.meets_needs(trains):
            # Only the solver's tolerance let this plan through.
            margin += 1e-5
        elif not (problem.shares_holds and cut_off(master, trains.sum(axis=0), workers)):
            return Cheapest(Plan(problem.case, trains), least_cost)
        elif nth >= CUT_ROUNDS:
            # Cuts close in slowly. Adding trains to the last plan reaches one that fits much sooner.
            kept = np.rint(solution.values[master.trains])
    return Cheapest(roomy, least_cost)


def nearest_plan(problem: Problem, plan: Plan, feasible: Plan, workers: Workers) -> Plan:
    """A feasible plan with few trains changed. Made patterns come from the two plans; `feasible` is the last resort."""
    case, wanted = problem.case, plan.trains
    if case.pattern_rule and case.makes_patterns:
        pool = case.pattern_rule.priced(np.vstack([plan.patterns.stops, feasible.patterns.stops]))
        case, wanted = case.replace(patterns=pool), np.pad(wanted, ((0, 0), (0, len(feasible.patterns))))
    master = Master(Problem(case, problem.capacity, problem.demands), [np.arange(len(case.periods))])
    programme, wanted = master.programme, wanted[master.leaders]
    programme.cost = np.zeros_like(programme.cost)
    change = programme.add_columns(np.ones(wanted.shape))
    for sign in (1, -1):
        rows = programme.add_rows(sign * wanted)
        programme.put(rows, change)
        programme.put(rows, master.trains, sign)
    found = cheapest_plan(master, workers).plan
    if found is None:
        return feasible
    return Plan(problem.case, found.trains, found.patterns if problem.case.makes_patterns else None)


def fewest_trains(master: Master, workers: Workers) -> int:
    """A proven least number of trains, from the linear relaxation."""
    programme = master.programme.relaxed()
    programme.cost = np.isin(np.arange(len(programme.cost)), master.trains).astype(np.float64)
    least = programme.solve(workers).bound
    return int(np.ceil(least - 1e-6)) if np.isfinite(least) else 0


def any_solution(programme: Programme, workers: Workers) -> Solution:
    """A good solution if one comes easily, and otherwise the first that a long search finds."""
    solution = programme.minimise(workers, NODES)
    if solution.values is None and not solution.infeasible:
        return solution.improved_by(programme.solve(workers, NODES_FOR_ANY_PLAN, mip_max_improving_sols=1))
    return solution


def _roomy_plan(master: Master, workers: Workers) -> Plan | None:
    """Trains that skip as few stops as the limits allow, with ever more space to spare, until the freight fits."""
    problem, case = master.problem, master.problem.case
    busiest = crossing_tonnes(problem.demands).max()
    for room in (1, 1.2, 1.5, 2, 3):
        programme = copy(master.programme)
        programme.cost = np.zeros_like(programme.cost)
        programme.cost[master.trains] = 1 + (~case.patterns.stops).sum(axis=1)
        programme.put(programme.add_rows(room * busiest / (1 + SLACK)), master.trains, case.hold_t)
        values = programme.minimise(workers, NODES).values
        if values is None:
            break
        if problem.admits(plan := Plan(case, master.plan_of(values)), workers):
            return plan
    return None


def _narrowed(master: Master, kept: Floats | None, margin: float) -> Programme:
    """The master with at least the trains `kept`, and a margin on each need that is not a whole number of trains."""
    programme = copy(master.programme)
    programme.lower = programme.lower + margin * (programme.lower > np.floor(programme.lower))
    if kept is not None:
        programme.put(programme.add_rows(kept[kept > 0]), master.trains[kept > 0])
    return programme


def cut_off(master: Master, by_pattern: Ints, workers: Workers) -> bool:
    """Whether the freight fails to fit; if so, a cut now bars the plan.

    Give each pair a price per tonne. A tonne of hold earns at most the prices of pairs that it can carry one after
    another, and any plan that fits earns the price of all the freight.
    """
    case, is_cut = master.problem.case, False
    for demand in master.problem.demands:
        shortage = least_overload(case, by_pattern, demand, workers)
        if shortage is None:
            return True
        if not shortage.fits:
            worth = _dearest_run(case.patterns.stops, shortage.pair_price)
            master.add_cut(worth * case.hold_t, float((shortage.pair_price * demand).sum()) / (1 + SLACK))
            is_cut = True
    return is_cut


def _dearest_run(stops: Bools, price: Floats) -> Floats:
    """By pattern: the longest path through its stops."""
    earned = np.zeros(stops.shape)
    for station in range(1, stops.shape[1]):
        arriving = (earned[:, :station] + price[:station, station] * stops[:, :station]).max(axis=1)
        earned[:, station] = np.where(stops[:, station], arriving, earned[:, station - 1])
    return earned[:, -1]
