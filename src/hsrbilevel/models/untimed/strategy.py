"""The course of a search: a first plan and a bound, then the method asked for, then a tighter bound."""

import numpy as np

from hsrbilevel.common.workers import Workers
from hsrbilevel.data.plan import Plan
from hsrbilevel.data.settings import Settings
from hsrbilevel.models.untimed import enumeration as listing
from hsrbilevel.models.untimed import hybrid
from hsrbilevel.models.untimed.assignment.equilibrium import EXACT
from hsrbilevel.models.untimed.genetic.evolution import evolve
from hsrbilevel.models.untimed.mip.bound import tiered_relaxation, top_tariff_bound
from hsrbilevel.models.untimed.mip.cheapest import cheapest_plan, fewest_trains, nearest_plan
from hsrbilevel.models.untimed.mip.plan_mip import Master
from hsrbilevel.models.untimed.problem import Problem
from hsrbilevel.search.state import Run

FEW_SCENARIOS = 3


def search(
    master: Master, settings: Settings, run: Run, start: Plan | None, effort: float = 1.0, tighten_bound: bool = True
) -> None:
    problem, workers = master.problem, run.workers
    starts = [start] if start is not None and _take_start(master, settings, run, start) else []
    run.report("finding a first plan", 0)
    cheapest = cheapest_plan(master, workers)
    if cheapest.least_cost == np.inf and not starts:
        run.stop_reason = "infeasible"
        return
    # The literal formulation bills a tonne more than once, which the bounds do not allow for.
    has_bound = settings.formulation != "literal"
    if has_bound:
        run.lower_bound_to(top_tariff_bound(problem, max(cheapest.least_cost, 0)))
    if cheapest.plan is not None:
        run.fallback = cheapest.plan
        if start is not None and not starts:
            starts = [nearest_plan(problem, start, cheapest.plan, workers)]
            run.warnings.append("The starting plan is not feasible, so the search began from a repaired one.")
    if workers.stopped:
        return
    lists = not settings.genetics and listing.few_enough(problem)
    tiers = tiered_relaxation(problem, cheapest.least_cost) if has_bound and tighten_bound and not lists else None
    random = np.random.default_rng(settings.seed)
    if settings.genetics:
        evolve(problem, starts, run, random, settings.genetics, settings.formulation)
        if not run.records and run.fallback is not None and not workers.stopped:
            run.warnings.append("The genetic algorithm met no feasible plan: this one is the integer programme's.")
    elif lists:
        listing.list_plans(problem, run)
    else:
        if tiers is not None and tiers.is_small:
            # Where more trains, or other sizes, bring better tariffs, this plan is far from the cheapest.
            (bound, plan), tiers = tiers.solve(workers), None
            run.lower_bound_to(bound)
            starts += [plan] if plan is not None and problem.admits(plan, workers) else []
        starts += [cheapest.plan] if cheapest.plan else []
        if starts and len(problem.demands) > FEW_SCENARIOS:
            _improve_on_mean_demand(problem, starts, run, random)
        elif starts:
            hybrid.improve(problem, starts, run, random, effort * len(problem.demands))
    if tighten_bound and run.report("bounding", 1):
        run.fewest_trains = fewest_trains(master, workers)
        if tiers is not None and run.stop_reason != "bound-reached":
            run.lower_bound_to(tiers.solve(workers)[0])


def _improve_on_mean_demand(problem: Problem, starts: list[Plan], run: Run, random: np.random.Generator) -> None:
    """Search where a plan takes one equilibrium, then polish the outcome where it takes one for each scenario."""
    sketch = Run(run.workers, lambda progress: not run.report("searching", progress.done / 4))
    hybrid.improve(problem, starts, sketch, random, demands=problem.mean_demand[None])
    run.evaluations += sketch.evaluations
    best = next((plan for plan in sketch.best_first() if problem.admits(plan, run.workers)), None)
    run.fallback = best or run.fallback
    # Under shared-hold the sketch knows too little of what fits, and may have strayed.
    is_close = best is not None and best is next(sketch.best_first())
    starts = starts if best is None else [best] if is_close else [best, *starts]
    with run.part_of_progress(0.25, 1):
        effort = max(FEW_SCENARIOS, 0.15 * len(problem.demands))
        hybrid.improve(problem, starts, run, random, effort, warmth=0.1 if is_close else 1)


def _take_start(master: Master, settings: Settings, run: Run, start: Plan) -> bool:
    """Value a feasible start whatever the time limit, so that the result is never worse."""
    with Workers(1) as workers:
        is_feasible = master.problem.admits(start, workers)
        if is_feasible:
            listed = master.problem.listing_patterns_of(start)
            profit = float(listed.profits(start.trains[None], EXACT, workers, settings.formulation).mean())
            run.start = profit, start
            run.offer(start, profit)
        workers.raise_if_interrupted()
    return is_feasible
