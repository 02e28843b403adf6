"""Pair tables in long form: a row for each origin and destination, or for each waybill."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import compress, repeat

from hsrbilevel.common.errors import InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import Cell, cell_text, shown, some_of
from hsrbilevel.tables.layout import note_left_out
from hsrbilevel.tables.numerals import Numerals
from hsrbilevel.tables.pairs.figures import Figures
from hsrbilevel.tables.pairs.lists.calendar import Calendar
from hsrbilevel.tables.pairs.lists.groups import Groups
from hsrbilevel.tables.pairs.lists.layout import ListLayout
from hsrbilevel.tables.pairs.lists.rows import Entries, ListRows
from hsrbilevel.tables.pairs.lists.subtotals import Subtotals
from hsrbilevel.tables.pairs.measure import undated_days
from hsrbilevel.tables.pairs.values import PairValues

_EMPTY_ROWS_LISTED = 5


class ListValues(PairValues):
    """Takes in a list's entries."""

    def __init__(self, layout: ListLayout) -> None:
        super().__init__(layout.sheet, layout.request, lambda side, at: (at[0], layout.label(layout.ends[side])))
        self._layout, self._empty, self._more_empty = layout, list[str](), 0

    def add_entries(self, entries: Entries) -> None:
        self.add(zip(entries.pairs, entries.values, entries.numbers, repeat(self._layout.label(entries.column))))
        for row, (pair, message, column) in entries.problems.items():
            if message:
                self.fault(pair, message, row, column)
            elif len(self._empty) < _EMPTY_ROWS_LISTED:
                self._empty.append(str(row))
            else:
                self._more_empty += 1

    def note_empty_values(self) -> None:
        if self._empty and len(self._layout.values) == 1:
            more = f" and {self._more_empty:,} more" * bool(self._more_empty)
            self.note(f"an empty value was read as 0 in row {', '.join(self._empty)}{more}")


class PairList:
    """A list that has been gone through: `whole` has all its rows, and `groups` its scenarios and days.

    The first pass may find totals among the rows, or a remark that gives the unit. Then there is another.
    """

    def __init__(self, layout: ListLayout) -> None:
        self.layout, self._measure = layout, layout.measure([])
        self._numerals = Numerals(layout.sheet, layout.request.reading, self._value_cells())
        self._subtotals = [Subtotals(layout, column) for column in layout.kinds]
        while True:
            self._go_through()
            unit, self._measure = self._measure.unit, layout.measure(self.rows.remarks)
            found_totals = [each.settle() for each in self._subtotals]
            if not any(found_totals) and unit == self._measure.unit:
                break
        for doubt in filter(None, (each.doubt for each in self._subtotals)):
            raise doubt
        if self.rows.strays:
            message = "this row has words but no figure; give each row its stations and its date, "
            message += "or start a remark with #"
            raise InputError([layout.sheet.fault(message, row.number) for row in self.rows.strays])
        self._note()
        days = layout.days
        self.calendar = days and Calendar(list(dict.fromkeys(day for _, day in self.groups.last_rows)), days)

    def entries(self) -> Iterator[Entries]:
        """Goes through the list again, without its subtotals."""
        self._figures = Figures(self._numerals, self.layout.request.quantity, self._measure.unit)
        self.rows = ListRows(self.layout, self._figures)
        for entries in self.rows:
            for subtotals in self._subtotals:
                entries = subtotals.kept(entries)
            if entries.pairs:
                yield entries

    def finish(self, values: ListValues, day_labels: Sequence[str]) -> PairValues:
        """The mean day of values that were taken from the rows of these days."""
        layout = self.layout
        days_covered = partial(self.calendar.days, day_labels) if self.calendar else undated_days
        days = days_covered(layout.sheet, self._measure, layout.request.reading)
        values.finish(days, layout.taken, self._units, repeats_are_usual=layout.days is not None)
        values.note_empty_values()
        return values

    def _go_through(self) -> None:
        self.whole, self.groups = ListValues(self.layout), Groups(self.layout)
        for entries in self.entries():
            self.whole.add_entries(entries)
            for subtotals in self._subtotals:
                subtotals.add(entries)
            self.groups.add(entries)
        self._units = self._figures.units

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


def read_list(layout: ListLayout) -> PairValues:
    listed = PairList(layout)
    last_rows = {name_key(cell_text(name)): row for (name, _), row in listed.groups.last_rows.items()}
    if layout.scenario is not None and len(last_rows) > 1:
        message = "holds several scenarios; give one of them, or give the file to batch or robust"
        raise InputError(layout.sheet.fault(message, sorted(last_rows.values())[1], layout.label(layout.scenario)))
    values = listed.finish(listed.whole, [day for _, day in listed.groups.last_rows])
    if listed.calendar and layout.request.reading.days is None and (gaps := listed.calendar.gaps()):
        values.note(gaps)
    return values
