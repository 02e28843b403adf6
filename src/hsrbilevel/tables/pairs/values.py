"""Gathering the figures of a pair table into a matrix, with an account of all that does not reach it."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from hsrbilevel.common.errors import Fault
from hsrbilevel.common.frozen import Floats
from hsrbilevel.tables.cells import MOST_FAULTS, Cell, Faults, Sheet, cell_text, is_blank, some_of
from hsrbilevel.tables.headers import may_be_total
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.pairs.measure import Request
from hsrbilevel.tables.pairs.totals import End, Pair, is_a_sum, sums_within, total_pairs
from hsrbilevel.tables.words.units import KILOGRAM, TONNE, Unit

# A row's number and a column's label.
Place = tuple[int, str]

# Beyond this many, pairs that are off the line are only summed, so that a whole network's waybills need no memory.
_MOST_PAIRS = 20_000
_USUAL_NAMES = {unit.size: unit.name for unit in (TONNE, KILOGRAM)}


def end_of(cell: Cell, stations: KnownNames) -> End:
    position = stations.find(cell)
    return ("" if is_blank(cell) else cell_text(cell)) if position is None else position


class PairValues:
    """Takes in figures, and after `finish` has the `values` by pair of stations, their `places`, `faults` and `notes`.

    `locate` finds the cell that names a pair's origin (side 0) or destination (side 1), from that of its figure.
    `taken` says what was read, and `days` how many days it covers.
    """

    def __init__(self, sheet: Sheet, request: Request, locate: Callable[[int, Place], Place]) -> None:
        self.sheet, (self.stations, self.quantity, self.reading) = sheet, request
        self.values: dict[tuple[int, int], float] = {}
        self.places: dict[tuple[int, int], Place] = {}
        self.totals: set[Pair] = set()
        self.faults, self.notes = Faults(), list[str]()
        self.off_line, self.days, self.taken = 0.0, 1.0, ""
        self._locate = locate
        # The sum, the place of its first figure, and the row of its second.
        self._entries: dict[Pair, list[Any]] = {}
        self._unknown: dict[str, Place] = {}
        self._faults: list[tuple[Pair, Fault]] = []
        self._spoilt: set[Pair] = set()

    def add(self, figures: Iterable[tuple[Pair, float, int, str]]) -> None:
        """Each figure comes with its pair, its row and its column."""
        entries, aside, adds_up = self._entries, self._unknown, self.quantity.is_demand
        for pair, value, row, column in figures:
            entry = entries.get(pair)
            if entry is None:
                if aside and pair[0] in aside and pair[1] in aside:
                    self.off_line += value
                elif len(entries) < _MOST_PAIRS or not self._set_aside(pair, value, (row, column)):
                    entries[pair] = [value, (row, column), 0]
            elif adds_up:
                entry[0] += value
                entry[2] = entry[2] or row
            elif value != entry[0] and all(isinstance(end, int) for end in pair):
                self.fault(pair, f"this pair has another value in row {entry[1][0]}", row, column)

    def fault(self, pair: Pair, message: str, row: int, column: str | None) -> None:
        """It counts unless the pair proves to be a total."""
        if len(self._faults) < MOST_FAULTS or pair not in self._spoilt:
            self._spoilt.add(pair)
            self._faults.append((pair, self.sheet.fault(message, row, column)))

    def note(self, message: str) -> None:
        self.notes.append(f"{self.sheet.source}: {message}.")

    def total_pairs(self) -> set[Pair]:
        return total_pairs({pair: entry[0] for pair, entry in self._entries.items()}, self.stations)

    def finish(self, days: float, what: str, units: list[Unit], *, repeats_are_usual: bool) -> None:
        """`what` was read, in these units, as the freight of so many days."""
        self.days, self.totals = days, self.total_pairs()
        self._note_totals()
        repeats = []
        for pair, (value, place, again) in self._entries.items():
            origin, destination = pair
            if pair in self.totals:
                continue
            if isinstance(origin, int) and isinstance(destination, int):
                self.values[origin, destination], self.places[origin, destination] = value / days, place
                if again and not repeats_are_usual:
                    repeats.append(f"{self._name(pair)} (rows {place[0]} and {again})")
            else:
                self._take_off_line(pair, value, place)
        self.off_line /= days
        if repeats:
            self.note(f"repeated pairs were summed: {some_of(repeats, 3)}")
        faults = [fault for pair, fault in self._faults if pair not in self.totals] + self._unknown_stations()
        self.faults += sorted(faults, key=lambda fault: int(fault.row or 0))[: MOST_FAULTS - 1]
        self._describe(what, units)

    def _describe(self, what: str, units: list[Unit]) -> None:
        wanted = self.quantity.unit
        names = " and ".join({unit.size: _USUAL_NAMES.get(unit.size, unit.name) for unit in units}.values())
        span = "for one day" if self.days == 1 else f"as the mean of {self.days:,g} days"
        self.taken = f"{what}, in {names}, {span}"
        if wanted and any(unit.size != wanted.size for unit in units):
            into = "tonnes" if wanted == TONNE else wanted.name
            self.note(f"its figures are in {names}, and were converted to {into}")
        if self.days != 1 and self.reading.days is None:
            self.note(f"it covers {self.days:,g} days, and their mean was taken; --days gives another number")

    def all_notes(self) -> list[str]:
        return self.sheet.notes + self.notes

    def matrix(self) -> Floats:
        """Origins × destinations, in the order of the stations."""
        matrix = np.zeros((len(self.stations),) * 2)
        for pair, value in self.values.items():
            matrix[pair] = value
        return matrix

    def _set_aside(self, pair: Pair, value: float, place: Place) -> bool:
        names = [end for end in pair if isinstance(end, str)]
        if not names or "" in pair or any(map(may_be_total, names)):
            return False
        self._take_off_line(pair, value, place)
        return True

    def _take_off_line(self, pair: Pair, value: float, place: Place) -> None:
        self.off_line += value
        for side, end in enumerate(pair):
            if end == "" and pair not in self._spoilt:
                self.fault(pair, self.stations.unknown(""), *self._locate(side, place))
            elif isinstance(end, str) and end and end not in self._unknown:
                self._unknown[end] = self._locate(side, place)

    def _unknown_stations(self) -> list[Fault]:
        if self._unknown and self.reading.ignore_unknown:
            weight = f"{tonnes(self.off_line)} of " if self.quantity.is_demand else ""
            self.note(f"set aside {weight}stations that are not on the line: {some_of(list(self._unknown), 10)}")
            return []
        advice, unknown = "--ignore-unknown sets other lines' stations aside", list(self._unknown.items())[:MOST_FAULTS]
        return [self.sheet.fault(f"{self.stations.unknown(name)} ({advice})", *place) for name, place in unknown]

    def _note_totals(self) -> None:
        rest = {pair: entry[0] for pair, entry in self._entries.items() if pair not in self.totals}
        ends = {end for pair in rest for end in pair}
        stated: dict[str, float] = {}
        for pair, (value, place, _) in self._entries.items():
            if pair in self.totals:
                sides = [side for side in (0, 1) if isinstance(pair[side], str) and pair[side] not in ends] or [0]
                row, column = self._locate(sides[0], place)
                line = f"row {row}" if row == place[0] else f"column {column}"
                # The corner of a matrix is in a row of totals and in a column of them, and counts in neither.
                if len(sides) == 1 or line not in stated:
                    stated[line] = stated.get(line, 0.0) + value
        for kind in ("row", "column"):
            if lines := [line for line in stated if line.startswith(kind)]:
                self.note(f"left out as a total: {some_of(lines)}")
        possible = sums_within(rest) if stated else []
        for line in [line for line, value in stated.items() if value and not is_a_sum(value, possible)][:3]:
            self.note(f"the total in {line} adds up to {stated[line]:,.6g} and the table to {sum(rest.values()):,.6g}")

    def _name(self, pair: Pair) -> str:
        return " → ".join(self.stations.names[end] if isinstance(end, int) else end for end in pair)


def tonnes(weight: float) -> str:
    return f"{weight:.3g} t" if 0 < weight < 0.1 else f"{weight:,.3f}".rstrip("0").rstrip(".") + " t"
