"""A timetable with a row for each call."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, pairwise

from hsrbilevel.common.checks import number_problem
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.limits import SMALLEST_DIVISOR
from hsrbilevel.tables.cells import Cell, Faults, Reading, Row, Sheet, cell_text, is_blank, shown
from hsrbilevel.tables.headers import heads, near_miss
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import MOST_TITLE_ROWS, Layout
from hsrbilevel.tables.numerals import NotANumberError, Numerals
from hsrbilevel.tables.times import not_a_time
from hsrbilevel.tables.words.phrases import phrase
from hsrbilevel.timetables.listing import Listing, has_no_time, time_in
from hsrbilevel.timetables.runs import ListedCall, Trip

_TIMES = ("arrival", "departure")
_SAMPLE_ROWS = 2000


def find_long_form(sheet: Sheet, stations: KnownNames) -> Layout | None:
    """It needs a train, a station and a time. Where several headers would fit, the cells under them decide."""
    for header in islice(sheet.rows(), MOST_TITLE_ROWS):
        fitting = defaultdict[str, list[int]](list)
        for at in header.filled():
            fitting[_column_named(header.cells[at])].append(at)
        if "train" in fitting and "station" in fitting and fitting.keys() & {*_TIMES, "time"}:
            columns = {name: _best(name, found, sheet, header, stations) for name, found in fitting.items() if name}
            if (time := columns.pop("time", None)) is not None and not columns.keys() & _TIMES:
                columns["departure"] = time
            return Layout(sheet, header, columns, ("train", "station"), stations)
    return None


def _column_named(header: Cell) -> str:
    said = phrase(header)
    if heads(header, "hold_t") or heads(header, "hold"):
        return "hold_t"
    if said.has("arrival") != said.has("departure") and not said.has("date", "day"):
        return "arrival" if said.has("arrival") else "departure"
    if said.has("sequence") and not said.has("service"):
        return "sequence"
    if said.has("service") and not {"station", "stop"}.intersection(said.words):
        return "train"
    if said.has("station", "place") and not said.has("time"):
        return "station"
    return "time" if heads(header, "time") else ""


def _best(name: str, columns: list[int], sheet: Sheet, header: Row, stations: KnownNames) -> int:
    if len(columns) == 1:
        return columns[0]
    rows = [row for row in islice(sheet.rows(), _SAMPLE_ROWS) if row.number > header.number]

    def fit(at: int) -> tuple[int, ...]:
        cells = {row.cell(at) for row in rows}
        if name == "station":
            # A line's aliases may be numbers, which any column of numbers would match.
            found = [cell for cell in cells if cell in stations]
            return sum(not cell_text(cell).isdigit() for cell in found), len(found), len(cells)
        if name in _TIMES:
            return (sum(time_in(cell) is not None for cell in cells),)
        return cell_text(header.cells[at]).lower() == name, len(cells) * (1 if name == "train" else -1)

    return max(columns, key=fit)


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
        absent = [name for name in (*_TIMES, "hold_t") if name not in layout.columns]
        for label in (cell_text(layout.header.cells[at]) for at in layout.spare_columns()):
            if meant := near_miss(label, absent):
                raise InputError(layout.sheet.fault(f"unknown column; is it '{meant}'?", layout.header.number, label))
        for name in set(absent).intersection(_TIMES):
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
            elif any(time_in(self._cell(row, name)) is not None for name in _TIMES):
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
