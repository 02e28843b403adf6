"""One plan for 50 scenarios, against a solve of each."""

from collections.abc import Iterator

import hsrbilevel as hb
from benchmarks.checks import revalued
from benchmarks.tables import Figure, Table, at_most
from benchmarks.timing import interleaved
from benchmarks.workloads import sampled_demands
from tests.reference.cases import known_case

# With much more, some scenario needs more trains than the stations allow, and there is no robust plan to find.
SPREAD = 0.05

NOTE = f"""Sampled scenarios of `{{}}` with a spread of {SPREAD}, on two threads. `solve_robust` includes \
planning for each scenario alone, which it reports. *Check* values the robust plan anew in every scenario."""


def measure(quick: bool) -> Iterator[Table]:
    name, count = ("tiny", 4) if quick else ("beijing-xian", 50)
    case = known_case(name)
    demands = sampled_demands(case, count, SPREAD)
    cases = [case.with_demand(demand) for demand in demands.values()]
    rivals = {
        "robust": lambda: hb.solve_robust(case, demands, threads=2),
        "singles": lambda: [hb.solve(each, threads=2).profit for each in cases],
    }
    robust, singles = interleaved(rivals, 0 if quick else 15, least_rounds=1).values()
    result = robust.answer
    if result.plan is None:
        raise RuntimeError(f"there is no robust plan to time: {result}")
    profits = zip(cases, result.scenarios["profit"], strict=True)
    columns = ["scenarios", "`solve_robust`", "a solve of each", "ratio", "mean profit", "mean of the solves", "check"]
    table = Table("One plan for many scenarios", NOTE.format(name), columns)
    table.add(
        count,
        robust.per(),
        singles.per(),
        at_most(1, f"`solve_robust` over {count} scenarios against {count} solves", robust.over(singles)),
        Figure.of(result.profit, "CNY"),
        Figure.of(sum(singles.answer) / count, "CNY"),
        max((revalued(each, result.plan, profit) for each, profit in profits), key=lambda check: check.difference),
    )
    yield table
