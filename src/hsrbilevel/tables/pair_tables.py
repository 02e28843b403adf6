"""Demand, quotas and arc capacities, whether a sheet gives them as a matrix or as a list of pairs."""

import os
from itertools import islice

import numpy as np

from hsrbilevel.tables.cells import Reading, Row, Sheet
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import MOST_TITLE_ROWS, Layout
from hsrbilevel.tables.numerals import is_number
from hsrbilevel.tables.pair_lists import list_with_header, list_without_header, read_list
from hsrbilevel.tables.pair_matrices import MatrixLayout, find_matrix, read_matrix
from hsrbilevel.tables.pair_values import DEMAND, PairValues, Quantity, tonnes
from hsrbilevel.tables.sheets import NoTableError, only_table, open_sheets, sheets_asked_for

PairLayout = Layout | MatrixLayout


def find_pairs(sheet: Sheet, stations: KnownNames) -> PairLayout:
    if listed := list_with_header(sheet, stations):
        return listed
    rows = sheet.rows()
    for row in rows:
        if sum(cell in stations for cell in row.cells) >= 2:
            first, following = _past_titles(stations, [row, *islice(rows, MOST_TITLE_ROWS)])
            if found := list_without_header(sheet, stations, first, following) or find_matrix(sheet, stations, first):
                return found
            break
    message = "found neither a matrix with stations along its top and side, nor the columns origin, destination, value"
    for row in islice(sheet.rows(), MOST_TITLE_ROWS):
        words = [cell for cell in row.cells[1:] if cell != "" and cell not in stations and not is_number(cell)]
        if words and len(row.filled()) > 2:
            raise NoTableError(sheet.fault(f"{message}; {stations.unknown(words[0])}", row.number))
    raise NoTableError(sheet.fault(message if any(sheet.rows()) else "is empty"))


def _past_titles(stations: KnownNames, rows: list[Row]) -> tuple[Row, list[Row]]:
    """The table's first row and those after it. A title may name two stations too, as the ends of the line."""
    counts = [sum(cell in stations and not is_number(cell) for cell in row.cells) for row in rows]
    first = next((at for at, count in enumerate(counts) if count > 2), 0) if counts[0] == 2 else 0
    # Rows with figures are data, and are never passed over.
    if any(is_number(cell) for row in rows[:first] for cell in row.cells):
        first = 0
    return rows[first], rows[first + 1 :]


def read_pairs(layout: PairLayout, stations: KnownNames, quantity: Quantity, reading: Reading) -> PairValues:
    """The table's values. The caller must look at their `faults`."""
    if isinstance(layout, MatrixLayout):
        values = read_matrix(layout, stations, quantity, reading)
    else:
        values = read_list(layout, stations, quantity, reading)
    values.finish()
    values.notes[:0] = layout.sheet.notes
    return values


def read_demand_file(path: str | os.PathLike[str], stations: KnownNames, reading: Reading) -> PairValues:
    sheets = sheets_asked_for(open_sheets(path, reading, stations.spellings), reading, path)
    layout = only_table(sheets, lambda sheet: find_pairs(sheet, stations), path)
    values = read_pairs(layout, stations, DEMAND, reading)
    values.faults.raise_any()
    return values


def demand_notes(values: PairValues, *, reverse: bool = False, always: bool = True) -> list[str]:
    """What was read, and what will not be planned. `reverse` says that the stations are to be taken backwards."""
    demand, names = values.matrix(), values.source.stations.names
    if reverse:
        demand, names = demand[::-1, ::-1], names[::-1]
    planned, backwards, local = np.triu(demand, 1).sum(), np.tril(demand, -1).sum(), demand.trace()
    source, notes = values.source.sheet.source, []
    if always or backwards or local or values.notes:
        read = f"{source}: read {tonnes(demand.sum() + values.off_line)}"
        notes.append(f"{read}, of which {tonnes(planned)} run in the direction {names[0]} → {names[-1]}.")
    if backwards:
        notes.append(f"{source}: set aside {tonnes(backwards)} that run the other way; {_way_back(reverse)}.")
    if backwards and not planned:
        advice = "leave out" if values.source.reading.transpose else "use"
        notes.append(f"{source}: nothing is left to plan; if a matrix is the wrong way round, {advice} --transpose.")
    if local:
        notes.append(f"{source}: set aside {tonnes(local)} that start and end at one station.")
    return notes + values.notes


def _way_back(reverse: bool) -> str:
    return "they are planned without --reverse" if reverse else "--reverse plans them"
