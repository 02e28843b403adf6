"""Demand, quotas and arc capacities, whether a sheet gives them as a matrix or as a list of pairs."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from hsrbilevel.common.errors import InputError
from hsrbilevel.tables.cells import Reading, Sheet
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.pairs.matrices.edges import MatrixEdges, saved_matrix
from hsrbilevel.tables.pairs.matrices.layout import MatrixLayout, matrix_layout
from hsrbilevel.tables.pairs.matrices.reader import read_matrix
from hsrbilevel.tables.pairs.measure import DEMAND, Quantity, Request
from hsrbilevel.tables.pairs.values import PairValues, tonnes
from hsrbilevel.tables.sheets import only_table, open_sheets, sheets_asked_for

# The modules that search a sheet, and those for lists, load when they are needed. A saved case needs none.
if TYPE_CHECKING:
    from hsrbilevel.tables.pairs.lists.layout import ListLayout


def find_pairs(sheet: Sheet, stations: KnownNames, quantity: Quantity, reading: Reading) -> "ListLayout | MatrixLayout":
    request = Request(stations, quantity, reading)
    if edges := saved_matrix(sheet, stations):
        return matrix_layout(edges, request)
    from hsrbilevel.tables.pairs.finder import find_shape

    shape = find_shape(sheet, stations)
    if sheet.hidden_rows:
        if reading.with_hidden is None and not reading.inside_case:
            message = f"{sheet.hidden()}; count them with --with-hidden yes, or leave them out with --with-hidden no"
            raise InputError(sheet.fault(message))
        sheet.note(f"{sheet.hidden()}; they were {'left out' if reading.with_hidden is False else 'read'}")
        if reading.with_hidden is False:
            visible = replace(sheet, rows=lambda: (row for row in sheet.rows() if row.number not in sheet.hidden_rows))
            shape = find_shape(visible, stations)
    if not isinstance(shape, MatrixEdges):
        from hsrbilevel.tables.pairs.lists.layout import list_layout

        return list_layout(shape, request)
    return matrix_layout(shape, request)


def read_pairs(layout: "ListLayout | MatrixLayout") -> PairValues:
    """The table's values. The caller must look at their `faults`."""
    if isinstance(layout, MatrixLayout):
        return read_matrix(layout)
    from hsrbilevel.tables.pairs.lists.reader import read_list

    return read_list(layout)


def read_demand_sheets(sheets: list[Sheet], stations: KnownNames, reading: Reading, path: object = None) -> PairValues:
    """From the only one that holds demand."""
    values = read_pairs(only_table(sheets, lambda sheet: find_pairs(sheet, stations, DEMAND, reading), path))
    values.faults.raise_any()
    return values


def read_demand_file(path: str | os.PathLike[str], stations: KnownNames, reading: Reading) -> PairValues:
    sheets = sheets_asked_for(open_sheets(path, reading, stations.spellings), reading, path)
    return read_demand_sheets(sheets, stations, reading, path)


def demand_notes(values: PairValues, *, reverse: bool = False, always: bool = True) -> list[str]:
    """What was read, and what will not be planned. `reverse` says that the stations are to be taken backwards."""
    demand, names = values.matrix(), values.stations.names
    if reverse:
        demand, names = demand[::-1, ::-1], names[::-1]
    planned, backwards, local = np.triu(demand, 1).sum(), np.tril(demand, -1).sum(), demand.trace()
    source, notes = values.sheet.source, []
    if always or backwards or local or values.all_notes():
        read = f"read {tonnes(demand.sum() + values.off_line)}{' a day' * (values.days != 1)}"
        start, end = divmod(int(np.triu(demand, 1).argmax()), len(names))
        largest = f"the largest pair is {names[start]} → {names[end]}, with {tonnes(demand[start, end])}"
        notes.append(
            f"{source}: {read}, of which {tonnes(planned)} run in the direction {names[0]} → {names[-1]}. "
            f"Taken from {values.taken}{f'; {largest}' * bool(planned)}."
        )
    if backwards:
        advice = "they are planned without --reverse" if reverse else "--reverse plans them"
        notes.append(f"{source}: set aside {tonnes(backwards)} that run the other way; {advice}.")
    if backwards and not planned:
        advice = "leave out" if values.reading.transpose else "use"
        notes.append(f"{source}: nothing is left to plan; if a matrix is the wrong way round, {advice} --transpose.")
    if local:
        notes.append(f"{source}: set aside {tonnes(local)} that start and end at one station.")
    return notes + values.all_notes()
