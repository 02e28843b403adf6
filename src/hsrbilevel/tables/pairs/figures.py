"""The cells of a pair table as numbers, in the unit of its quantity."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from hsrbilevel.common.checks import number_problem
from hsrbilevel.common.limits import LARGEST_NUMBER
from hsrbilevel.tables.cells import ERROR, NOT_CALCULATED, Cell, Formatted, Merged, is_blank, shown
from hsrbilevel.tables.numerals import NotANumberError, Numerals, is_number
from hsrbilevel.tables.pairs.measure import Quantity, is_something_else
from hsrbilevel.tables.words.phrases import phrase
from hsrbilevel.tables.words.units import TONNE, Unit, stated_units

CROSSED_OUT = ("x", "X", "×", "/", "\\", "*")


class Figures:
    """`unit` is the table's. A cell may have its own: in a column of units, in its text, or in its format."""

    def __init__(self, numerals: Numerals, quantity: Quantity, unit: Unit | None) -> None:
        self._numerals, self._wanted, self._usual = numerals, quantity.unit, unit
        self._used: dict[Unit, None] = {}

    @property
    def units(self) -> list[Unit]:
        """Those of the figures that have been read."""
        return list(self._used or filter(None, [self._usual]))

    def read(self, cell: Cell, unit_cell: Cell = "") -> float:
        if is_blank(cell) and not isinstance(cell, Merged):
            return 0.0
        own = cell.unit if isinstance(cell, Formatted) else ""
        if self._wanted and isinstance(cell, str) and cell[-1:].isalpha():
            cell, own = _figure_and_unit(cell)
        value = self._numerals.read(cell, percent=self._wanted is None)
        if own == "%":
            if self._wanted:
                raise NotANumberError(f"expected a weight, found {100 * value:g}%")
            value = float(f"{100 * value:.15g}")
        if not 0 <= value <= LARGEST_NUMBER:
            raise NotANumberError(number_problem(value))
        return self._unit(own or unit_cell).convert(value, self._wanted) if self._wanted else value

    def read_plain(self, cells: Sequence[Cell], unit_cells: Sequence[Cell] = ()) -> list[float] | None:
        """All the cells at once, or None if one of them needs a closer look."""
        values = self._numerals.read_plain(cells)
        if not values or max(values) > LARGEST_NUMBER:
            return None
        if (wanted := self._wanted) is None:
            return values
        try:
            units = {cell: self._unit(cell) for cell in dict.fromkeys(unit_cells or [""])}
        except NotANumberError:
            return None
        figures = np.array(values)
        for cell, unit in units.items():
            rows = np.array(unit_cells, dtype=object) == cell if len(units) > 1 else slice(None)
            figures[rows] = unit.convert(figures[rows], wanted)
        return list(figures.tolist())

    def _unit(self, cell: Cell) -> Unit:
        assert self._usual is not None
        # SAP's tonne is a word of its own anywhere but in a column of units.
        unit = self._usual if cell == "" else unit_in("t" if cell == "TO" else cell, self._usual)
        if unit is None:
            advice = "if all rows have it, say what it weighs with --unit"
            raise NotANumberError(f"its unit is {shown(cell)}, which is not known as a weight; {advice}")
        self._used[unit] = None
        return unit


@lru_cache(maxsize=256)
def unit_in(cell: Cell, usual: Unit = TONNE) -> Unit | None:
    """The weight that a cell names as its row's unit. "Weight" alone is in the `usual` one."""
    if not isinstance(cell, str) or not phrase(cell).has("grams", "weight") or is_something_else(cell):
        return None
    units = stated_units(cell, TONNE) or [usual] * phrase(cell).has("weight")
    return units[0] if len(units) == 1 and phrase(cell).is_known else None


def is_figure(cell: Cell) -> bool:
    """Whether the cell is meant as a number, even if it has a unit or a formula has failed."""
    return is_number(cell) or cell in (ERROR, NOT_CALCULATED) or bool(_figure_and_unit(str(cell))[1])


def _figure_and_unit(text: str) -> tuple[str, str]:
    parts = re.fullmatch(r"(.*\d) ?([^\W\d_]+)", text) if text[:1].isdigit() else None
    return (parts[1], parts[2]) if parts and is_number(parts[1]) and unit_in(parts[2]) else (text, "")
