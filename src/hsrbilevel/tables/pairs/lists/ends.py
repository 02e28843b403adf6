"""Which columns of a list hold its origins and destinations: by its header, or else by its cells."""

from itertools import takewhile
from typing import NamedTuple

from hsrbilevel.common.errors import InputError
from hsrbilevel.tables.cells import Cell, Row, Sheet, column_letters, shown
from hsrbilevel.tables.headers import end_named, heads, is_unit
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import MOST_TITLE_ROWS
from hsrbilevel.tables.numerals import is_number
from hsrbilevel.tables.words.phrases import phrase

_NAME_NO_STATION = ("date", "day", "month", "year", "time", "weight", "freight", "grams", "count", "price", "other")


class ListEnds(NamedTuple):
    """The columns of origins and destinations. `header` may have no cells, and `top` is the sheet's first rows."""

    sheet: Sheet
    top: list[Row]
    header: Row
    origin: int
    destination: int


def ends_by_header(sheet: Sheet, top: list[Row], stations: KnownNames) -> ListEnds | None:
    """Under the last row, before the data, whose words name both ends."""
    found = None
    for at, row in enumerate(top[:MOST_TITLE_ROWS]):
        if found and any(row.cell(end) in stations or is_number(row.cell(end)) for end in found[3:]):
            break
        # A title may name the two ends of the line, but has no figures.
        if len(named_columns(row, stations)) > 1 + (not any(map(is_number, row.cells))):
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
    if is_short and any(named_columns(row, stations) == shifted for row in below):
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
    return any(len(named_columns(row, stations)) >= 2 for row in rows)


def named_columns(row: Row, stations: KnownNames) -> list[int]:
    """The columns with a station's name. A number may as well be a figure."""
    return [column for column, cell in enumerate(row.cells) if cell and not is_number(cell) and cell in stations]


def ends_by_cells(sheet: Sheet, top: list[Row], first: Row, stations: KnownNames) -> ListEnds | None:
    """The list of which `first`, the first row to name two stations, is a row; or None if it heads a matrix."""
    above, below = [row for row in top if row.number < first.number], [row for row in top if row.number > first.number]
    named = named_columns(first, stations)
    ends = named[:2] if len(named) >= 2 else first.filled()[:2]
    # Rows of other lines' stations may come first.
    above = list(takewhile(lambda row: not _is_like(row, first, ends), above))
    while above and all(map(is_unit, above[-1].cells)):
        above.pop()
    header = above[-1] if above and all(above[-1].cell(end) != "" for end in ends[-1:]) else Row(0, [])
    is_headed = len({*header.cells} - {""}) >= 3 and not any(map(is_number, header.cells))
    if len(named) < 2:
        ends = [at for at in first.filled() if _may_be_end(first.cells[at], header.cell(at), is_headed, stations)][:2]
    if len(ends) < 2 or not all(first.cells[end] in stations for end in ends):
        return None
    after = [first.cells[at] for at in first.filled() if at > ends[1]]
    has_side = any(at < ends[0] for row in below for at in named_columns(row, stations))
    if len(named) >= 2:
        has_names = (set(ends) <= set(named_columns(row, stations)) for row in below)
        is_list = not has_side and (any(has_names) or (any(map(is_number, after)) and len(named) == 2))
    else:
        has_side = any(cell in stations for row in below for cell in row.cells[: ends[0]])
        is_header = bool(after) and (not is_number(after[0]) or (len(after) > 1 and after[0] in stations))
        is_list = (is_headed and bool(after)) or not (has_side or is_header)
    if not is_list:
        return None
    if len(named) > 2 and any(len(named_columns(row, stations)) > 2 for row in below):
        letters = ", ".join(map(column_letters, named))
        raise InputError(sheet.fault(f"the columns {letters} all name stations; head two 'origin' and 'destination'"))
    words = [end_named(header.cell(end), surely=True) for end in ends]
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
