"""From a search that has ended to its result."""

from dataclasses import replace

import numpy as np

from hsrbilevel.api.evaluation import appraise
from hsrbilevel.common.remarks import Remark
from hsrbilevel.common.table import Table
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.plan import Plan
from hsrbilevel.data.settings import Settings
from hsrbilevel.models.untimed.assignment.equilibrium import EXACT, Method
from hsrbilevel.models.untimed.explain.conflict import conflict
from hsrbilevel.models.untimed.explain.plan_remarks import spread_of
from hsrbilevel.models.untimed.explain.remedies import remedies
from hsrbilevel.models.untimed.mip.plan_mip import Master
from hsrbilevel.models.untimed.problem import Problem
from hsrbilevel.results.result import Result
from hsrbilevel.search.state import Run

# A plan is optimal if the bound is within this share of its revenue, which is what the equilibrium is right to.
PROOF_TOLERANCE = 1e-8
# After a time limit or Ctrl-C, only the profit has to be exact, and not the flows that make no difference to it.
PROMPT = EXACT._replace(tolerance=1e-8, gap=1)


def explain_failure(master: Master, run: Run) -> None:
    if run.stop_reason == "infeasible" and run.report("explaining", 1):
        run.conflict = conflict(master, run.workers, master.problem.names)
        run.remedies = list(remedies(master.problem, run.workers))


def conclude(problem: Problem, settings: Settings, run: Run) -> Result:
    """Value the best plan exactly, and check it against every constraint once more."""
    stop_reason = run.workers.stop_reason or run.stop_reason
    method = PROMPT if run.workers.stop_reason else EXACT
    with Workers(1, _seconds_to_conclude(problem, settings, run)) as workers:
        appraised = (_appraise(problem, settings, run, plan, method, workers) for plan in run.best_first())
        result = next((each for each in appraised if each is not None), None)
        if result is not None and run.start is not None and (result.profit or 0) < run.start[0]:
            result = _appraise(problem, settings, run, run.start[1], EXACT, workers) or result
        stop_reason = "interrupted" if workers.stop_reason == "interrupted" else stop_reason
    if result is None:
        result = _without_plan(problem, run)
    elif run.bound is not None and result.profit is not None and result.revenue is not None:
        is_exact = result.equilibrium is not None and result.equilibrium.converged
        is_proven = is_exact and run.bound - result.profit <= PROOF_TOLERANCE * result.revenue
        result = replace(result, status="optimal" if is_proven else "feasible", bound=max(run.bound, result.profit))
    return replace(
        result,
        warnings=(*run.warnings, *result.warnings),
        stop_reason=stop_reason,
        evaluations=run.evaluations + result.evaluations,
        history=run.history(),
    )


def _seconds_to_conclude(problem: Problem, settings: Settings, run: Run) -> float | None:
    """What Ctrl-C or the time limit leaves. Only a very long line needs more, and is then reported as unconverged."""
    if problem.names:
        return None  # a robust plan has no worth until every scenario is solved
    if run.workers.stop_reason == "interrupted":
        return 1.2
    return None if settings.time_limit is None else max(1.08 * settings.time_limit - run.workers.seconds, 0) + 0.4


def _appraise(
    problem: Problem, settings: Settings, run: Run, plan: Plan, method: Method, workers: Workers
) -> Result | None:
    """None unless the plan is feasible."""
    arguments = problem.case, plan, settings.capacity, settings.formulation, method, workers, run.fewest_trains
    if not problem.names:
        result = appraise(*arguments)
        return result if result.status == "feasible" else None
    if not problem.admits(plan, workers):
        return None
    profits = problem.listing_patterns_of(plan).profits(plan.trains[None], method._replace(gap=1), workers)[0]
    if np.isnan(profits).any():
        return None
    alone = np.maximum([*run.best_alone, *[np.nan] * (len(profits) - len(run.best_alone))], profits)
    table = Table({"scenario": problem.names, "profit": profits, "best_alone": alone, "given_up": alone - profits})
    result = appraise(*arguments, robust=(problem.demands, float(profits.mean())))
    return replace(result, scenarios=table, explanations=(*spread_of(problem.case, table), *result.explanations))


def _without_plan(problem: Problem, run: Run) -> Result:
    if run.stop_reason == "infeasible":
        return Result(
            case=problem.case,
            settings={},
            status="infeasible",
            violations=tuple(run.conflict),
            explanations=tuple(run.remedies),
            stop_reason="",
        )
    cause = "The run was stopped" if run.workers.stop_reason else "The search gave up"
    remark = Remark("unknown", f"{cause} before it had found a feasible plan, or proved that there is none.")
    return Result(
        case=problem.case, settings={}, status="unknown", bound=run.bound, explanations=(remark,), stop_reason=""
    )
