"""Finding a table in a sheet by its columns, among titles, totals and remarks."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import Cell, Row, Sheet, cell_text, column_letters, is_blank, is_rule, shown, some_of
from hsrbilevel.tables.headers import heads, is_unit, may_be_total, starts_remark
from hsrbilevel.tables.numerals import is_number
from hsrbilevel.tables.sheets import NoTableError

MOST_TITLE_ROWS = 100

# A period's start is only a label, so its row is complete without one.
_MAY_BE_EMPTY = ("start",)


@dataclass
class Layout:
    """Where a table lies: the position of each column by name, and the last row before its data.

    `known` holds names that make a row data, whatever else it looks like. Going through `rows` fills `remarks`
    and `totals`.
    """

    sheet: Sheet
    header: Row
    columns: dict[str, int]
    required: Sequence[str]
    known: Container[Cell] = ()
    remarks: list[Row] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)

    @cached_property
    def units(self) -> Row:
        """The row of units under the header, or an empty row if there is none."""
        row = next((row for row in self.sheet.rows() if row.number > self.header.number), Row(0, []))
        # The names have no unit, so a station called T with no figures beside it is still a station.
        name = self._name(row)
        is_unnamed = is_blank(name) or cell_text(name).startswith(("(", "["))
        return row if is_unnamed and all(is_unit(cell) and cell not in self.known for cell in row.cells) else Row(0, [])

    def rows(self) -> Iterator[Row]:
        self.remarks, self.totals = [], []
        needed = [self.columns[name] for name in self.required if name in self.columns and name not in _MAY_BE_EMPTY]
        header = [_key(self.header.cell(column)) for column in needed]
        # Words alone are a remark below the table. Inside it, they are a row that lacks its numbers.
        undecided: list[Row] = []
        units = self.units.number
        for row in self.sheet.rows():
            if row.number <= self.header.number or row.number == units:
                continue
            cells = [row.cell(column) for column in needed]
            if _key(cells[0]) == header[0] and any(header) and list(map(_key, cells)) == header:
                continue
            complete = "" not in cells
            kind = "data" if complete and len(needed) > 2 and not starts_remark(cells[0]) else self._kind(row, complete)
            if kind == "data" or len(undecided) > MOST_TITLE_ROWS:
                yield from undecided
                undecided.clear()
                yield row
            else:
                {"total": self.totals, "remark": self.remarks, "words": undecided}[kind].append(row)
        self.remarks += undecided

    def _name(self, row: Row) -> Cell:
        return row.cell(self.columns.get(self.required[0], 0))

    def _kind(self, row: Row, complete: bool) -> str:
        cells = [cell for cell in row.cells if cell != ""]
        has_numbers = any(map(is_number, cells))
        if has_numbers and self._name(row) in self.known:
            return "data"
        if cells[0] not in self.known and starts_remark(cells[0]):
            return "data" if complete and has_numbers and len(self.required) > 2 else "remark"
        if has_numbers and any(may_be_total(cell) and cell not in self.known for cell in cells[:3]):
            return "total"
        if all(map(is_rule, cells)):
            return "remark"
        return "data" if complete or has_numbers or any(cell in self.known for cell in cells) else "words"

    def label(self, name: str) -> str:
        """The column as the file names it."""
        column = self.columns.get(name)
        return name if column is None else cell_text(self.header.cell(column)) or column_letters(column)

    def spare_columns(self) -> list[int]:
        return [column for column in self.header.filled() if column not in self.columns.values()]

    @cached_property
    def _width(self) -> int:
        return max([*self.columns.values(), *self.header.filled()]) + 1

    def overflow(self, row: Row) -> Fault | None:
        """A fault for a row that has slipped to the right, as one does with 1,234 or 2,5 between commas."""
        if self.sheet.delimiter and len(row.cells) > self._width:
            for column in range(self._width, len(row.cells)):
                if is_number(row.cells[column]):
                    return self.sheet.fault(slipped(row.cells[column]), row.number, column_letters(column))
        return None


def slipped(cell: Cell) -> str:
    return f"{shown(cell)} stands under no header; if it is the end of a number with a comma, put that in quotes"


def note_left_out(sheet: Sheet, remarks: list[Row], totals: list[Row]) -> None:
    for kind, rows in (("a remark", remarks), ("a total", totals)):
        if rows:
            listed = some_of([f"row {row.number} ({shown(row.text())})" for row in rows], 3)
            sheet.note(f"left out as {kind}: {listed}")


def find_layout(
    sheet: Sheet, required: Sequence[str], optional: Sequence[str] = (), known: Container[Cell] = ()
) -> Layout:
    """The table under the first row that has the most of these columns. It may lack up to half of those required."""
    best = Layout(sheet, Row(0, []), {}, required, known)
    most = 0
    for row in islice(sheet.rows(), MOST_TITLE_ROWS):
        count = sum(any(heads(cell, name) for cell in row.cells) for name in required)
        if count > most:
            most, best.header = count, row
        if count == len(required):
            break
    if most == 0 or 2 * most < len(required):
        raise NoTableError(sheet.fault(f"found no header row with the columns {', '.join(required)}"))
    for name in (*required, *optional):
        if (column := column_headed(sheet, best.header, name, known)) is not None:
            best.columns[name] = column
    return best


def column_headed(sheet: Sheet, header: Row, name: str, known: Container[Cell] = ()) -> int | None:
    found = [column for column, cell in enumerate(header.cells) if heads(cell, name)]
    if len(found) > 1:
        found = [column for column in found if _key(header.cells[column]) == name] or found
    if len(found) > 1 and header.cells[found[-1]] not in known:
        letters = " and ".join(map(column_letters, found[:2]))
        raise InputError(sheet.fault(f"the columns {letters} could both be '{name}'; rename one", header.number))
    return found[0] if found else None


def _key(cell: Cell) -> str:
    return name_key(cell_text(cell))
