"""From what a search found to its result."""

from dataclasses import replace

from hsrbilevel.common.remarks import Remark
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.plan import Plan
from hsrbilevel.results.result import Result
from hsrbilevel.search.model import Model
from hsrbilevel.search.state import Outcome

# A plan is optimal if the bound is within this share of its revenue, which is what the equilibrium is right to.
PROOF_TOLERANCE = 1e-8
# A bound may lie below the profit by this share of revenue and cost, for HiGHS's tolerances and ours.
ROUNDING = 1e-7


def build_result(model: Model, outcome: Outcome, searched: Workers) -> Result:
    """Value the best plan exactly, and check it against every constraint once more."""
    stop_reason = searched.stop_reason or outcome.stop_reason
    with Workers(1, _seconds_to_conclude(model, searched)) as workers:
        evaluated = (_if_feasible(model, plan, workers) for plan in outcome.plans)
        result = next((each for each in evaluated if each is not None), None)
        if result is not None and outcome.start is not None and (result.profit or 0) < outcome.start.profit:
            result = _if_feasible(model, outcome.start.plan, workers) or result
        stop_reason = "interrupted" if workers.stop_reason == "interrupted" else stop_reason
    result = _without_plan(model, outcome, searched) if result is None else with_bound(result, outcome.bound)
    return replace(
        result,
        warnings=(*outcome.warnings, *result.warnings),
        stop_reason=stop_reason,
        evaluations=outcome.evaluations + result.evaluations,
        history=outcome.history,
    )


def with_bound(result: Result, bound: float | None) -> Result:
    """A bound that a feasible plan beats is wrong, and proves nothing."""
    if bound is None or result.profit is None or result.revenue is None or result.cost is None:
        return result
    if result.profit - bound > ROUNDING * (result.revenue + result.cost):
        warning = f"The upper bound, {bound:,.10g}, lay below this plan's profit, so it was dropped: nothing is proven."
        return replace(result, warnings=(*result.warnings, warning))
    is_exact = result.equilibrium is not None and result.equilibrium.converged
    is_proven = is_exact and bound - result.profit <= PROOF_TOLERANCE * result.revenue
    return replace(result, status="optimal" if is_proven else "feasible", bound=max(bound, result.profit))


def _seconds_to_conclude(model: Model, searched: Workers) -> float | None:
    """What Ctrl-C or the time limit leaves. Only a very long line needs more, and is then reported as unconverged."""
    if model.scenario_names:
        return None  # a robust plan has no profit until every scenario is solved
    if searched.stop_reason == "interrupted":
        return 1.2
    return None if searched.time_limit is None else max(1.08 * searched.time_limit - searched.seconds, 0) + 0.4


def _if_feasible(model: Model, plan: Plan, workers: Workers) -> Result | None:
    result = model.evaluate(plan, workers)
    return result if result.status == "feasible" else None


def _without_plan(model: Model, outcome: Outcome, searched: Workers) -> Result:
    result = Result(case=model.case, settings={}, status="unknown", stop_reason="")
    if outcome.stop_reason == "infeasible":
        return replace(result, status="infeasible", violations=outcome.conflict, explanations=outcome.remedies)
    cause = "The run was stopped" if searched.stop_reason else "The search gave up"
    remark = Remark("unknown", f"{cause} before it had found a feasible plan, or proved that there is none.")
    return replace(result, bound=outcome.bound, explanations=(remark,))
