"""The rows of a table that has been found, read by the names of its columns."""

import math
from collections.abc import Container, Sequence
from itertools import islice

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.tables.cells import Cell, Faults, Reading, cell_text, is_blank, shown, some_of, yes_or_no
from hsrbilevel.tables.headers import near_miss, split_header
from hsrbilevel.tables.known_names import ids_as_read
from hsrbilevel.tables.layout import Layout, note_left_out
from hsrbilevel.tables.numerals import NotANumberError, Numerals
from hsrbilevel.tables.times import minutes_in, not_a_time
from hsrbilevel.tables.words.phrases import GRAMS, METRES, MULTIPLES, phrase
from hsrbilevel.tables.words.units import KILOMETRE, TONNE


class Records:
    """A table read by its columns. A cell that cannot be read adds to `faults`, and gives NaN or False."""

    def __init__(self, layout: Layout, reading: Reading, faults: Faults, most_rows: int, what: str) -> None:
        self.layout, self.sheet, self.faults, self._reading = layout, layout.sheet, faults, reading
        self.rows = list(islice(layout.rows(), most_rows + 1))
        if len(self.rows) > most_rows:
            raise InputError(self.sheet.fault(f"the limit is {most_rows:,} {what}", self.rows[-1].number))
        for name in layout.required:
            if name not in self:
                faults.add(self.sheet.fault(f"the column '{name}' is missing", layout.header.number, name))
        for fault in filter(None, map(layout.overflow, self.rows)):
            faults.add(fault)
        note_left_out(self.sheet, layout.remarks, layout.totals)
        if self.sheet.hidden_rows:
            self.sheet.note(f"{self.sheet.hidden()}; they were read")

    def __contains__(self, name: str) -> bool:
        return name in self.layout.columns

    def fault(self, message: str, position: int, name: str) -> Fault:
        return self.sheet.fault(message, self.rows[position].number, self.layout.label(name))

    def cells(self, name: str) -> list[Cell]:
        column = self.layout.columns.get(name)
        return [""] * len(self.rows) if column is None else [row.cell(column) for row in self.rows]

    def texts(self, name: str) -> list[str]:
        return list(map(cell_text, self.cells(name)))

    def ids(self, name: str) -> list[str]:
        return ids_as_read(self.texts(name))

    def numbers(self, *names: str, optional: Container[str] = (), any_unit: Container[str] = ()) -> list[list[float]]:
        """These columns, read with one decimal mark. An empty cell of an `optional` column is NaN.

        A header with a unit other than tonnes, kilometres or whole money is a fault, but for the columns `any_unit`.
        """
        for name in names:
            if name in self and name not in any_unit:
                self._check_unit(name)
        numerals = Numerals(self.sheet, self._reading, (cell for name in names for cell in self.cells(name)))
        return [self._numbers(name, numerals, name in optional) for name in names]

    def shares(self, name: str) -> list[float]:
        """Figures that count only against their sum, and so may be in any unit, or end in %."""
        return self._numbers(name, Numerals(self.sheet, self._reading, self.cells(name)), False, percent=True)

    def _check_unit(self, name: str) -> None:
        label = self.layout.label(name)
        unit = split_header(label)[1] or self.layout.units.cell(self.layout.columns[name])
        if any(map(_is_other_scale, phrase(unit).words)):
            message = "this unit is not converted; give the figures in tonnes, kilometres and whole units of money"
            self.faults.add(self.sheet.fault(message, self.layout.header.number, label))

    def _numbers(self, name: str, numerals: Numerals, optional: bool, *, percent: bool = False) -> list[float]:
        values = [math.nan] * len(self.rows)
        if name not in self:
            return values
        for position, cell in enumerate(self.cells(name)):
            try:
                values[position] = math.nan if optional and is_blank(cell) else numerals.read(cell, percent=percent)
            except NotANumberError as error:
                self.faults.add(self.fault(str(error), position, name))
        return values

    def times(self, name: str, *, optional: bool = False) -> list[float]:
        """In minutes. An empty cell of an `optional` column is NaN."""
        cells = self.cells(name)
        minutes = list(map(minutes_in, cells))
        for position, cell in enumerate(cells):
            if minutes[position] is None and name in self and not (optional and is_blank(cell)):
                self.faults.add(self.fault(not_a_time(cell), position, name))
        return [math.nan if each is None else each for each in minutes]

    def flags(self, name: str, *, blank: bool | None = False) -> list[bool]:
        """`blank` is what an empty cell means, or None if it is a fault."""
        cells = self.cells(name)
        meanings = {cell: blank if is_blank(cell) else yes_or_no(cell) for cell in set(cells)}
        for position, cell in enumerate(cells):
            if meanings[cell] is None and name in self:
                self.faults.add(self.fault(f"expected yes or no, or 1 or 0, found {shown(cell)}", position, name))
        return [bool(meanings[cell]) for cell in cells]

    def account_for_spare_columns(self, optional: Sequence[str]) -> None:
        """A misspelt optional column would be passed over, and change the result unseen."""
        header, unused = self.layout.header, []
        for column in self.layout.spare_columns():
            label = cell_text(header.cells[column])
            if meant := near_miss(label, [name for name in optional if name not in self]):
                self.faults.add(self.sheet.fault(f"unknown column; is it '{meant}'?", header.number, label))
            else:
                unused.append(shown(label))
        if unused:
            self.sheet.note(f"columns that were not used: {some_of(unused)}")


def _is_other_scale(word: str) -> bool:
    is_plain = GRAMS.get(word, TONNE.size) == TONNE.size and METRES.get(word, KILOMETRE.size) == KILOMETRE.size
    return not is_plain or word in MULTIPLES or word == "%"
