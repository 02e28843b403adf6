"""Finding a pair table in a sheet, and telling a list of pairs from a matrix."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from hsrbilevel.tables.cells import Cell, Row, Sheet, cell_text
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import MOST_TITLE_ROWS
from hsrbilevel.tables.name_lists import pairs_in
from hsrbilevel.tables.numerals import is_number
from hsrbilevel.tables.pairs.lists.ends import ListEnds, ends_by_cells, ends_by_header, named_columns
from hsrbilevel.tables.pairs.matrices.edges import MatrixEdges, find_matrix
from hsrbilevel.tables.sheets import NoTableError
from hsrbilevel.tables.words.phrases import phrase

_SAMPLE_ROWS = 3 * MOST_TITLE_ROWS
_NO_LABELS = "its figures have no labels; name the origins down the side, and the destinations along the top"


def find_shape(sheet: Sheet, stations: KnownNames) -> ListEnds | MatrixEdges:
    top = list(islice(sheet.rows(), _SAMPLE_ROWS))
    if listed := ends_by_header(sheet, top, stations):
        return listed
    _refuse_bare_figures(sheet, top, stations)
    rows = sheet.rows()
    for row in rows:
        if sum(cell in stations for cell in row.cells) >= 2:
            first, *following = _past_titles(stations, [row, *islice(rows, MOST_TITLE_ROWS)])
            top += [row for row in [first, *following] if row.number > top[-1].number]
            if found := ends_by_cells(sheet, top, first, stations) or find_matrix(sheet, stations, first):
                return found
            break
    if parted := _with_pairs_parted(sheet, top, stations):
        return find_shape(parted, stations)
    raise _no_table(sheet, top, stations)


def _past_titles(stations: KnownNames, rows: list[Row]) -> list[Row]:
    """From the table's first row on. A title may name two stations too, as the ends of the line."""
    wider = (at for at, row in enumerate(rows) if len(named_columns(row, stations)) > 2)
    first = next(wider, 0) if len(named_columns(rows[0], stations)) == 2 else 0
    # Rows with figures are data, and are never passed over.
    return rows if any(is_number(cell) for row in rows[:first] for cell in row.cells) else rows[first:]


def _with_pairs_parted(sheet: Sheet, top: list[Row], stations: KnownNames) -> Sheet | None:
    """The sheet with two columns in place of one whose cells are like A-B."""

    def on_line(cell: Cell) -> list[tuple[str, str]]:
        return [pair for pair in pairs_in(cell_text(cell)) if all(name in stations for name in pair)]

    rows = (row for row in top if any(map(is_number, row.cells)))
    first, at = next(((row, at) for row in rows for at in row.filled() if on_line(row.cells[at])), (None, 0))
    if first is None:
        return None

    def parted() -> Iterator[Row]:
        for row in sheet.rows():
            cell = row.cell(at)
            ends: tuple[Cell, Cell] = next(iter(on_line(cell) or pairs_in(cell_text(cell))), (cell, ""))
            if row.number < first.number and not any(map(is_number, row.cells)):
                ends = ("origin", "destination") if cell != "" and len(row.filled()) > 1 else (cell, "")
            yield Row(row.number, [*map(row.cell, range(at)), *ends, *row.cells[at + 1 :]])

    return replace(sheet, rows=parted, quick_blocks=None)


def _refuse_bare_figures(sheet: Sheet, top: list[Row], stations: KnownNames) -> None:
    """Where stations are numbered, a square of figures could pass for a table with labels."""
    rows = [row for row in top if all(map(is_number, row.cells))]
    if len(rows) == len(stations) and all(len(row.cells) == len(rows) for row in rows):
        has_empty_diagonal = all(not cell_text(row.cells[at]).strip("0.,") for at, row in enumerate(rows))
        if has_empty_diagonal or (len(rows) > 3 and len(rows) == len(top)):
            raise NoTableError(sheet.fault(_NO_LABELS, rows[0].number))


def _no_table(sheet: Sheet, top: list[Row], stations: KnownNames) -> NoTableError:
    if not top:
        return NoTableError(sheet.fault("is empty"))
    naming = [row for row in top if any(cell in stations for cell in row.cells)]
    if top[1:] and all(
        len(row.filled()) > 1 and all(is_number(row.cells[at]) for at in row.filled()) for row in top[1:]
    ):
        return NoTableError(sheet.fault(_NO_LABELS, top[1].number))
    message = "found neither a matrix with stations along its top and side, nor the columns origin, destination, value"
    if len(naming) > 1 and all(len(row.filled()) == 2 for row in naming):
        advice = "each row names one station, and a pivot table needs its tabular form, with a column for each end"
        return NoTableError(sheet.fault(f"{message}; {advice}", naming[0].number))
    for row in top[:MOST_TITLE_ROWS]:
        words = [cell for cell in row.cells[1:] if cell != "" and cell not in stations and not is_number(cell)]
        if (
            words
            and len(row.filled()) > 2
            and not all(phrase(word).is_known and len(cell_text(word)) > 1 for word in words)
        ):
            return NoTableError(sheet.fault(f"{message}; {stations.unknown(words[0])}", row.number))
    return NoTableError(sheet.fault(message))
