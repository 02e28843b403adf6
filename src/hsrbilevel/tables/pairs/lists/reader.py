"""Pair tables in long form: a row for each origin and destination, or for each waybill."""

from collections.abc import Iterator, Sequence
from itertools import compress, repeat

from hsrbilevel.common.errors import InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import Cell, Reading, cell_text, shown, some_of
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import note_left_out
from hsrbilevel.tables.numerals import Numerals
from hsrbilevel.tables.pairs.days import undated_days
from hsrbilevel.tables.pairs.figures import Figures
from hsrbilevel.tables.pairs.lists.calendar import Calendar
from hsrbilevel.tables.pairs.lists.groups import Groups
from hsrbilevel.tables.pairs.lists.layout import ListLayout
from hsrbilevel.tables.pairs.lists.rows import Entries, ListRows
from hsrbilevel.tables.pairs.lists.subtotals import Subtotals
from hsrbilevel.tables.pairs.measure import Quantity
from hsrbilevel.tables.pairs.totals import Pair
from hsrbilevel.tables.pairs.values import PairValues

_EMPTY_ROWS_LISTED = 5


class ListValues(PairValues):
    """Takes in a list's entries."""

    def __init__(self, layout: ListLayout, stations: KnownNames, quantity: Quantity, reading: Reading) -> None:
        super().__init__(
            layout.sheet, stations, quantity, reading, lambda side, at: (at[0], layout.label(layout.ends[side]))
        )
        self._layout = layout
        self._empty: list[str] = []
        self._empty_count = 0

    def add_entries(self, entries: Entries) -> None:
        self.add(zip(entries.pairs, entries.values, entries.numbers, repeat(self._layout.label(entries.column))))
        for row, problem in entries.problems.items():
            self.add_problem(row, *problem)

    def add_problem(self, row: int, pair: Pair, message: str, column: str) -> None:
        if message:
            self.fault(pair, message, row, column)
        elif len(self._layout.values) == 1:
            self._empty += [str(row)] * (len(self._empty) < _EMPTY_ROWS_LISTED)
            self._empty_count += 1

    def note_empty_values(self) -> None:
        if self._empty:
            more = self._empty_count - len(self._empty)
            self.note(
                f"an empty value was read as 0 in row {', '.join(self._empty)}{f' and {more:,} more' * bool(more)}"
            )


class PairList:
    """A list that has been gone through: `whole` has all its rows, and `groups` its scenarios and days.

    The first pass may find totals among the rows, or a remark that gives the unit. Then there is another.
    """

    def __init__(self, layout: ListLayout, stations: KnownNames, quantity: Quantity, reading: Reading) -> None:
        self.layout, self._stations, self._quantity, self._reading = layout, stations, quantity, reading
        self._numerals = Numerals(layout.sheet, reading, self._value_cells())
        self._subtotals = [Subtotals(layout, column) for column in layout.kinds]
        self._measure = layout.measure([], quantity, reading)
        while True:
            self._go_through()
            unit, self._measure = (
                self._measure.unit,
                layout.measure([row.text() for row in self.rows.remarks], quantity, reading),
            )
            if not any([each.settle() for each in self._subtotals]) and unit == self._measure.unit:  # noqa: C419
                break
        for doubt in filter(None, (each.doubt for each in self._subtotals)):
            raise doubt
        if self.rows.strays:
            message = (
                "this row has words but no figure; give each row its stations and its date, or start a remark with #"
            )
            raise InputError([layout.sheet.fault(message, row.number) for row in self.rows.strays])
        self._note()
        days = layout.days
        self.calendar = days and Calendar(list(dict.fromkeys(day for _, day in self.groups.last_rows)), days)

    def new_values(self) -> ListValues:
        return ListValues(self.layout, self._stations, self._quantity, self._reading)

    def entries(self) -> Iterator[Entries]:
        """Goes through the list again, without its subtotals."""
        self._figures = Figures(self._numerals, self._quantity, self._measure.unit)
        self.rows = ListRows(self.layout, self._stations, self._figures)
        for entries in self.rows:
            for subtotals in self._subtotals:
                entries = subtotals.kept(entries)
            if entries.pairs:
                yield entries

    def finish(self, values: ListValues, day_labels: Sequence[str]) -> PairValues:
        """The mean day of values that were taken from the rows of these days."""
        layout, reading = self.layout, self._reading
        titles = [*layout.titles, *filter(None, [layout.days and layout.days.interval])]
        if not self._quantity.is_demand:
            days = 1.0
        elif self.calendar and not (layout.days and layout.days.interval):
            days = self.calendar.days(day_labels, layout.sheet, self._measure, titles, reading)
        else:
            days = undated_days(layout.sheet, self._measure, titles, reading)
        values.finish(days, repeats_are_usual=layout.days is not None)
        values.note_empty_values()
        values.describe(layout.taken, list(self._units or filter(None, [self._measure.unit])))
        return values

    def _go_through(self) -> None:
        self.whole = self.new_values()
        self.groups = Groups(self.layout)
        for entries in self.entries():
            self.whole.add_entries(entries)
            for subtotals in self._subtotals:
                subtotals.add(entries)
            self.groups.add(entries)
        self._units = self._figures.units_used

    def _value_cells(self) -> Iterator[Cell]:
        for block in self.layout.sheet.blocks():
            for column in self.layout.values:
                yield from compress(block.column(column), map(self.layout.header.number.__lt__, block.numbers))

    def _note(self) -> None:
        layout = self.layout
        note_left_out(layout.sheet, self.rows.remarks, [])
        for subtotals in self._subtotals:
            for note in subtotals.notes:
                layout.sheet.note(note)
        if layout.carried:
            labels = some_of([shown(layout.label(column)) for column in layout.carried])
            layout.sheet.note(f"an empty cell under {labels} was read as the one above it")


def read_list(layout: ListLayout, stations: KnownNames, quantity: Quantity, reading: Reading) -> PairValues:
    listed = PairList(layout, stations, quantity, reading)
    last_rows = {name_key(cell_text(name)): row for (name, _), row in listed.groups.last_rows.items()}
    if layout.scenario is not None and len(last_rows) > 1:
        message = "holds several scenarios; give one of them, or give the file to batch or robust"
        raise InputError(layout.sheet.fault(message, sorted(last_rows.values())[1], layout.label(layout.scenario)))
    values = listed.finish(listed.whole, [day for _, day in listed.groups.last_rows])
    if listed.calendar and reading.days is None and (gaps := listed.calendar.gaps()):
        values.note(gaps)
    return values
