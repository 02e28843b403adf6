"""Whether a search's answer stands up."""

from collections.abc import Mapping
from typing import Any

import hsrbilevel as hb
from benchmarks.tables import Agreement, relative_difference
from benchmarks.workloads import ACCURACY
from hsrbilevel.model.plan import plan_from_list


def revalued(case: hb.Case, plan: Any, profit: float | None) -> Agreement:
    """The plan must be feasible, and worth the profit that was claimed for it."""
    result = None if plan is None or profit is None else hb.evaluate(case, plan)
    if result is None or result.status != "feasible":
        return Agreement(float("inf"), ACCURACY)
    return relative_difference(profit, result.profit, ACCURACY, scale=result.revenue)


def revalued_json(case: hb.Case, result: Mapping[str, Any]) -> Agreement:
    return revalued(case, plan_from_list(case, result["plan"]), result["profit"])
