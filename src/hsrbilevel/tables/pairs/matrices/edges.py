"""The row and the column that label a matrix, and whether its figures line up with them."""

from collections import Counter
from itertools import islice, pairwise
from typing import NamedTuple

from hsrbilevel.common.errors import InputError
from hsrbilevel.tables.cells import Row, Sheet
from hsrbilevel.tables.headers import may_be_total
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import MOST_TITLE_ROWS
from hsrbilevel.tables.numerals import is_number


class MatrixEdges(NamedTuple):
    """The row that names the columns, the column that names the rows, and the first that may hold values."""

    sheet: Sheet
    header: Row
    side: int
    start: int


def saved_matrix(sheet: Sheet, stations: KnownNames) -> MatrixEdges | None:
    """A text that starts as a case's tables are saved, with `origin` and the whole line, needs no search."""
    header, second, *_ = *islice(sheet.rows() if sheet.delimiter else (), 2), Row(0, []), Row(0, [])
    is_saved = header.cells == ["origin", *stations.names] and "origin" not in stations and second.cell(0) in stations
    return MatrixEdges(sheet, header, 0, 1) if is_saved else None


def find_matrix(sheet: Sheet, stations: KnownNames, header: Row) -> MatrixEdges | None:
    first = next(column for column, cell in enumerate(header.cells) if cell in stations)
    below = [row for row in islice(sheet.rows(), 100 * MOST_TITLE_ROWS) if row.number > header.number]
    if sheet.delimiter and header.cells[0] != "" and all(cell in stations for cell in header.cells):
        # R, and text set out with spaces, leave out the corner cell. Only rows that are one longer prove it.
        if not any(len(row.cells) == len(header.cells) + 1 for row in below):
            return None
        header, first = Row(header.number, ["", *header.cells]), 1
    found = [(at, is_number(cell)) for row in below for at, cell in enumerate(row.cells[:first]) if cell in stations]
    # Serial numbers beside the names, and the values themselves, can pass for stations that have numbers as aliases.
    if found:
        names = Counter(at for at, is_numbered in found if not is_numbered)
        side = max(sorted(names), key=names.__getitem__) if names else min(found)[0]
        return MatrixEdges(sheet, header, side, side + 1)
    for row in below:
        for column, cell in enumerate(row.cells):
            if cell in stations and not is_number(cell) and header.cell(column) not in stations:
                return MatrixEdges(sheet, header, column, 0)
    return None


def check_alignment(edges: MatrixEdges, stations: KnownNames, body: list[Row]) -> None:
    """Refuse a triangle whose empty cells were left out, which puts its values under the wrong stations."""
    sheet, header, side, start = edges
    rows = [
        row
        for row in body
        if row.filled()[-1] >= start and not (row.cell(side) not in stations and may_be_total(row.cell(side)))
    ]
    if sheet.delimiter and not sheet.delimiter.strip(" "):
        shifted = [row for row in rows if len(row.cells) != len(header.cells)]
    else:
        across = [stations.find(cell) for cell in header.cells[start:] if cell != ""]
        down = [stations.find(row.cell(side)) for row in rows]
        # As the paper prints it, the first station has a row and no column.
        in_order = down == across[: len(down)] or down[1:] == across[: len(down) - 1]
        shrinks = all(one.filled()[-1] == other.filled()[-1] + 1 for one, other in pairwise(rows))
        shifted = rows[1:] if in_order and shrinks and len(rows) >= max(len(across) - 1, 3) else []
    if shifted:
        message = "its values do not line up with the header; put a dash or 0 in each cell that has no value"
        raise InputError(sheet.fault(message, shifted[0].number))
