"""Pair tables in long form: a row for each origin and destination."""

import math
from collections.abc import Iterable
from itertools import islice

from hsrbilevel.common.errors import InputError
from hsrbilevel.tables.cells import Reading, Row, Sheet, cell_text, is_blank, shown, some_of
from hsrbilevel.tables.headers import heads, is_total
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import MOST_TITLE_ROWS, Layout, column_headed
from hsrbilevel.tables.numerals import NotANumberError, Numerals, is_number
from hsrbilevel.tables.pair_values import PairSource, PairValues, Quantity
from hsrbilevel.tables.sheets import NoTableError
from hsrbilevel.tables.units import states_mass, unit_scale

_COLUMNS = ("origin", "destination", "value")


def list_with_header(sheet: Sheet, stations: KnownNames) -> Layout | None:
    """The long table under a header that names origin and destination, if the sheet has one."""
    for row in islice(sheet.rows(), MOST_TITLE_ROWS):
        words = [cell for cell in row.cells if cell != "" and cell not in stations]
        if len(row.filled()) - len(words) >= 2 or len(row.filled()) < 3:
            continue
        if all(any(heads(cell, name) for cell in words) for name in _COLUMNS[:2]):
            found = {name: column_headed(sheet, row, name) for name in ("origin", "destination", "scenario")}
            layout = Layout(sheet, row, {name: at for name, at in found.items() if at is not None}, _COLUMNS, stations)
            layout.columns["value"] = _value_column(layout)
            return layout
    return None


def _value_column(layout: Layout) -> int:
    header, spare = layout.header, layout.spare_columns()
    weighed = [column for column in spare if states_mass(cell_text(header.cells[column]))]
    named = [column for column in spare if heads(header.cells[column], "value")]
    # A lone column of kilometres makes a table of distances, not of freight.
    others = [at for at in spare if not any(heads(header.cells[at], name) for name in ("km", "length", "distance"))]
    if len(candidates := weighed or named or others) == 1:
        return candidates[0]
    if not candidates:
        raise NoTableError(layout.sheet.fault("the column of values, such as 'tonnes', is missing", header.number))
    labels = some_of([shown(header.cells[column]) for column in candidates])
    message = f"the columns {labels} could each hold the values; keep one, and call it 'value' or by its unit"
    raise InputError(layout.sheet.fault(message, header.number))


def list_without_header(sheet: Sheet, stations: KnownNames, first: Row, following: list[Row]) -> Layout | None:
    """The long table of which `first`, the first row to name two stations, is a row; or None if it heads a matrix."""
    filled = first.filled()
    origin, destination = filled[:2]
    value = filled[2] if len(filled) > 2 else destination + 1
    if first.cells[origin] not in stations or first.cells[destination] not in stations:
        return None
    if not (is_number(first.cell(value)) or is_blank(first.cell(value))):
        return None
    if len(filled) > 3 and first.cells[value] in stations:
        return None
    if any(cell in stations for row in following for cell in row.cells[:origin]):
        return None
    above = Row(0, [])
    for row in sheet.rows():
        if row.number == first.number or (row.filled()[:2] == filled[:2] and is_number(row.cell(value))):
            break
        above = row
    if heads(above.cell(origin), "destination") or heads(above.cell(destination), "origin"):
        origin, destination = destination, origin
    elif above.cell(origin) != "" and above.cell(destination) != "":
        sheet.note(f"the column {shown(above.cell(origin))} was taken for the origins")
    header = above if above.cell(value) != "" and above.cell(origin) != "" else Row(above.number, [])
    return Layout(sheet, header, dict(zip(_COLUMNS, (origin, destination, value), strict=True)), _COLUMNS, stations)


def list_source(
    layout: Layout, stations: KnownNames, quantity: Quantity, reading: Reading, rows: Iterable[Row]
) -> PairSource:
    """Go through the rows once, to learn the table's decimal mark and its unit."""
    sheet, column = layout.sheet, layout.columns["value"]
    numerals = Numerals(sheet, reading, (row.cell(column) for row in rows))
    titles = [row for row in islice(sheet.rows(), MOST_TITLE_ROWS) if row.number <= layout.header.number]
    around = [row.text() for row in titles + layout.remarks if row != layout.header]
    header = f"{cell_text(layout.header.cell(column))} {cell_text(layout.units.cell(column))}".strip()
    scale = unit_scale(sheet, header, around, quantity.unit)
    layout.note_rows_left_out()
    if reading.transpose:
        sheet.note("--transpose was not applied, because this is a list of pairs and not a matrix")
    return PairSource(sheet, stations, quantity, reading, numerals, scale)


class PairList(PairValues):
    """Takes in a long table's rows, one at a time."""

    def __init__(self, source: PairSource, layout: Layout) -> None:
        super().__init__(source)
        self._layout = layout
        self._columns = [layout.columns[name] for name in _COLUMNS]
        self._labels = [layout.label(name) for name in _COLUMNS]
        self._sum = 0.0
        self._totals: list[str] = []
        self._empty: list[str] = []

    def add_row(self, row: Row) -> None:
        origin, destination, value = map(row.cell, self._columns)
        stations = self.source.stations
        if (stations.find(origin) is None or stations.find(destination) is None) and self._is_total(row):
            self._totals.append(str(row.number))
            return
        if fault := self._layout.overflow(row):
            self.faults.add(fault)
        if value == "":
            self._empty.append(str(row.number))
        start = self.station(origin, row.number, self._labels[0])
        end = self.station(destination, row.number, self._labels[1])
        self._sum += self.add(start, end, value, row.number, self._labels[2])

    def _is_total(self, row: Row) -> bool:
        *names, value = map(row.cell, self._columns)
        if any(name != "" for name in names):
            return any(is_total(name) and name not in self.source.stations for name in names)
        try:
            return math.isclose(self.source.number(value), self._sum, rel_tol=1e-6)
        except NotANumberError:
            return False

    def finish(self) -> None:
        super().finish()
        if self._totals:
            self.note(f"left out as a total: row {some_of(self._totals)}")
        if self._empty:
            self.note(f"an empty value was read as 0 in row {some_of(self._empty)}")


def read_list(layout: Layout, stations: KnownNames, quantity: Quantity, reading: Reading) -> PairValues:
    values = PairList(list_source(layout, stations, quantity, reading, layout.rows()), layout)
    scenarios = set()
    for row in layout.rows():
        values.add_row(row)
        if "scenario" in layout.columns:
            scenarios.add(row.cell(layout.columns["scenario"]))
            if len(scenarios) > 1:
                message = "holds several scenarios; give one of them, or give the file to batch or robust"
                raise InputError(layout.sheet.fault(message, row.number, layout.label("scenario")))
    return values
