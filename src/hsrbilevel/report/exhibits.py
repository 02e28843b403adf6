"""Which figures a result gets, in the order of the page."""

from collections.abc import Iterator, Sequence

from hsrbilevel.report import flow_figures, plan_figures, progress_figures, timed_figures
from hsrbilevel.report.diagram import time_distance_diagram
from hsrbilevel.report.flow_figures import Pair
from hsrbilevel.report.marks import Exhibit
from hsrbilevel.report.services import Services
from hsrbilevel.report.timed_tables import freight_runs
from hsrbilevel.results.result import Result

Pairs = Sequence[tuple[str, str]] | None


def exhibits(result: Result, pairs: Pairs) -> list[Exhibit]:
    return [exhibit for section in sections(result, pairs).values() for exhibit in section]


def sections(result: Result, pairs: Pairs) -> dict[str, list[Exhibit]]:
    """The figures of `plan`, `market`, `limits`, `freight` and `convergence`. A section may be empty."""
    services = Services(result, result.plan) if result.plan is not None and result.trains else None
    asked_for = None if pairs is None else flow_figures.named_pairs(result.case, pairs)
    drawn = {
        "plan": _plan(result, services),
        "market": _market(result, asked_for),
        "limits": _limits(services) if services else (),
        "freight": _freight(result, services, asked_for),
        "convergence": (progress_figures.search_progress(result), progress_figures.equilibrium_progress(result)),
    }
    return {name: [exhibit for exhibit in section if exhibit] for name, section in drawn.items()}


def _plan(result: Result, services: Services | None) -> Iterator[Exhibit | None]:
    if result.case.timing is not None:
        runs = freight_runs(result)
        yield time_distance_diagram(result.case, runs)
        yield timed_figures.train_loads(result, runs)
    elif services:
        yield plan_figures.stop_diagram(services)
        yield plan_figures.plan_grid(services)


def _market(result: Result, asked_for: list[Pair] | None) -> Iterator[Exhibit | None]:
    if result.market.height:
        yield timed_figures.market_by_product(result)
        yield timed_figures.market_by_pair(result)
        yield None if asked_for == [] else timed_figures.pair_markets(result, asked_for)


def _limits(services: Services) -> Iterator[Exhibit | None]:
    yield plan_figures.trains_by_period(services)
    yield plan_figures.stops_by_station(services)
    yield plan_figures.stops_by_period(services)
    yield plan_figures.quota_use(services)


def _freight(result: Result, services: Services | None, asked_for: list[Pair] | None) -> Iterator[Exhibit | None]:
    case = result.case
    if not case.demand.any():
        return
    # A timed result's flows are by train, and part of its demand is lost.
    if services is None or not result.arcs.height or result.market.height:
        yield flow_figures.flows_by_pair(case, carried=False)
        yield flow_figures.freight_by_section(case)
        return
    yield flow_figures.train_loads(services)
    yield flow_figures.flows_by_pair(case, carried=True)
    yield flow_figures.flows_by_service(services)
    if chosen := flow_figures.telling_pairs(services) if asked_for is None else asked_for:
        yield flow_figures.pair_flows(services, chosen)
        yield flow_figures.pair_impedance(services, chosen)
