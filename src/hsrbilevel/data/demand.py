"""Demand given in Python, as a matrix in the order of the stations."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from hsrbilevel.common.checks import number_problem
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.frozen import Floats, numbers
from hsrbilevel.common.names import name_key, station_positions, unknown_name
from hsrbilevel.data.parts import Stations


def demand_matrix(demand: Any, stations: Stations) -> Floats:
    """Origins × destinations, from an array, a labelled DataFrame or {(origin, destination): tonnes}."""
    if hasattr(demand, "columns"):
        return _from_pairs(_frame_pairs(demand), stations)
    if isinstance(demand, Mapping) or hasattr(demand, "items"):
        return _from_pairs(demand.items(), stations)
    return numbers(demand, (len(stations),) * 2, "demand_t")


def _frame_pairs(frame: Any) -> list[tuple[Any, Any]]:
    """The cells of a pandas or Polars frame, in long form or as a matrix."""
    headers = [name_key(str(column)) for column in frame.columns]
    rows = frame.to_numpy().tolist() if hasattr(frame, "index") else frame.rows()
    if len(headers) == 3 and {"origin", "destination"} < set(headers):
        origin, destination = headers.index("origin"), headers.index("destination")
        return [((row[origin], row[destination]), row[3 - origin - destination]) for row in rows]
    destinations = list(frame.columns)
    if hasattr(frame, "index") and headers[:1] != ["origin"]:
        origins = list(frame.index)
    else:
        origins, rows, destinations = [row[0] for row in rows], [row[1:] for row in rows], destinations[1:]
    return [
        ((origin, destination), tonnes)
        for origin, row in zip(origins, rows, strict=True)
        for destination, tonnes in zip(destinations, row, strict=True)
        # A matrix's blank cells arrive as None or NaN.
        if tonnes is not None and not (isinstance(tonnes, float) and np.isnan(tonnes))
    ]


def _from_pairs(pairs: Iterable[tuple[Any, Any]], stations: Stations) -> Floats:
    positions = station_positions(stations)
    matrix = np.zeros((len(stations),) * 2)
    faults: dict[Fault, None] = {}
    for pair, tonnes in pairs:
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(Fault(f"expected (origin, destination) as a key, found {pair!r}", "demand_t"))
        origin, destination = map(str, pair)
        if unknown := [name for name in (origin, destination) if name_key(name) not in positions]:
            faults[Fault(unknown_name("station", unknown[0], stations.names), "demand_t")] = None
        elif problem := number_problem(tonnes):
            faults[Fault(problem, "demand_t", origin, destination)] = None
        else:
            matrix[positions[name_key(origin)], positions[name_key(destination)]] += tonnes
    if faults:
        raise InputError(faults)
    return matrix
