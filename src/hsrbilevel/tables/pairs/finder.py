"""Finding a pair table in a sheet, and telling a list of pairs from a matrix."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from hsrbilevel.common.errors import InputError
from hsrbilevel.tables.cells import Cell, Row, Sheet, cell_text, column_letters, shown
from hsrbilevel.tables.headers import end_named, heads, is_unit
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import MOST_TITLE_ROWS
from hsrbilevel.tables.name_lists import pairs_in
from hsrbilevel.tables.numerals import is_number
from hsrbilevel.tables.pairs.matrix_layout import MatrixEdges, find_matrix
from hsrbilevel.tables.sheets import NoTableError
from hsrbilevel.tables.words.phrases import phrase

_SAMPLE_ROWS = 3 * MOST_TITLE_ROWS
_NAME_NO_STATION = ("date", "day", "month", "year", "time", "weight", "freight", "grams", "count", "price", "other")


class ListEnds(NamedTuple):
    """The columns of origins and destinations. `header` may have no cells, and `top` is the sheet's first rows."""

    sheet: Sheet
    top: list[Row]
    header: Row
    origin: int
    destination: int


def find_shape(sheet: Sheet, stations: KnownNames) -> ListEnds | MatrixEdges:
    top = list(islice(sheet.rows(), _SAMPLE_ROWS))
    if listed := _ends_by_header(sheet, top, stations):
        return listed
    _refuse_bare_figures(sheet, top, stations)
    rows = sheet.rows()
    for row in rows:
        if sum(cell in stations for cell in row.cells) >= 2:
            first, *following = _past_titles(stations, [row, *islice(rows, MOST_TITLE_ROWS)])
            top += [row for row in [first, *following] if row.number > top[-1].number]
            if found := _ends_by_cells(sheet, top, first, stations) or find_matrix(sheet, stations, first):
                return found
            break
    if parted := _with_pairs_parted(sheet, top, stations):
        return find_shape(parted, stations)
    raise _no_table(sheet, top, stations)


def _ends_by_header(sheet: Sheet, top: list[Row], stations: KnownNames) -> ListEnds | None:
    """Under the last row, before the data, whose words name both ends."""
    found = None
    for at, row in enumerate(top[:MOST_TITLE_ROWS]):
        if found and any(row.cell(end) in stations or is_number(row.cell(end)) for end in found[3:]):
            break
        if len(_named(row, stations)) > 2:
            break
        words = [cell for cell in row.cells if cell != "" and not is_number(cell) and cell not in stations]
        if len(words) < 2 or len(row.filled()) < 3 or sum(cell in stations for cell in row.cells) >= 2:
            continue
        if all(end_named(cell) for cell in words) and len({*words}) == 2 == len({*row.cells} - {""}):
            continue
        below = top[at + 1 :]
        header = _with_row_names(sheet, row, below, stations)
        origin, destination = (_end_column(header, below, end, stations) for end in ("origin", "destination"))
        if origin and destination and (min(origin[0], destination[0]) or not _has_pairs(below, stations)):
            found = ListEnds(sheet, top, header, origin[1], destination[1])
    return found


def _with_row_names(sheet: Sheet, header: Row, below: list[Row], stations: KnownNames) -> Row:
    """R leaves its column of row names out of the header."""
    is_short = sheet.delimiter and all(len(row.cells) == len(header.cells) + 1 for row in below)
    shifted = [at + 1 for at, cell in enumerate(header.cells) if end_named(cell)]
    if is_short and any(_named(row, stations) == shifted for row in below):
        return Row(header.number, ["", *header.cells])
    return header


def _end_column(header: Row, below: list[Row], end: str, stations: KnownNames) -> tuple[int, int] | None:
    """The column that the header gives to this end, after the number of stations in it."""
    ranked = []
    for column, cell in enumerate(header.cells):
        if cell not in stations and end_named(cell) == end and not phrase(cell).has(*_NAME_NO_STATION):
            count = sum(row.cell(column) in stations for row in below)
            if count or phrase(cell).is_known:
                ranked.append((count > 0, heads(cell, end), count, -column))
    return (max(ranked)[2], -max(ranked)[3]) if ranked else None


def _has_pairs(rows: list[Row], stations: KnownNames) -> bool:
    return any(len(_named(row, stations)) >= 2 for row in rows)


