"""The words and tables of a result's page."""

from collections.abc import Iterator
from typing import Any

from hsrbilevel.common.phrases import amount, counted
from hsrbilevel.report.exhibits import Pairs, sections
from hsrbilevel.report.page import Listing, listing_of, money, render, setting_facts
from hsrbilevel.report.services import MOST_ROWS, Services
from hsrbilevel.report.timed_listings import product_listing, timetable_listing, train_listing
from hsrbilevel.report.timed_tables import WHY_LOST, freight_runs, trains_without_path, what_trains_add
from hsrbilevel.results.result import Result

_RULES = {
    "daily-quota": "A pair's quota holds over the day's total, so a single train may carry more than its share.",
    "train-quota": "A pair's quota holds on every train.",
    "shared-hold": "There are no quotas. All pairs share the hold, and no train carries more than it holds.",
}


def result_page(result: Result, pairs: Pairs) -> str:
    case, capacity = result.case, result.settings.get("capacity")
    length = case.stations.km[-1] - case.stations.km[0]
    return render(
        "result.html" if case.timing is None else "timed.html",
        result=result,
        case=case,
        extent=f"{case.stations.names[0]} → {case.stations.names[-1]} · {len(case.stations)} stations · "
        f"{amount(length)} km · {amount(case.demand.sum())} t a day{' on average' * bool(result.scenarios.height)}",
        answer=_answer(result),
        added=what_trains_add(result, digits=0),
        tiles=list(_tiles(result)),
        rule=f"Capacity rule {capacity}: {_RULES[capacity]}" if capacity in list(_RULES) else "",
        warnings=list(_warnings(result)),
        sections=sections(result, pairs),
        scenarios=listing_of(result.scenarios) if result.scenarios.height else None,
        run=list(_run(result)),
        **_listings(result),
    )


def _listings(result: Result) -> dict[str, Any]:
    if result.case.timing is None:
        return {
            "services": _services(Services(result, result.plan)) if result.plan is not None and result.trains else None
        }
    runs = freight_runs(result)
    return {
        "trains": train_listing(result, runs),
        "timetables": {run.train: timetable_listing(run) for run in runs[:MOST_ROWS]},
        "products": product_listing(result) if result.market.height else None,
        "why_lost": WHY_LOST,
    }


def _answer(result: Result) -> str:
    if result.trains is None:
        if result.status == "infeasible":
            return "No plan can meet all the constraints."
        return "No feasible plan was found, and none is proven impossible."
    trains = counted(result.trains, "train") if result.trains else "no freight trains"
    if result.profit is None:
        return trains_without_path(result) or f"A plan of {trains} cannot carry the freight."
    worth = f"a {'loss' if result.profit < 0 else 'profit'} of {money(abs(result.profit))} {result.case.currency} a day"
    if result.scenarios.height:
        worth += f", as the mean of {counted(result.scenarios.height, 'scenario')}"
    if result.status == "infeasible":
        return (
            f"This plan breaks {counted(len(result.violations), 'constraint')}. With {trains}, it would make {worth}."
        )
    if result.stop_reason == "evaluated":
        return f"This plan meets all the constraints. It runs {trains}, at {worth}."
    if result.status == "optimal":
        return f"The best plan runs {trains}, at {worth}. No plan does better."
    found = f"The best plan found runs {trains}, at {worth}."
    if result.bound is None:
        return found
    return f"{found} No plan can do more than {money(result.bound - result.profit)} {result.case.currency} better."


def _tiles(result: Result) -> Iterator[tuple[str, str]]:
    profit, revenue = ("Mean profit", "Mean revenue") if result.scenarios.height else ("Profit", "Revenue")
    for label, value in ((profit, result.profit), (revenue, result.revenue), ("Cost", result.cost)):
        if value is not None:
            yield f"{label}, {result.case.currency}", money(value)
    if result.trains is not None:
        yield "Trains", f"{result.trains:,}"
    if result.load_factor is not None:
        yield "Load factor", f"{result.load_factor:.1%}"
    if result.freight is not None and (demand := result.case.demand.sum()):
        yield "Market share", f"{1 - result.freight.lost_t / demand:.1%}"
    if result.gap is not None and result.gap <= 1:
        yield "Gap, of revenue", f"{max(result.gap, 0):.1%}"
    elif result.bound is not None and result.profit is not None:
        yield f"Gap, {result.case.currency}", money(result.bound - result.profit)


def _warnings(result: Result) -> Iterator[str]:
    yield from result.warnings
    if result.settings.get("formulation") == "literal":
        yield "The literal formulation bills a tonne once for each train of its service. It is only for comparison."
    if set_aside := result.case.demand_set_aside.sum():
        yield f"{amount(set_aside)} t a day run the other way or start and end at one station, and are not planned for."


def _services(services: Services) -> Listing:
    case = services.case
    costs = services.trains * case.train_cost[services.period, services.pattern]
    columns: dict[str, Any] = {
        "Period": [case.periods.ids[period] for period in services.period],
        "Start": [case.periods.starts[period] for period in services.period],
        "Pattern": [case.patterns.ids[pattern] for pattern in services.pattern],
        "Stops": map(str, services.stops.sum(axis=1)),
        "Trains": map(str, services.trains),
    }
    if services.result.arcs.height:
        columns["Tonnes"] = (f"{tonnes:,.1f}" for tonnes in services.loaded)
        columns["Peak load"] = (f"{share:.0%}" for share in services.aboard.max(axis=1) / services.space)
        columns["Revenue"] = map(money, services.revenue)
    columns["Cost"] = map(money, costs)
    numeric = [name not in ("Period", "Start", "Pattern") for name in columns]
    return Listing(list(columns), numeric, list(zip(*columns.values(), strict=True)))


def _run(result: Result) -> Iterator[tuple[str, str]]:
    yield "status", result.status
    if result.bound is not None:
        yield "bound", f"{money(result.bound)} {result.case.currency}"
    yield from setting_facts(result.settings)
    yield "stop reason", result.stop_reason
    yield "equilibria solved", f"{result.evaluations:,}"
    if equilibrium := result.equilibrium:
        yield "equilibrium", f"{equilibrium.method}, {counted(equilibrium.iterations, 'iteration')}"
        yield "relative gap", f"{equilibrium.relative_gap:.1e}" + ", not converged" * (not equilibrium.converged)
    yield "seconds", f"{result.seconds:,.2f}"
    yield "hsrbilevel", result.version
