"""A timetable as it is printed: stations down and a column for each train, or the other way round."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice, pairwise
from typing import NamedTuple

from hsrbilevel.common.clock import DAY
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.tables.cells import Cell, Faults, Row, Sheet, cell_text, column_letters
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.numerals import is_number
from hsrbilevel.tables.times import not_a_time
from hsrbilevel.tables.words.phrases import phrase
from hsrbilevel.timetables.listing import Listing, has_no_time, time_in
from hsrbilevel.timetables.runs import ListedCall, Trip

_SAMPLE_ROWS = 1000
_SHORT_MARKS = ("a", "d", "an", "ab", "o", "p")


class PrintedForm(NamedTuple):
    """If it `is_turned`, its rows are the sheet's columns. The stations are in the column `at`."""

    sheet: Sheet
    at: int
    is_turned: bool

    def listing(self, stations: KnownNames) -> Listing:
        rows = list(self.sheet.rows())
        listing, faults = Listing(), Faults()
        for heads, body in self._blocks(_turned(rows) if self.is_turned else rows):
            calls = list(self._on_the_line(body, stations, listing))
            self._refuse_a_list_of_calls(calls, stations)
            for name, columns in self._trains(heads, body):
                fault = partial(self._fault, columns[0])
                own = [call for each in calls for call in self._calls(*each, columns, faults)]
                listing.trips.append(Trip(name, _in_running_order(own), fault))
        faults.raise_any()
        return listing

    def _blocks(self, rows: list[Row]) -> Iterator[tuple[list[Row], list[Row]]]:
        """The rows over each page of trains, and its own. A new page starts with a row that names trains."""
        heads, body = list[Row](), list[Row]()
        for row in rows:
            beside = [cell for at, cell in enumerate(row.cells) if at != self.at and not has_no_time(cell)]
            label = phrase(row.cell(self.at))
            is_headed = label.is_known and label.has("service", "station")
            if not is_headed and any(map(_is_printed_time, beside)):
                body.append(row)
            elif body and (is_headed or not _bare(row.cell(self.at))) and not all(map(_is_mark, beside)):
                yield heads, body
                heads, body = [row], []
            elif body:
                body.append(row)
            else:
                heads.append(row)
        if body:
            yield heads, body

    def _on_the_line(self, body: list[Row], stations: KnownNames, listing: Listing) -> Iterator[tuple[int, Row]]:
        """A station's name may stand in the first of its rows alone."""
        name = ""
        for row in body:
            cell = row.cell(self.at)
            name = cell_text(cell) if cell in stations else _bare(cell) or name
            if (station := stations.find(name)) is not None:
                yield station, row
            elif name and any(map(_is_printed_time, row.cells)):
                listing.off_line.setdefault(name, self.at + 1 if self.is_turned else row.number)

    def _refuse_a_list_of_calls(self, calls: list[tuple[int, Row]], stations: KnownNames) -> None:
        """With unknown headers it would be read as one long train. It repeats its stations, or pairs them."""
        timed = [(station, row) for station, row in calls if any(map(_is_printed_time, row.cells))]
        for station, row in timed:
            if other := {stations.find(cell) for cell in row.cells if not is_number(cell)} - {station, None}:
                message = (
                    f"this row has both {stations.names[station]} and {stations.names[other.pop() or 0]}; "
                    "if it is one leg of a train, head the columns train, from, departure, to and arrival"
                )
                raise InputError(self._fault(self.at, message, row.number, ""))
        first: dict[int, int] = {}
        for at, (station, row) in enumerate(timed):
            if at - first.setdefault(station, at) > 1:
                message = (
                    f"{stations.names[station]} is here again, so this is no timetable with a column for each train; "
                    "if it has a row for each call, head its columns train, station, arrival and departure"
                )
                raise InputError(self._fault(self.at, message, row.number, ""))

    def _trains(self, heads: list[Row], body: list[Row]) -> list[tuple[str, list[int]]]:
        """A train has two columns where its name stands over an arrival and a departure."""
        timed = sorted({at for row in body for at in row.filled() if at != self.at and _is_printed_time(row.cells[at])})

        def names_in(row: Row) -> tuple[bool, int]:
            names = {row.cell(at) for at in timed if row.cell(at) != "" and not _is_mark(row.cell(at))}
            return bool(names) and phrase(row.cell(self.at)).has("service"), len(names)

        header = max(reversed(heads), key=names_in, default=Row(0, []))
        trains: list[tuple[str, list[int]]] = []
        for at in timed:
            name = _bare(header.cell(at))
            is_marked = name != cell_text(header.cell(at)) or any(_is_mark(row.cell(at)) for row in heads)
            if is_marked and trains and trains[-1][1] == [at - 1] and name in ("", trains[-1][0]):
                trains[-1][1].append(at)
            else:
                trains.append((name or f"train {len(trains) + 1}", [at]))
        return trains

    def _calls(self, station: int, row: Row, columns: list[int], faults: Faults) -> Iterator[ListedCall]:
        """One for each time. Their order tells the arrival from the departure."""
        for at in columns:
            times = _times_in(row.cell(at))
            if not times and not has_no_time(row.cell(at)):
                faults.add(self._fault(at, not_a_time(row.cell(at)), row.number, ""))
            if times:
                yield ListedCall(station, times[0], times[-1], row.number)

    def _fault(self, column: int, message: str, row: int, _: str) -> Fault:
        if self.is_turned:
            return self.sheet.fault(message, column + 1, column_letters(row - 1))
        return self.sheet.fault(message, row, column_letters(column))


