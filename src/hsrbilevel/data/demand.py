"""Demand in any form that Python can give it, as a matrix in the order of the stations."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from hsrbilevel.common.checks import number_problem
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.frozen import Floats, numbers
from hsrbilevel.data.labelled import column_labels, grid_by_label, is_frame, labels_of
from hsrbilevel.data.parts import Stations
from hsrbilevel.tables.cells import Reading
from hsrbilevel.tables.headers import end_named
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.words.units import TONNE, weight_named


def read_demand(
    demand: Any, stations: Stations, reading: Reading, *, reverse: bool = False
) -> tuple[Floats, list[str]]:
    """Origins × destinations in tonnes a day, and what reading found. `reverse` only turns the notes round.

    A frame that is more than a matrix of stations is read as a file would be.
    """
    is_file = isinstance(demand, str | os.PathLike)
    if not is_file and (not is_frame(demand) or _is_plain_matrix(demand, KnownNames.of(stations))):
        matrix = pair_matrix(demand, stations, "demand_t", transpose=reading.transpose)
        if reading.unit is not None:
            matrix = matrix * weight_named(reading.unit).size / TONNE.size
        return matrix / (reading.days or 1), []

    from hsrbilevel.tables.files.frames import frame_sheet
    from hsrbilevel.tables.pairs.reader import demand_notes, read_demand_file, read_demand_sheets

    if is_file:
        values = read_demand_file(demand, KnownNames.of(stations), reading)
    else:
        sheet = frame_sheet(demand, "demand_t", with_index=labels_of(demand) is not None)
        values = read_demand_sheets([sheet], KnownNames.of(stations), reading)
    return values.matrix(), demand_notes(values, reverse=reverse)


def pair_matrix(table: Any, stations: Stations, source: str, *, transpose: bool = False) -> Floats:
    """Origins × destinations, from an array, a labelled frame or {(origin, destination): value}."""
    if is_frame(table):
        axis, (rows, columns) = stations.axis, _axis_names(table, KnownNames.of(stations))
        transpose |= end_named(rows, surely=True) == "destination" or end_named(columns) == "origin"
        table = grid_by_label(table, axis, axis, source)
    elif isinstance(table, Mapping) or hasattr(table, "items"):
        first = next(iter(getattr(getattr(table, "index", None), "names", ())), None)
        transpose |= end_named(str(first or ""), surely=True) == "destination"
        table = _from_pairs(table.items(), KnownNames.of(stations), source)
    matrix = numbers(table, (len(stations),) * 2, source)
    return numbers(matrix.T, matrix.shape, source) if transpose else matrix


def _axis_names(frame: Any, stations: KnownNames) -> tuple[str, str]:
    """What a frame calls its rows and its columns. Where it has no index, its first column may name the rows."""
    rows = frame.index.name if labels_of(frame) is not None else next(iter(frame.columns), None)
    names = rows, getattr(frame.columns, "name", None)
    first, second = ("" if name is None or str(name) in stations else str(name) for name in names)
    return first, second


def _is_plain_matrix(frame: Any, stations: KnownNames) -> bool:
    """Whether it has no labels but stations, apart from the header of a first column that holds them."""
    down, across = labels_of(frame), column_labels(frame) or []
    if down is None and across and str(across[0]) not in stations:
        down, across = list(frame[across[0]]), across[1:]
    return all(str(label) in stations for label in [*(down or ()), *across])


def _from_pairs(pairs: Iterable[tuple[Any, Any]], stations: KnownNames, source: str) -> Floats:
    matrix = np.zeros((len(stations),) * 2)
    faults: dict[Fault, None] = {}
    for pair, value in pairs:
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(Fault(f"expected (origin, destination) as a key, found {pair!r}", source))
        origin, destination = map(str, pair)
        if unknown := [name for name in (origin, destination) if name not in stations]:
            faults[Fault(stations.unknown(unknown[0]), source)] = None
        elif problem := number_problem(value):
            faults[Fault(problem, source, origin, destination)] = None
        else:
            matrix[stations.find(origin), stations.find(destination)] += value
    if faults:
        raise InputError(faults)
    return matrix
