"""Whether an answer stands up when its plan is valued anew."""

from collections.abc import Mapping
from typing import Any

import hsrbilevel as hb
from benchmarks.tables import Agreement, relative_difference
from benchmarks.workloads import ACCURACY, ROUGH_ACCURACY
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.data.plan import plan_from_list

CHECKED_PLANS = 50


def revalued(case: hb.Case, plan: Any, profit: float | None) -> Agreement:
    """The plan must be feasible, and worth the profit that was claimed for it."""
    result = None if plan is None or profit is None else hb.evaluate(case, plan)
    if result is None or result.status != "feasible":
        return Agreement(float("inf"), ACCURACY)
    return relative_difference(profit, result.profit, ACCURACY, scale=result.revenue)


def revalued_json(case: hb.Case, result: Mapping[str, Any]) -> Agreement:
    return revalued(case, plan_from_list(case, result["plan"]), result["profit"])


def roughly_exact(case: hb.Case, plans: Ints, rough_profits: Floats) -> Agreement:
    """Frank-Wolfe's profits of the first few plans, against the exact ones."""
    plans, exact = plans[:CHECKED_PLANS], hb.profits(case, plans[:CHECKED_PLANS])
    revenue = float((exact + (plans * case.train_cost).sum(axis=(1, 2))).mean())
    return relative_difference(rough_profits[:CHECKED_PLANS], exact, ROUGH_ACCURACY, scale=revenue)
