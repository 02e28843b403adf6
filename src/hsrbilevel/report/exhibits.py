"""Which figures a result gets, in the order of the page."""

from collections.abc import Iterator, Sequence

from hsrbilevel.report import flow_figures, plan_figures, progress_figures
from hsrbilevel.report.marks import Exhibit
from hsrbilevel.report.services import Services
from hsrbilevel.results.result import Result

Pairs = Sequence[tuple[str, str]] | None


def exhibits(result: Result, pairs: Pairs) -> list[Exhibit]:
    return [exhibit for section in sections(result, pairs).values() for exhibit in section]


def sections(result: Result, pairs: Pairs) -> dict[str, list[Exhibit]]:
    """The figures of `plan`, `limits`, `freight` and `convergence`. A section may be empty."""
    services = Services(result, result.plan) if result.plan is not None and result.trains else None
    drawn: dict[str, list[Exhibit | None]] = {
        "plan": [plan_figures.stop_diagram(services), plan_figures.plan_grid(services)] if services else [],
        "limits": list(_limits(services)) if services else [],
        "freight": list(_freight(result, services, pairs)),
        "convergence": [progress_figures.search_progress(result), progress_figures.equilibrium_progress(result)],
    }
    return {name: list(filter(None, section)) for name, section in drawn.items()}


def _limits(services: Services) -> Iterator[Exhibit | None]:
    yield plan_figures.trains_by_period(services)
    yield plan_figures.stops_by_station(services)
    yield plan_figures.stops_by_period(services)
    yield plan_figures.quota_use(services)


def _freight(result: Result, services: Services | None, pairs: Pairs) -> Iterator[Exhibit | None]:
    case = result.case
    asked_for = None if pairs is None else flow_figures.named_pairs(case, pairs)
    if not case.demand.any():
        return
    if services is None or not result.arcs.height:
        yield flow_figures.flows_by_pair(case, carried=False)
        yield flow_figures.freight_by_section(case)
        return
    yield flow_figures.train_loads(services)
    yield flow_figures.flows_by_pair(case, carried=True)
    yield flow_figures.flows_by_service(services)
    if chosen := flow_figures.telling_pairs(services) if asked_for is None else asked_for:
        yield flow_figures.pair_flows(services, chosen)
        yield flow_figures.pair_impedance(services, chosen)
