"""Reading the tables of a saved result."""

import math
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from hsrbilevel.common.clock import clock_text
from hsrbilevel.common.limits import MAX_FILE_BYTES
from hsrbilevel.common.names import name_key
from hsrbilevel.common.table import Table
from hsrbilevel.data.case import Case
from hsrbilevel.data.parts import Patterns
from hsrbilevel.tables import layout as tables
from hsrbilevel.tables.cells import Faults, Reading, Row, Sheet, cell_text
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.records import Records
from hsrbilevel.tables.sheets import NoTableError, only_table, open_sheets

_TIMES = ("arrival", "departure", "leaves", "arrives", "ready")
# A plan that has no equilibrium has none of these.
_LOADS = ("loaded_t", "unloaded_t", "aboard_t")


def names_by_column(case: Case, patterns: Patterns) -> dict[str, KnownNames]:
    return dict.fromkeys(("origin", "destination", "from", "to", "station"), KnownNames.of(case.stations)) | {
        "product": KnownNames("product", case.timing.products.names if case.timing else ()),
        "call": KnownNames("kind of call", ("stop", "wait", "pass")),
        "period": KnownNames("period", case.periods.ids),
        "pattern": KnownNames("pattern", patterns.ids),
        "kind": KnownNames("kind of arc", ("departing", "travelling", "stopping", "arriving")),
    }


def read_table(path: Path, columns: Mapping[str, type], names: Mapping[str, KnownNames]) -> Table:
    """The file may have been through a spreadsheet, so it is read as any other table is."""
    reading, faults = Reading(inside_case=True), Faults()
    spellings = {name for column in columns if column in names for name in names[column].spellings}
    layout = only_table(open_sheets(path, reading, {*spellings, *columns}), lambda s: _layout(s, list(columns)), path)
    table = Records(layout, reading, faults, MAX_FILE_BYTES, "rows")
    numeric = [column for column, kind in columns.items() if kind in (int, float)]
    may_be_empty = [column for column in numeric if columns[column] is float and (not spellings or column in _LOADS)]
    values: dict[str, Any] = dict(zip(numeric, table.numbers(*numeric, optional=may_be_empty), strict=True))
    for column, kind in columns.items():
        if column in names:
            # A passenger train has no pattern.
            values[column] = _known(table, column, names[column], optional=column == "pattern" and "train" in columns)
        elif column in _TIMES:
            values[column] = ["" if math.isnan(time) else clock_text(int(time)) for time in table.times(column)]
        elif kind is int:
            _check_whole(table, column, values[column])
        elif kind is not float:
            values[column] = table.flags(column) if kind is bool else table.texts(column)
    faults.raise_any()
    return Table({column: np.array(values[column], dtype=kind) for column, kind in columns.items()})


def _layout(sheet: Sheet, columns: list[str]) -> tables.Layout:
    """Headers match exactly: `from` and `origin`, which a user's table may use alike, are different columns here."""
    for row in islice(sheet.rows(), tables.MOST_TITLE_ROWS):
        headers = [name_key(cell_text(cell)) for cell in row.cells]
        if set(columns) <= set(headers):
            return _WholeRows(sheet, row, {column: headers.index(column) for column in columns}, columns)
    raise NoTableError(sheet.fault(f"found no header row with the columns {', '.join(columns)}"))


class _WholeRows(tables.Layout):
    """A saved row is data whatever it starts with: a scenario may be called Total, and a pattern #1."""

    def _kind(self, row: Row, complete: bool) -> str:
        filled = sum(row.cell(column) != "" for column in self.columns.values())
        return "data" if filled >= max(len(self.columns) / 2, 2) else super()._kind(row, complete)


def _known(table: Records, column: str, known: KnownNames, *, optional: bool) -> list[str]:
    cells = table.cells(column)
    for position, cell in enumerate(cells):
        if cell not in known and not (optional and cell == ""):
            table.faults.add(table.fault(known.unknown(cell), position, column))
    return ["" if at is None else known.names[at] for at in map(known.find, cells)]


def _check_whole(table: Records, column: str, values: list[float]) -> None:
    for position, value in enumerate(values):
        if not math.isnan(value) and not (value.is_integer() and abs(value) < 2**63):
            table.faults.add(table.fault(f"expected a whole number, found {value:g}", position, column))
