"""What given plans are worth."""

from dataclasses import replace

from numpy.typing import ArrayLike

from hsrbilevel.common.checks import between, one_of, thread_count, whole
from hsrbilevel.common.frozen import Floats
from hsrbilevel.common.workers import Workers
from hsrbilevel.data import settings as options
from hsrbilevel.data.case import Case
from hsrbilevel.data.plan import Plan, plan_on, stacked_counts
from hsrbilevel.models.untimed import evaluation as untimed
from hsrbilevel.models.untimed.assignment.equilibrium import EXACT, PAPER
from hsrbilevel.results.result import Result

MOST_ITERATIONS = 10_000_000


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

    Args:
        case: What `load_case` returns.
        plan: A Plan, or whole numbers of trains as periods × patterns.
        assignment: "exact", or "frank-wolfe" for the paper's method.
        capacity: As for `solve`.
        formulation: "consistent", or "literal" for comparison with the paper.
        tolerance: The relative gap for the exact solver (1e-10), or Ω of Eq. (22) for Frank-Wolfe (1e-4).
        max_iterations: Stop there, converged or not.
    """
    capacity = options.capacity_rule(case, capacity, formulation)
    method = EXACT if one_of("assignment", assignment, options.ASSIGNMENTS) == "exact" else PAPER
    if method.frank_wolfe:
        options.refuse_timed(case, "Frank-Wolfe", "the exact assignment")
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
    plan = plan_on(case, plan)
    with Workers(1) as workers:
        if case.timing is None:
            result = untimed.evaluate_plan(case, plan, capacity, formulation, method, workers)
        else:
            from hsrbilevel.models.timed.evaluation import Accuracy
            from hsrbilevel.models.timed.model import TimedModel

            result = TimedModel(case).evaluate(plan, workers, accuracy=Accuracy(method.gap, method.most_iterations))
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

    The upper level's constraints are not checked. A plan that cannot carry the freight gets NaN, as does a timed plan
    with a train that has no path.

    Args:
        case: What `load_case` returns.
        plans: Whole numbers of trains, as plans × periods × patterns.
        capacity: As for `solve`.
        formulation: Only "consistent" is taken.
        threads: How many to use; by default one for each core.
    """
    capacity = options.capacity_rule(case, capacity, formulation)
    options.refuse_literal(formulation)
    trains = stacked_counts(case, plans)
    with Workers(thread_count(threads)) as workers:
        if case.timing is None:
            values = untimed.profits(case, capacity, trains, workers)
        else:
            from hsrbilevel.models.timed.markets import plan_profits

            values = plan_profits(case, trains, workers)
        workers.raise_if_interrupted()
    return values
