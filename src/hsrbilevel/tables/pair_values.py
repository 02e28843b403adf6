"""Gathering the cells of a pair table into a matrix, with an account of all that does not reach it."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from hsrbilevel.common.checks import number_problem
from hsrbilevel.common.frozen import Floats
from hsrbilevel.common.limits import LARGEST_NUMBER
from hsrbilevel.tables.cells import Cell, Faults, Percentage, Reading, Sheet, cell_text, is_blank, some_of
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.numerals import NotANumberError, Numerals
from hsrbilevel.tables.units import KILOGRAM, TONNE


@dataclass(frozen=True)
class Quantity:
    """What a pair table holds. `unit` is in tonnes, or None for percentages. Repeated pairs of demand add up."""

    unit: Fraction | None
    adds_up: bool = False


QUANTITIES = {"demand_t": Quantity(TONNE, True), "quota_pct": Quantity(None), "arc_capacity_kg": Quantity(KILOGRAM)}
DEMAND = QUANTITIES["demand_t"]

_CROSSED_OUT = ("x", "X", "×", "/", "\\", "*")


@dataclass(frozen=True)
class PairSource:
    """All that is needed to read one sheet's cells as a quantity. `scale` turns its unit into the quantity's."""

    sheet: Sheet
    stations: KnownNames
    quantity: Quantity
    reading: Reading
    numerals: Numerals
    scale: Fraction

    def number(self, cell: Cell) -> float:
        if is_blank(cell):
            return 0.0
        percent = self.quantity.unit is None
        value = self.numerals.read(cell, percent=percent)
        if isinstance(cell, Percentage):
            if not percent:
                raise NotANumberError(f"expected a weight, found {100 * value:g}%")
            value = float(f"{100 * value:.15g}")
        if not 0 <= value <= LARGEST_NUMBER:
            raise NotANumberError(number_problem(value))
        return value * self.scale.numerator / self.scale.denominator


class PairValues:
    """The values by pair, the row and column that each came from, and what was wrong or left out."""

    def __init__(self, source: PairSource) -> None:
        self.source, self.faults = source, Faults()
        self.values: dict[tuple[int, int], float] = {}
        self.places: dict[tuple[int, int], tuple[int, str]] = {}
        self.notes: list[str] = []
        self.off_line = 0.0
        self._unknown: dict[str, None] = {}
        self._repeats: dict[tuple[int, int], int] = {}

    def station(self, cell: Cell, row: int, column: str) -> int | None:
        """The position of a station, or None for one that is not on the line."""
        stations = self.source.stations
        position = stations.find(cell)
        if position is None and (cell == "" or cell_text(cell) not in self._unknown):
            self._unknown[cell_text(cell)] = None
            if cell == "":
                self.fault(stations.unknown(cell), row, column)
            elif not self.source.reading.ignore_unknown:
                self.fault(f"{stations.unknown(cell)} (--ignore-unknown sets other lines' stations aside)", row, column)
        return position

    def add(self, origin: int | None, destination: int | None, cell: Cell, row: int, column: str) -> float:
        """Take in one cell, and give back its value."""
        try:
            value = 0.0 if origin == destination and cell in _CROSSED_OUT else self.source.number(cell)
        except NotANumberError as error:
            self.fault(str(error), row, column)
            value = 0.0
        if origin is None or destination is None:
            self.off_line += value
        elif (pair := (origin, destination)) not in self.values:
            self.values[pair], self.places[pair] = value, (row, column)
        elif self.source.quantity.adds_up:
            self.values[pair] += value
            self._repeats.setdefault(pair, row)
        elif value != self.values[pair]:
            self.fault(f"this pair has another value in row {self.places[pair][0]}", row, column)
        return value

    def fault(self, message: str, row: int, column: str | None) -> None:
        self.faults.add(self.source.sheet.fault(message, row, column))

    def note(self, message: str) -> None:
        self.notes.append(f"{self.source.sheet.source}: {message}.")

    def finish(self) -> None:
        names = self.source.stations.names
        if self._repeats:
            repeats = [
                f"{names[i]} → {names[j]} (rows {self.places[i, j][0]} and {row})"
                for (i, j), row in self._repeats.items()
            ]
            self.note(f"repeated pairs were summed: {some_of(repeats, 3)}")
        if self._unknown:
            weight = f"{tonnes(self.off_line)} of " if self.source.quantity.adds_up else ""
            self.note(f"set aside {weight}stations that are not on the line: {some_of(list(self._unknown), 10)}")

    def matrix(self) -> Floats:
        """Origins × destinations, in the order of the stations."""
        matrix = np.zeros((len(self.source.stations),) * 2)
        for pair, value in self.values.items():
            matrix[pair] = value
        return matrix


def tonnes(weight: float) -> str:
    return f"{weight:.3g} t" if 0 < weight < 0.1 else f"{weight:,.3f}".rstrip("0").rstrip(".") + " t"
