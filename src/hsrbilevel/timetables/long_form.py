"""A timetable with a row for each call."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from hsrbilevel.common.checks import number_problem
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.limits import SMALLEST_DIVISOR
from hsrbilevel.tables.cells import Cell, Faults, Reading, Row, cell_text, is_blank, shown
from hsrbilevel.tables.headers import near_miss
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import Layout
from hsrbilevel.tables.numerals import NotANumberError, Numerals
from hsrbilevel.tables.times import not_a_time
from hsrbilevel.timetables.listing import Listing, has_no_time, time_in
from hsrbilevel.timetables.long_columns import TIMES
from hsrbilevel.timetables.runs import ListedCall, Trip


class LongForm:
    def __init__(self, layout: Layout, stations: KnownNames, reading: Reading) -> None:
        self._layout, self._stations, self._reading, self._faults = layout, stations, reading, Faults()
        self._listing = Listing()

    def listing(self) -> Listing:
        self._check_headers()
        by_train = self._rows_by_train()
        figures = (self._cell(row, "hold_t") for rows in by_train.values() for row in rows)
        numerals = Numerals(self._layout.sheet, self._reading, figures)
        for name, rows in by_train.items():
            for own in self._journeys(rows, numerals):
                trip = Trip(name, list(map(self._call, own)), self._fault, hold_t=self._hold(own, numerals))
                self._listing.trips.append(trip)
        self._faults.raise_any()
        return self._listing

    def _check_headers(self) -> None:
        """A misspelt column would be passed over, and change the result unseen."""
        layout = self._layout
        absent = [name for name in (*TIMES, "hold_t") if name not in layout.columns]
        for label in (cell_text(layout.header.cells[at]) for at in layout.spare_columns()):
            if meant := near_miss(label, absent):
                raise InputError(layout.sheet.fault(f"unknown column; is it '{meant}'?", layout.header.number, label))
        for name in set(absent).intersection(TIMES):
            layout.sheet.note(f"it has no column '{name}', so one time stands for both")

    def _rows_by_train(self) -> dict[str, list[Row]]:
        """Those on the line. A train's name may stand in its first row alone."""
        layout, train = self._layout, ""
        rows = defaultdict[str, list[Row]](list)
        train_at, station_at = layout.columns["train"], layout.columns["station"]
        for row in layout.sheet.rows():
            station = row.cell(station_at)
            if row.number <= layout.header.number or row.cells == layout.header.cells:
                continue
            train = cell_text(row.cell(train_at)) or train
            if self._stations.find(station) is not None:
                rows[train].append(row)
                if not train:
                    self._faults.add(self._fault("expected a train, found an empty cell", row.number, "train"))
                if fault := layout.overflow(row):
                    self._faults.add(fault)
            elif station != "":
                self._listing.off_line.setdefault(cell_text(station), row.number)
            elif any(time_in(self._cell(row, name)) is not None for name in TIMES):
                self._faults.add(self._fault(self._stations.unknown(""), row.number, "station"))
        return rows

    def _journeys(self, rows: list[Row], numerals: Numerals) -> Iterator[list[Row]]:
        """One name may serve several. A new one begins where the sequence starts again, or where a train has ended."""
        order = [0.0] * len(rows)
        if "sequence" in self._layout.columns:
            order = [self._number(row, "sequence", numerals) or 0 for row in rows]
            if len(set(order)) == len(rows):
                yield [row for _, row in sorted(zip(order, rows, strict=True))]
                return
        start = 0
        for at, (before, row) in enumerate(pairwise(rows), start=1):
            if order[at] < order[at - 1] or self._lie_between_journeys(before, row):
                yield rows[start:at]
                start = at
        yield rows[start:]

    def _lie_between_journeys(self, before: Row, row: Row) -> bool:
        if self._cell(before, "departure") != "" or self._cell(row, "arrival") != "":
            return False
        has_times = self._cell(before, "arrival") != "" and self._cell(row, "departure") != ""
        return has_times and self._cell(before, "station") != self._cell(row, "station")

    def _call(self, row: Row) -> ListedCall:
        station = self._stations.find(self._cell(row, "station")) or 0
        return ListedCall(station, self._time(row, "arrival"), self._time(row, "departure"), row.number)

    def _time(self, row: Row, column: str) -> int | None:
        cell = self._cell(row, column)
        if (minutes := time_in(cell)) is None and not has_no_time(cell):
            self._faults.add(self._fault(not_a_time(cell), row.number, column))
        return minutes

    def _hold(self, rows: list[Row], numerals: Numerals) -> float | None:
        hold = None
        for row in rows if "hold_t" in self._layout.columns else ():
            if (tonnes := self._number(row, "hold_t", numerals)) is None:
                continue
            problem = number_problem(tonnes, positive=0 < tonnes < SMALLEST_DIVISOR)
            if hold not in (None, tonnes):
                problem = f"a train has one hold, but {shown(tonnes)} follows {hold:g}"
            if problem:
                self._faults.add(self._fault(problem, row.number, "hold_t"))
            hold = tonnes
        return hold

    def _number(self, row: Row, column: str, numerals: Numerals) -> float | None:
        try:
            return None if is_blank(cell := self._cell(row, column)) else numerals.read(cell)
        except NotANumberError as error:
            self._faults.add(self._fault(str(error), row.number, column))
            return None

    def _cell(self, row: Row, column: str) -> Cell:
        at = self._layout.columns.get(column)
        return "" if at is None else row.cell(at)

    def _fault(self, message: str, row: int, column: str) -> Fault:
        return self._layout.sheet.fault(message, row, self._layout.label(column))
