"""A plan's network and demand as GMNS tables, from which any assignment tool can find the same equilibrium.

A service has an `in` and an `out` node at each stop. A station has one centroid that freight only leaves and one
that it only enters, so no path can change trains, whether or not a tool lets paths run through centroids.
"""

import os
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hsrbilevel.common.checks import one_of
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.files import content_of
from hsrbilevel.common.folders import FileSet
from hsrbilevel.common.frozen import Ints
from hsrbilevel.common.phrases import listed
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.data.labels import pair_name
from hsrbilevel.data.plan import Plan, listing_patterns_of, plan_on
from hsrbilevel.data.settings import FORMULATIONS
from hsrbilevel.models.untimed.assignment.equilibrium import EXACT
from hsrbilevel.models.untimed.assignment.loads import assign
from hsrbilevel.models.untimed.needs import offered_space
from hsrbilevel.tables.sheets import as_path
from hsrbilevel.tables.writing import csv_bytes

GMNS_VERSION = 0.96
TABLES = ("node", "link", "zone", "demand", "config")

# At 60 km/h a link's length is its free time in minutes, for tools that do not read vdf_fftt.
_SPEED = 60

# How many margins each kind of arc gains. Along any path they sum to zero.
_MARGINS = {"departing": 1, "travelling": -2, "stopping": 2, "arriving": 1}

Record = dict[str, Any]


class _Node(NamedTuple):
    role: str  # origin or destination, which are centroids; in or out
    station: int
    period: int = -1
    pattern: int = -1


class _Arc(NamedTuple):
    """Its impedance is free + slope · tonnes."""

    kind: str
    period: int
    pattern: int
    tail: _Node
    head: _Node
    free: float
    slope: float


def _earlier_export(folder: Path) -> frozenset[str]:
    is_ours = content_of(folder / "config.csv").rstrip().endswith(b",hsrbilevel")
    return _GMNS_FILES.files if is_ours else frozenset()


_GMNS_FILES = FileSet(
    files=frozenset(f"{table}.csv" for table in TABLES),
    key_file="config.csv",
    written_in=_earlier_export,
    refusal="holds something other than an earlier export ({others}); choose a new or empty folder",
)


def write_gmns(
    case: Case, plan: Plan | ArrayLike, folder: str | os.PathLike[str], formulation: str = "consistent"
) -> dict[str, int]:
    """Write node.csv, link.csv, zone.csv, demand.csv and config.csv. Returns the number of rows in each.

    BPR functions know no hard limits, so this is the equilibrium of `daily-quota`, whose flows are in `ref_volume`.
    """
    one_of("formulation", formulation, FORMULATIONS)
    plan = plan_on(case, plan)
    if case.timing is not None:
        raise InputError("a timed case cannot be exported: GMNS links have no hard holds, due times or rival")
    _GMNS_FILES.check(folder := as_path(folder))
    tables = _tables(listing_patterns_of(case, plan), plan.trains, formulation)
    _GMNS_FILES.write(folder, {f"{name}.csv": _csv(records) for name, records in tables.items()})
    return {name: len(records) for name, records in tables.items()}


def _tables(case: Case, trains: Ints, formulation: str) -> dict[str, list[Record]]:
    _check_served(case, trains)
    arcs = [arc for service in np.argwhere(trains).tolist() for arc in _arcs(case, trains, service, formulation)]
    # Tools expect the centroids first, numbered as their zones, and links in the order of their first node.
    nodes = sorted(
        {node for arc in arcs for node in (arc.tail, arc.head)},
        key=lambda node: (node.period, node.pattern, node.role == "destination", node.station, node.role),
    )
    ids = {node: number for number, node in enumerate(nodes, start=1)}
    arcs.sort(key=lambda arc: (ids[arc.tail], ids[arc.head]))
    node_records = list(_node_records(case, ids))
    config = {"dataset_name": case.name, "long_length": "kilometer", "speed": "kph", "currency": case.currency}
    return {
        "node": node_records,
        "link": list(_link_records(case, trains, formulation, arcs, ids)),
        "zone": [{"zone_id": node["zone_id"], "name": node["name"]} for node in node_records if node["zone_id"]],
        "demand": [
            {"o_zone_id": ids[_Node("origin", origin)], "d_zone_id": ids[_Node("destination", destination)]}
            | {"volume": case.demand[origin, destination]}
            for origin, destination in np.argwhere(case.demand).tolist()
        ],
        "config": [config | {"version_number": GMNS_VERSION, "written_by": "hsrbilevel"}],
    }


