"""What given plans are worth in the untimed model."""

import warnings
from dataclasses import replace

import numpy as np

from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.remarks import Remark, Violation
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.data.constraints import tight_limits
from hsrbilevel.data.plan import Plan, listing_patterns_of
from hsrbilevel.models.untimed.assignment.corridor import corridor_of
from hsrbilevel.models.untimed.assignment.equilibrium import EXACT, FAST, Method, value_in_bundles, value_plans
from hsrbilevel.models.untimed.assignment.hold_fit import hold_violations, least_overload
from hsrbilevel.models.untimed.assignment.loads import Loads, assign
from hsrbilevel.models.untimed.explain import plan_remarks
from hsrbilevel.models.untimed.needs import SLACK, violations
from hsrbilevel.models.untimed.problem import Problem
from hsrbilevel.results.result import Result, scenario_table

# Sweeps under shared-hold never settle if the freight only just fails to fit.
SWEEPS_BEFORE_DOUBT = 5_000


def evaluate_plan(
    case: Case,
    plan: Plan,
    capacity: str,
    formulation: str,
    method: Method,
    workers: Workers,
    fewest: int = 0,
    robust: tuple[Floats, float] | None = None,
) -> Result:
    """The result of one plan, without settings.

    `fewest` is a proven least number of trains, if one is known. `robust` gives the scenarios that the plan must
    carry, and its mean profit in them.
    """
    listing, trains = listing_patterns_of(case, plan), plan.trains
    broken = violations(listing, trains, capacity)
    if capacity == "shared-hold":
        loads, short = _assign_within_holds(listing, trains, method, workers)
        broken += short
    else:
        loads = assign(listing, trains, capacity, formulation, method, workers)
    cost = float((trains * listing.train_cost).sum())
    result = Result(
        case=case,
        settings={},
        status="infeasible" if broken else "feasible",
        plan=plan,
        cost=cost,
        violations=tuple(broken),
        stop_reason="evaluated",
    )
    if loads is None:
        return replace(result, status="infeasible", warnings=("The plan cannot carry the freight: it has no profit.",))
    demands, revenue = (case.demand[None], loads.revenue) if robust is None else (robust[0], robust[1] + cost)
    remarks: list[Remark] = []
    if not broken:
        remarks += plan_remarks.what_forces_trains(listing, trains, capacity, demands, fewest)
        remarks += tight_limits(listing, trains)
        remarks += plan_remarks.tight_quotas(listing, trains, capacity, demands.max(axis=0))
        remarks += plan_remarks.full_holds(loads) if capacity == "shared-hold" else []
    unfinished = f"The equilibrium stopped unconverged, after {loads.equilibrium.iterations:,} iterations."
    return replace(
        result,
        revenue=revenue,
        load_factor=loads.load_factor,
        break_even=cost / revenue if revenue > 0 else None,
        overloads=tuple(plan_remarks.overloads(loads, capacity)),
        explanations=(*remarks, *plan_remarks.break_even(case, revenue, cost)),
        warnings=() if loads.equilibrium.converged else (unfinished,),
        equilibrium=loads.equilibrium,
        evaluations=1,
        flows=loads.flow_table(),
        arcs=loads.arc_table(),
        convergence=loads.convergence_table(),
    )


def evaluate_robust_plan(problem: Problem, plan: Plan, method: Method, workers: Workers, fewest: int) -> Result:
    if problem.is_feasible(plan, workers):
        profits = problem.listing_patterns_of(plan).profits(plan.trains[None], method._replace(gap=1), workers)[0]
        if not np.isnan(profits).any():
            robust = problem.demands, float(profits.mean())
            result = evaluate_plan(problem.case, plan, problem.capacity, "consistent", method, workers, fewest, robust)
            return replace(result, scenarios=scenario_table(problem.names, profits))
    return Result(case=problem.case, settings={}, status="infeasible", plan=plan, stop_reason="evaluated")


def profits(case: Case, capacity: str, trains: Ints, workers: Workers) -> Floats:
    """Of plans × periods × patterns, to 1e-6 of revenue. NaN for a plan that cannot carry the freight."""
    corridor = corridor_of(case, capacity)
    values = np.full((len(trains), 1), np.nan)
    if capacity == "daily-quota":
        values[:, 0] = value_in_bundles(corridor, trains, workers)
    left = np.flatnonzero(np.isnan(values))
    if not len(left):
        return values[:, 0]
    values[left], cut_short = value_plans(corridor, trains if len(left) == len(trains) else trains[left], FAST, workers)
    for plan in left[cut_short]:
        workers.raise_if_interrupted()
        if capacity == "shared-hold":
            shortage = least_overload(case, trains[plan].sum(axis=0), case.demand, workers)
            if shortage is None or not shortage.fits:
                values[plan] = np.nan
                continue
        patient = FAST._replace(most_iterations=10 * EXACT.most_iterations)
        values[plan], unfinished = value_plans(corridor, trains[plan][None], patient, workers)
        if unfinished[0]:
            warnings.warn(f"the equilibrium of plan {plan} did not converge", RuntimeWarning, stacklevel=3)
    return values[:, 0]


def _assign_within_holds(
    case: Case, trains: Ints, method: Method, workers: Workers
) -> tuple[Loads | None, list[Violation]]:
    """Flows within the holds prove that the freight fits. Any other outcome is put to the linear programme."""
    brief = method._replace(most_iterations=min(method.most_iterations, SWEEPS_BEFORE_DOUBT))
    loads = assign(case, trains, "shared-hold", "consistent", brief, workers)
    proven = loads is not None and (loads.aboard <= loads.space[:, None] * (1 + SLACK)).all()
    if not proven and (short := hold_violations(case, trains.sum(axis=0), workers)):
        return None, short
    if loads is not None and not loads.equilibrium.converged and brief != method:
        loads = assign(case, trains, "shared-hold", "consistent", method, workers)
    return loads, []
