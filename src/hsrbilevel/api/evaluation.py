"""What given plans are worth."""

import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hsrbilevel.common.checks import between, one_of, thread_count, whole
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.remarks import Remark, Violation
from hsrbilevel.common.workers import Workers
from hsrbilevel.data import settings as options
from hsrbilevel.data.case import Case
from hsrbilevel.data.constraints import SLACK, violations
from hsrbilevel.data.plan import Plan, listing_patterns_of, plan_on, train_counts
from hsrbilevel.models.untimed.assignment.corridor import corridor_of
from hsrbilevel.models.untimed.assignment.equilibrium import EXACT, FAST, PAPER, Method, value_plans
from hsrbilevel.models.untimed.assignment.hold_fit import hold_violations, least_overload
from hsrbilevel.models.untimed.assignment.loads import Loads, assign
from hsrbilevel.models.untimed.explain import plan_remarks
from hsrbilevel.results.result import Result

MOST_ITERATIONS = 10_000_000
# Sweeps under shared-hold never settle if the freight only just fails to fit.
SWEEPS_BEFORE_DOUBT = 5_000


def evaluate(
    case: Case,
    plan: Plan | ArrayLike,
    *,
    assignment: str = "exact",
    capacity: str | None = None,
    formulation: str = "consistent",
    tolerance: float | None = None,
    max_iterations: int | None = None,
) -> Result:
    """Value a plan, and list the constraints that it breaks.

    `tolerance` is the relative gap for the exact solver (1e-10), and Ω of Eq. (22) for Frank-Wolfe (1e-4).
    """
    capacity = options.capacity_rule(case, capacity, formulation)
    method = EXACT if one_of("assignment", assignment, options.ASSIGNMENTS) == "exact" else PAPER
    if method.frank_wolfe:
        options.refuse_hard_rule(capacity, "Frank-Wolfe", "the exact assignment")
    if tolerance is not None:
        tolerance = between("tolerance", tolerance, 0, 1)
        if method.frank_wolfe:
            method = method._replace(tolerance=tolerance)
        else:
            method = method._replace(tolerance=max(10 * tolerance, EXACT.tolerance), gap=tolerance)
    if max_iterations is not None:
        method = method._replace(most_iterations=whole("max_iterations", max_iterations, 1, MOST_ITERATIONS))
    settings = {"assignment": assignment, "capacity": capacity, "formulation": formulation}
    with Workers(1) as workers:
        result = appraise(case, plan_on(case, plan), capacity, formulation, method, workers)
        workers.raise_if_interrupted()
        limits = {"tolerance": tolerance, "max_iterations": method.most_iterations}
        return replace(result, settings=settings | limits, seconds=workers.seconds)


def profits(
    case: Case,
    plans: ArrayLike,
    *,
    capacity: str | None = None,
    formulation: str = "consistent",
    threads: int | None = None,
) -> Floats:
    """The profits of plans × periods × patterns, right to 1e-6 of revenue.

    The upper level's constraints are not checked. A plan that cannot carry the freight gets NaN.
    """
    capacity = options.capacity_rule(case, capacity, formulation)
    options.refuse_literal(formulation)
    trains = train_counts(plans, case.shape, many=True)
    corridor = corridor_of(case, capacity)
    with Workers(thread_count(threads)) as workers:
        values, cut_short = value_plans(corridor, trains, FAST, workers)
        for plan in np.flatnonzero(cut_short):
            workers.raise_if_interrupted()
            if capacity == "shared-hold":
                shortage = least_overload(case, trains[plan].sum(axis=0), case.demand, workers)
                if shortage is None or not shortage.fits:
                    values[plan] = np.nan
                    continue
            patient = FAST._replace(most_iterations=10 * EXACT.most_iterations)
            values[plan], unfinished = value_plans(corridor, trains[plan][None], patient, workers)
            if unfinished[0]:
                warnings.warn(f"the equilibrium of plan {plan} did not converge", RuntimeWarning, stacklevel=2)
        workers.raise_if_interrupted()
    return values[:, 0]


def appraise(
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
    broken = list(violations(listing, trains, capacity))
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
        remarks += plan_remarks.tight_limits(listing, trains, capacity, demands.max(axis=0))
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