def _named(row: Row, stations: KnownNames) -> list[int]:
    """The columns with a station's name. A number may as well be a figure."""
    return [column for column, cell in enumerate(row.cells) if cell and not is_number(cell) and cell in stations]


def _past_titles(stations: KnownNames, rows: list[Row]) -> list[Row]:
    """From the table's first row on. A title may name two stations too, as the ends of the line."""
    wider = (at for at, row in enumerate(rows) if len(_named(row, stations)) > 2)
    first = next(wider, 0) if len(_named(rows[0], stations)) == 2 else 0
    # Rows with figures are data, and are never passed over.
    return rows if any(is_number(cell) for row in rows[:first] for cell in row.cells) else rows[first:]


def _ends_by_cells(sheet: Sheet, top: list[Row], first: Row, stations: KnownNames) -> ListEnds | None:
    """The list of which `first`, the first row to name two stations, is a row; or None if it heads a matrix."""
    above, below = [row for row in top if row.number < first.number], [row for row in top if row.number > first.number]
    named = _named(first, stations)
    ends = named[:2] if len(named) >= 2 else first.filled()[:2]
    while above and (all(map(is_unit, above[-1].cells)) or _is_like(above[-1], first, ends)):
        above.pop()
    header = above[-1] if above and all(above[-1].cell(end) != "" for end in ends[-1:]) else Row(0, [])
    is_headed = len({*header.cells} - {""}) >= 3 and not any(map(is_number, header.cells))
    if len(named) < 2:
        ends = [at for at in first.filled() if _may_be_end(first.cells[at], header.cell(at), is_headed, stations)][:2]
    if len(ends) < 2 or not all(first.cells[end] in stations for end in ends):
        return None
    after = [first.cells[at] for at in first.filled() if at > ends[1]]
    has_side = any(at < ends[0] for row in below for at in _named(row, stations))
    if len(named) >= 2:
        has_names = (set(ends) <= set(_named(row, stations)) for row in below)
        is_list = not has_side and (any(has_names) or (any(map(is_number, after)) and len(named) == 2))
    else:
        has_side = any(cell in stations for row in below for cell in row.cells[: ends[0]])
        is_header = bool(after) and (not is_number(after[0]) or (len(after) > 1 and after[0] in stations))
        is_list = (is_headed and bool(after)) or not (has_side or is_header)
    if not is_list:
        return None
    if len(named) > 2 and any(len(_named(row, stations)) > 2 for row in below):
        letters = ", ".join(map(column_letters, named))
        raise InputError(sheet.fault(f"the columns {letters} all name stations; head two 'origin' and 'destination'"))
    words = [end_named(header.cell(end)) for end in ends]
    if any(header.cell(end) == "" for end in ends):
        header = Row(above[-1].number if above else 0, [])
    elif words[0] == "destination" or words[1] == "origin":
        ends.reverse()
    elif not any(words):
        sheet.note(f"the column {shown(header.cell(ends[0]))} was taken for the origins")
    return ListEnds(sheet, top, header, *ends)


def _is_like(row: Row, first: Row, ends: list[int]) -> bool:
    figures = (at for at, cell in enumerate(first.cells) if is_number(cell) and at not in ends)
    return all(row.cell(end) != "" for end in ends) and any(is_number(row.cell(at)) for at in figures)


def _may_be_end(cell: Cell, heading: Cell, is_headed: bool, stations: KnownNames) -> bool:
    said = phrase(heading)
    is_serial = heading == "" or (said.is_known and said.roles == {"id"})
    return (cell in stations or is_number(cell)) and not (is_headed and (is_serial or said.has(*_NAME_NO_STATION)))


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


_NO_LABELS = "its figures have no labels; name the origins down the side, and the destinations along the top"


def _no_table(sheet: Sheet, top: list[Row], stations: KnownNames) -> NoTableError:
    if not top:
        return NoTableError(sheet.fault("is empty"))
    naming = [row for row in top if any(cell in stations for cell in row.cells)]
    if all(is_number(cell) for row in top[1:] for cell in row.cells if cell != "") and len(top[-1].filled()) > 1:
        return NoTableError(sheet.fault(_NO_LABELS, top[-1].number if len(top) == 1 else top[1].number))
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
