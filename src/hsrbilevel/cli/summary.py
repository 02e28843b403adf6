"""A result as a planner reads it."""

from collections.abc import Iterable, Iterator

import numpy as np

from hsrbilevel.cli.columns import aligned, aligned_with_lists
from hsrbilevel.common.phrases import counted
from hsrbilevel.data.plan import Plan
from hsrbilevel.results.result import Result

MOST_OVERLOADS = 5
MOST_VIOLATIONS = 25

STOPPED_BY = {"time-limit": "stopped by the time limit", "interrupted": "interrupted"}


def summary(result: Result) -> Iterator[str]:
    yield f"{result.case.name}, {result.settings['capacity']}: {_verdict(result)}"
    yield from _section("", _figures(result))
    if result.case.timing is not None:
        from hsrbilevel.cli.timed_summary import timed_sections

        yield from (line for lines in timed_sections(result) for line in _section("", lines))
    elif result.plan is not None and result.trains:
        yield from _section("", _plan(result, result.plan))
    yield from _section("", _scenarios(result))
    yield from findings(result)
    effort = f"{result.evaluations:,} {'equilibrium' if result.evaluations == 1 else 'equilibria'}"
    stopped = f", {STOPPED_BY[result.stop_reason]}" if result.stop_reason in STOPPED_BY else ""
    accuracy = f"; relative gap {result.equilibrium.relative_gap:.1e}" if result.equilibrium else ""
    yield f"\n{effort} in {result.seconds:.2f} s{stopped}{accuracy}."


def findings(result: Result) -> Iterator[str]:
    title = "Broken constraints" if result.plan is not None else "These cannot all hold"
    yield from _section(title, _first([each.message for each in result.violations], MOST_VIOLATIONS))
    title = "Reasons" if result.plan is not None else "What would mend it" if result.status == "infeasible" else ""
    yield from _section(title, (f"  {each.message}" for each in result.explanations))
    title = "Overloaded trains (--capacity train-quota keeps to the quotas, and shared-hold to the holds)"
    yield from _section(title, _first([each.message for each in result.overloads], MOST_OVERLOADS))


def _verdict(result: Result) -> str:
    if result.status == "infeasible":
        return "no plan is feasible" if result.plan is None else "the plan is not feasible"
    return {"optimal": "an optimal plan", "feasible": "a feasible plan", "unknown": "no plan was found"}[result.status]


def _figures(result: Result) -> Iterator[str]:
    currency, mean = result.case.currency, "Mean " if result.scenarios.height else ""
    money = {"profit": result.profit, "revenue": result.revenue}
    rows = [
        (f"{mean}{name}".capitalize(), f"{value:,.2f}", currency) for name, value in money.items() if value is not None
    ]
    if result.cost is not None:
        rows += [("Cost", f"{result.cost:,.2f}", currency), ("Trains", f"{result.trains:,}", "")]
    if result.load_factor is not None:
        rows.append(("Load factor", f"{result.load_factor:.1%}", ""))
    if result.bound is not None:
        rows.append(("Upper bound", f"{result.bound:,.2f}", currency + _gap(result)))
    return aligned(rows, "<><")


def _gap(result: Result) -> str:
    """As a share of revenue, or in money where it is more than all of that."""
    if result.bound is None or result.profit is None or result.bound == result.profit or result.status == "optimal":
        return ""
    if result.gap is None or result.gap > 1:
        return f", {result.bound - result.profit:,.2f} above this plan"
    return f", {result.gap:.2%} of revenue above this plan"


def _plan(result: Result, plan: Plan) -> Iterator[str]:
    """The stops that all patterns share are named once, which keeps a long line's table readable."""
    used = plan.patterns.stops[plan.trains.any(axis=0)]
    shared = used.all(axis=0) & (len(used) > 1)
    names = np.array(plan.stations)
    services = [("Period", "Start", "Trains", "Pattern")]
    stops = [["Also stops at" if shared.any() else "Stops"]]
    for period, pattern in np.argwhere(plan.trains).tolist():
        when = plan.periods[period], result.case.periods.starts[period]
        services.append((*when, str(plan.trains[period, pattern]), plan.patterns.ids[pattern]))
        stops.append(names[plan.patterns.stops[pattern] & ~shared].tolist() or ["-"])
    if shared.any():
        yield f"Every train stops at {', '.join(names[shared])}."
    yield from aligned_with_lists(services, "<<><", stops)


def _scenarios(result: Result) -> Iterator[str]:
    if result.scenarios.height:
        rows = [
            (name, *("-" if np.isnan(figure) else f"{figure:,.2f}" for figure in figures))
            for name, *figures in result.scenarios.rows()
        ]
        yield f"In {counted(len(rows), 'scenario')}, against the best plan found for each alone:"
        yield from aligned([("Scenario", "Profit", "Best alone", "Given up"), *rows], "<>>>")


def _first(messages: list[str], most: int) -> Iterator[str]:
    yield from (f"  {message}" for message in messages[:most])
    if len(messages) > most:
        yield f"  and {len(messages) - most} more, which --json lists."


def _section(title: str, lines: Iterable[str]) -> Iterator[str]:
    if lines := list(lines):
        yield from ["", title, *lines] if title else ["", *lines]
