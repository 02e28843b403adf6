"""A result as a planner reads it."""

import shutil
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from rich.cells import cell_len

from hsrbilevel.common.phrases import counted
from hsrbilevel.data.plan import Plan
from hsrbilevel.results.result import Result

MOST_OVERLOADS = 5
MOST_VIOLATIONS = 25
WIDTH_WITHOUT_TERMINAL = 120
NARROWEST_STOPS = 40

STOPPED_BY = {"time-limit": "stopped by the time limit", "interrupted": "interrupted"}


def summary(result: Result) -> Iterator[str]:
    yield f"{result.case.name}, {result.settings['capacity']}: {_verdict(result)}"
    yield from _section("", _figures(result))
    if result.plan is not None and result.trains:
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
        gap = f", {result.gap:.2%} of revenue above this plan" if result.gap and result.status != "optimal" else ""
        rows.append(("Upper bound", f"{result.bound:,.2f}", currency + gap))
    return aligned(rows, "<><")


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
    taken = sum(max(map(cell_len, column)) + 2 for column in zip(*services, strict=True))
    room = max(shutil.get_terminal_size((WIDTH_WITHOUT_TERMINAL, 0)).columns - taken, NARROWEST_STOPS)
    rows = [
        (*(("",) * len(service) if at else service), line)
        for service, own in zip(services, stops, strict=True)
        for at, line in enumerate(_wrapped(own, room))
    ]
    if shared.any():
        yield f"Every train stops at {', '.join(names[shared])}."
    yield from aligned(rows, "<<><<")


def _wrapped(names: Sequence[str], room: int) -> Iterator[str]:
    """A list in lines that break only between names."""
    line = names[0]
    for name in names[1:]:
        if cell_len(f"{line}, {name},") > room:
            yield f"{line},"
            line = name
        else:
            line += f", {name}"
    yield line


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


def aligned(rows: Sequence[Sequence[str]], sides: str) -> Iterator[str]:
    """Columns flush left (<) or right (>), in which a Chinese character is two cells wide."""
    # rich.table and tabulate would each add 20 ms or more to a run.
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = (cell + pad if side == "<" else pad + cell for cell, pad, side in zip(row, pads, sides, strict=True))
        yield "  ".join(cells).rstrip()