def _check_served(case: Case, trains: Ints) -> None:
    if not case.demand.any():
        raise InputError("the case has no demand in this direction, so there is nothing to assign")
    unserved = np.argwhere((case.demand > 0) & (offered_space(case, trains.sum(axis=0)) == 0))
    if len(unserved):
        pairs = listed([pair_name(case, *pair) for pair in unserved])
        raise InputError(Fault(f"no train serves {pairs}, so no tool could assign that freight", "plan"))


def _arcs(case: Case, trains: Ints, service: list[int], formulation: str) -> Iterator[_Arc]:
    """From the case's own figures and not the kernels' arrays, so that a tool checks those as well."""
    period, pattern = service
    stops = np.flatnonzero(case.patterns.stops[pattern]).tolist()
    travel = case.periods.travel_protection[period]
    for here, there in pairwise(stops):
        room = case.arc_capacity_kg[here, there] / 1000 * (1 if formulation == "literal" else trains[period, pattern])
        departure, stop = case.departure_protection[period, here], case.stop_protection[period, here]
        leaving, reached = _Node("out", here, period, pattern), _Node("in", there, period, pattern)
        running = case.unit_cost * case.distance[here, there] + travel
        yield _Arc(
            "departing", period, pattern, _Node("origin", here), leaving, departure, departure * case.alpha / room
        )
        yield _Arc("travelling", period, pattern, leaving, reached, running, travel * case.beta / room)
        yield _Arc("arriving", period, pattern, reached, _Node("destination", there), 0, 0)
        if here != stops[0]:
            yield _Arc(
                "stopping", period, pattern, leaving._replace(role="in"), leaving, stop, stop * case.gamma / room
            )


def _node_records(case: Case, ids: dict[_Node, int]) -> Iterator[Record]:
    """The coordinates are a diagram: kilometres across, and a line for each service between those of the centroids."""
    services = dict.fromkeys((node.period, node.pattern) for node in ids if node.period >= 0)
    lines = {service: line for line, service in enumerate(services, start=1)}
    nudge = np.diff(case.stations.km).min() / 10
    for node, number in ids.items():
        is_centroid = node.period < 0
        line = lines.get((node.period, node.pattern), 0 if node.role == "origin" else len(lines) + 1)
        yield {
            "node_id": number,
            "name": f"{case.stations.names[node.station]} ({node.role})",
            "x_coord": round(case.stations.km[node.station] + {"in": -nudge, "out": nudge}.get(node.role, 0), 9),
            "y_coord": 10 * line,
            "node_type": "centroid" if is_centroid else node.role,
            "zone_id": number if is_centroid else None,
        }


def _link_records(
    case: Case, trains: Ints, formulation: str, arcs: list[_Arc], ids: dict[_Node, int]
) -> Iterator[Record]:
    """Tools refuse a free time of zero, or put a default in its place. So the travelling arcs lend a margin."""
    margin = min(1, min(arc.free for arc in arcs if arc.kind == "travelling") / 4)
    tonnes = _equilibrium_tonnes(case, trains, formulation)
    for number, arc in enumerate(arcs, start=1):
        free_time = arc.free + _MARGINS[arc.kind] * margin
        capacity = trains[arc.period, arc.pattern] * case.hold_t[arc.pattern]
        period, pattern = case.periods.ids[arc.period], case.patterns.ids[arc.pattern]
        start, end = (case.stations.names[node.station] for node in (arc.tail, arc.head))
        yield (
            {"link_id": number, "from_node_id": ids[arc.tail], "to_node_id": ids[arc.head], "directed": 1}
            | {"length": free_time, "free_speed": _SPEED, "lanes": 1, "capacity": capacity, "facility_type": arc.kind}
            | {"vdf_fftt": free_time, "vdf_alpha": arc.slope * capacity / free_time, "vdf_beta": 1}
            | {"ref_volume": tonnes[period, pattern, arc.kind, start]}
            | {"period": period, "pattern": pattern, "from_station": start, "to_station": end}
            | {"km": case.distance[arc.tail.station, arc.head.station]}
        )


def _equilibrium_tonnes(case: Case, trains: Ints, formulation: str) -> dict[tuple[str, ...], float]:
    with Workers(1) as workers:
        loads = assign(case, trains, "daily-quota", formulation, EXACT, workers)
        workers.raise_if_interrupted()
    if loads is None:
        raise InputError(Fault("cannot carry the freight", "plan"))
    arcs = loads.arc_table()
    keys = zip(*(arcs[column].tolist() for column in ("period", "pattern", "kind", "from")), strict=True)
    return dict(zip(keys, arcs["tonnes"].tolist(), strict=True))


def _csv(records: list[Record]) -> bytes:
    """Without a byte-order mark, which many tools would take for part of the first column's name."""
    return csv_bytes([list(records[0]), *(list(record.values()) for record in records)], for_excel=False)
