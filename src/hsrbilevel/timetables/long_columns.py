"""Finding the columns of a timetable with a row for each call, or for each leg."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from hsrbilevel.tables.cells import Cell, Row, Sheet, cell_text
from hsrbilevel.tables.headers import end_named, heads
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import MOST_TITLE_ROWS, Layout
from hsrbilevel.tables.numerals import is_number
from hsrbilevel.tables.words.phrases import phrase
from hsrbilevel.timetables.listing import time_in

TIMES = ("arrival", "departure")
_SAMPLE_ROWS = 2000


def find_long_form(sheet: Sheet, stations: KnownNames) -> Layout | None:
    """It needs a train, a station and a time. Where several headers would fit, the cells under them decide."""
    for header in islice(sheet.rows(), MOST_TITLE_ROWS):
        fitting = defaultdict[str, list[int]](list)
        for at in header.filled():
            fitting[_column_named(header.cells[at])].append(at)
        if fitting.keys() >= {"train", *TIMES} and (ends := _ends_of_legs(sheet, header, stations)):
            train, *times = (_best(name, fitting[name], sheet, header, stations) for name in ("train", *TIMES))
            return _legs_as_calls(sheet, header, stations, train, ends, times)
        if "train" in fitting and "station" in fitting and fitting.keys() & {*TIMES, "time"}:
            columns = {name: _best(name, found, sheet, header, stations) for name, found in fitting.items() if name}
            if (time := columns.pop("time", None)) is not None and not columns.keys() & TIMES:
                columns["departure"] = time
            return Layout(sheet, header, columns, ("train", "station"), stations)
    return None


def _ends_of_legs(sheet: Sheet, header: Row, stations: KnownNames) -> list[int]:
    """The columns from and to, if no other names stations."""
    if sum(end_named(cell) is not None for cell in header.cells) <= len(TIMES):
        return []
    rows = [row for row in islice(sheet.rows(), _SAMPLE_ROWS) if row.number > header.number]
    named = {at for row in rows for at, cell in enumerate(row.cells) if cell in stations and not is_number(cell)}
    ends = {end_named(header.cell(at)): at for at in named}
    return [ends["origin"], ends["destination"]] if ends.keys() == {"origin", "destination"} else []


def _legs_as_calls(
    sheet: Sheet, header: Row, stations: KnownNames, train: int, ends: list[int], times: list[int]
) -> Layout:
    """Each leg as two rows: the one that leaves, and the one that arrives."""
    (origin, destination), (arrival, departure) = ends, times

    def calls() -> Iterator[Row]:
        for row in sheet.rows():
            if row.number > header.number and row.cells != header.cells:
                for changes in ({arrival: ""}, {origin: row.cell(destination), departure: ""}):
                    yield Row(row.number, [changes.get(at, cell) for at, cell in enumerate(row.cells)])

    columns = {"train": train, "station": origin, "arrival": arrival, "departure": departure}
    for at in (at for at in header.filled() if _column_named(header.cells[at]) == "hold_t"):
        columns["hold_t"] = at
    return Layout(replace(sheet, rows=calls, quick_blocks=None), header, columns, ("train", "station"), stations)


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
        if name in TIMES:
            return (sum(time_in(cell) is not None for cell in cells),)
        return cell_text(header.cells[at]).lower() == name, len(cells) * (1 if name == "train" else -1)

    return max(columns, key=fit)