def find_printed_form(sheet: Sheet, stations: KnownNames) -> PrintedForm | None:
    """By the column or the row that names the most stations beside times."""
    rows = list(islice(sheet.rows(), _SAMPLE_ROWS))
    best, most = None, (0, 1)
    for is_turned in (False, True):
        found: dict[int, dict[int | None, Cell]] = {}
        for row in _turned(rows) if is_turned else rows:
            for at, cell in enumerate(row.cells) if any(map(_is_printed_time, row.cells)) else ():
                if (name := cell if cell in stations else _bare(cell)) in stations:
                    found.setdefault(at, {})[stations.find(name)] = name
        for at, names in found.items():
            # A line's aliases may be numbers, which any column of numbers would match.
            fit = sum(not is_number(name) for name in names.values()), len(names)
            if len(names) > 1 and fit > most:
                best, most = PrintedForm(sheet, at, is_turned), fit
    return best


def _turned(rows: list[Row]) -> list[Row]:
    by_number = {row.number: row for row in rows}
    lines = [by_number.get(number, Row(number, [])) for number in range(1, max(by_number, default=0) + 1)]
    filled = sorted({at for row in rows for at in row.filled()})
    return [Row(at + 1, [line.cell(at) for line in lines]) for at in filled]


def _times_in(cell: Cell) -> list[int]:
    """One time, or an arrival and a departure as in 08:10/08:12."""
    if (time := time_in(cell)) is not None or not isinstance(cell, str):
        return [] if time is None else [time]
    times = [time_in(part) for part in re.split(r"[\s/~–-]+", cell) if not _is_mark(part)]
    return [] if None in times or len(times) > 2 else [time or 0 for time in times]


def _is_printed_time(cell: Cell) -> bool:
    """Trains' numbers and kilometres must not pass for times."""
    is_bare_number = isinstance(cell, float) and not 0 < cell < 1
    return not is_bare_number and not cell_text(cell).isdigit() and bool(_times_in(cell))


def _is_mark(cell: Cell) -> bool:
    """Whether it only says arrival or departure."""
    said = phrase(cell)
    return (said.is_known and said.has("arrival", "departure")) or cell_text(cell).strip("().") in _SHORT_MARKS


def _bare(cell: Cell) -> str:
    """The name without such a mark."""
    name, _, last = cell_text(cell).rpartition(" ")
    return name.strip(" ,") if _is_mark(last) else cell_text(cell)


def _in_running_order(calls: list[ListedCall]) -> list[ListedCall]:
    """Trains of the other direction are read upwards, which shows in the time that passes between stations."""
    steps = [
        ((after.arrival or 0) - (before.arrival or 0)) % DAY
        for before, after in pairwise(calls)
        if before.station != after.station
    ]
    if sum(steps) <= sum(-step % DAY for step in steps):
        return calls
    upwards = calls[::-1]
    for at, (first, second) in enumerate(pairwise(calls[::-1])):
        if first.station == second.station and ((second.arrival or 0) - (first.arrival or 0)) % DAY > DAY / 2:
            upwards[at : at + 2] = second, first
    return upwards
