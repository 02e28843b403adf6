"""Feasible plans from the integer programme: the cheapest, and the nearest to a given one."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass

import numpy as np

from hsrbilevel.assignment.hold_fit import least_overload
from hsrbilevel.linear import Programme, Solution
from hsrbilevel.model.frozen import Bools, Floats, Ints
from hsrbilevel.model.limits import MAX_TRAINS
from hsrbilevel.model.plan import Plan, plan_of_trains
from hsrbilevel.search.master import Master
from hsrbilevel.search.problem import Problem
from hsrbilevel.workers import Workers

# Branching is limited by nodes, so that one seed gives one result on any machine.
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
        solution = _solve(master.programme, workers)
        plans = () if solution.values is None else _nested_plans(master, solution.values)
        return Cheapest(next((plan for plan in plans if problem.admits(plan, workers)), None), solution.bound)
    least_cost, kept, margin = -np.inf, None, 0.0
    for nth in range(CUT_ROUNDS_FOR_ANY_PLAN):
        solution = _solve(_narrowed(master, kept, margin), workers)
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
    return Cheapest(None, least_cost)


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


def _solve(programme: Programme, workers: Workers) -> Solution:
    solution = programme.minimise(workers, NODES)
    if solution.values is None and not solution.infeasible:
        return solution.improved_by(programme.solve(workers, NODES_FOR_ANY_PLAN, mip_max_improving_sols=1))
    return solution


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
            master.add_cut(worth * case.hold_t, float((shortage.pair_price * demand).sum()) / (1 + 1e-9))
            is_cut = True
    return is_cut


def _dearest_run(stops: Bools, price: Floats) -> Floats:
    """By pattern: the longest path through its stops."""
    earned = np.zeros(stops.shape)
    for station in range(1, stops.shape[1]):
        arriving = (earned[:, :station] + price[:station, station] * stops[:, :station]).max(axis=1)
        earned[:, station] = np.where(stops[:, station], arriving, earned[:, station - 1])
    return earned[:, -1]


def _nested_plans(master: Master, values: Floats) -> Iterator[Plan]:
    """The plan with the fewest stops, which is feasible under the quota rules. Then ever roomier ones."""
    case = master.problem.case
    assert case.pattern_rule is not None
    always, max_stops = case.pattern_rule.always_stop, case.stations.max_stops.clip(max=MAX_TRAINS).astype(np.int64)
    slots = np.repeat(master.groups[0], case.period_limit[master.groups[0]].clip(max=MAX_TRAINS))
    count, most = round(values[master.trains].sum()), min(len(slots), max_stops[always].min())
    yield plan_of_trains(case, slots[:count], np.arange(count)[:, None] < np.rint(values[master.stops]))
    while count <= most:
        stopping = np.minimum(max_stops, count)
        # Stations that limit their stops all share the first trains, or take turns over the whole fleet.
        for first in (0, np.cumsum(stopping) // 4, np.cumsum(stopping) // 2):
            yield plan_of_trains(case, slots[:count], (np.arange(count)[:, None] - first) % count < stopping)
        count = count + 1 if count == most else min(count + 1 + count // 8, most)
