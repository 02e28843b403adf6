"""Pair tables as a matrix: a row for each origin and a column for each destination, in any order."""

import math
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise

from hsrbilevel.common.errors import InputError
from hsrbilevel.tables.cells import Cell, Reading, Row, Sheet, cell_text, column_letters, is_blank, shown, some_of
from hsrbilevel.tables.headers import heads, is_total, starts_remark
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import MOST_TITLE_ROWS, note_left_out, slipped
from hsrbilevel.tables.numerals import NotANumberError, Numerals, is_number
from hsrbilevel.tables.pair_values import PairSource, PairValues, Quantity
from hsrbilevel.tables.units import unit_scale

# Printed totals are sums of figures that have since been rounded.
_TOTAL_TOLERANCE = 0.01


@dataclass(frozen=True)
class MatrixLayout:
    """The row that names the columns, the column that names the rows, and the first that may hold values."""

    sheet: Sheet
    header: Row
    labels: int
    start: int


def find_matrix(sheet: Sheet, stations: KnownNames, header: Row) -> MatrixLayout | None:
    first = next(column for column, cell in enumerate(header.cells) if cell in stations)
    if sheet.delimiter and header.cells[0] != "" and all(cell in stations for cell in header.cells):
        # R, and text set out with spaces, leave out the corner cell. Only rows that are one longer prove it.
        if not any(len(row.cells) == len(header.cells) + 1 for row in sheet.rows() if row.number > header.number):
            return None
        header, first = Row(header.number, ["", *header.cells]), 1
    names: Counter[int] = Counter()
    numbers: Counter[int] = Counter()
    for row in sheet.rows():
        for column, cell in enumerate(row.cells[:first] if row.number > header.number else ()):
            if cell in stations:
                (numbers if is_number(cell) else names)[column] += 1
    # Serial numbers beside the names, and the values themselves, can pass for stations that have numbers as aliases.
    if names or numbers:
        labels = max(sorted(names), key=names.__getitem__) if names else min(numbers)
        return MatrixLayout(sheet, header, labels, labels + 1)
    return _with_names_further_right(sheet, stations, header)


def _with_names_further_right(sheet: Sheet, stations: KnownNames, header: Row) -> MatrixLayout | None:
    for row in sheet.rows():
        for column, cell in enumerate(row.cells if row.number > header.number else ()):
            if cell in stations and not is_number(cell) and header.cell(column) not in stations:
                return MatrixLayout(sheet, header, column, 0)
    return None


def read_matrix(layout: MatrixLayout, stations: KnownNames, quantity: Quantity, reading: Reading) -> PairValues:
    sheet, header = layout.sheet, layout.header
    body, totals, remarks = _sort_rows(layout, stations)
    _check_alignment(layout, stations, body)
    columns, total_columns, unheaded = _sort_columns(layout, stations, body)
    titles = [row for row in islice(sheet.rows(), MOST_TITLE_ROWS) if row.number < header.number]
    corner = " ".join(map(cell_text, header.cells[: layout.start] or [header.cell(layout.labels)])).strip()
    around = [row.text() for row in titles + remarks]
    around += [cell_text(cell) for cell in header.cells[layout.start :] if cell != "" and cell not in stations]
    numerals = Numerals(sheet, reading, (row.cell(column) for row in body for column in columns))
    scale = unit_scale(sheet, corner, around, quantity.unit)
    values = PairValues(PairSource(sheet, stations, quantity, reading, numerals, scale))

    names = [cell_text(header.cells[column]) for column in columns]
    across = _positions(values, [(header.cells[at], header.number, column_letters(at)) for at in columns])
    unnamed_total = body.pop() if body and body[-1].cell(layout.labels) == "" else None
    down = _positions(values, [(row.cell(layout.labels), row.number, column_letters(layout.labels)) for row in body])
    grid = [
        [
            values.add(*((end, start) if reading.transpose else (start, end)), row.cell(column), row.number, name)
            for column, end, name in zip(columns, across, names, strict=True)
        ]
        for row, start in zip(body, down, strict=True)
    ]

    whole = sum(map(sum, grid))
    for row in [*totals, *filter(None, [unnamed_total])]:
        if not _check_total(values, f"row {row.number}", [row.cell(at) for at in columns], whole, row in totals):
            values.station("", row.number, column_letters(layout.labels))
    for column in total_columns + unheaded:
        place, cells = f"column {column_letters(column)}", [row.cell(column) for row in body]
        if not _check_total(values, place, cells, whole, column in total_columns):
            row = next(row for row in [*body, unnamed_total] if row and is_number(row.cell(column)))
            values.fault(slipped(row.cells[column]), row.number, column_letters(column))
    note_left_out(sheet, remarks, [])
    if quantity.adds_up:
        _note_doubts(values, corner, down, across)
    return values


def _sort_rows(layout: MatrixLayout, stations: KnownNames) -> tuple[list[Row], list[Row], list[Row]]:
    """The rows of data, of totals and of remarks."""
    body, totals, remarks = [], [], []
    start = layout.start
    across = [stations.find(cell) for cell in layout.header.cells[start:]]
    for row in layout.sheet.rows():
        if row.number <= layout.header.number:
            continue
        label, cells = row.cell(layout.labels), row.cells[start:]
        if label in stations:
            body.append(row)
        elif [stations.find(cell) for cell in cells] == across:
            continue
        elif starts_remark(row.cells[row.filled()[0]]) or not any(map(is_number, cells)):
            remarks.append(row)
        elif any(map(is_total, [label, *row.cells[:start]])):
            totals.append(row)
        else:
            body.append(row)
    return body, totals, remarks


def _sort_columns(
    layout: MatrixLayout, stations: KnownNames, body: list[Row]
) -> tuple[list[int], list[int], list[int]]:
    """The columns of data, of totals, and of numbers under no header. Columns of words are passed over."""
    with_numbers: set[int] = set()
    with_words: set[int] = set()
    others = [
        at for at in range(layout.start, max(len(row.cells) for row in body)) if layout.header.cell(at) not in stations
    ]
    for row in body:
        for column in others:
            if column >= len(row.cells):
                break
            if not is_blank(row.cells[column]):
                (with_numbers if is_number(row.cells[column]) else with_words).add(column)
    columns, totals = [], []
    for column in layout.header.filled():
        label = layout.header.cells[column]
        if column < layout.start or column == layout.labels:
            continue
        holds_remarks = column in with_words or starts_remark(f"{label}:") or starts_remark(label)
        if label not in stations and is_total(label):
            totals.append(column)
        elif label in stations or column in with_numbers or not holds_remarks:
            columns.append(column)
    return columns, totals, sorted(column for column in with_numbers if layout.header.cell(column) == "")


def _check_alignment(layout: MatrixLayout, stations: KnownNames, body: list[Row]) -> None:
    """Refuse a triangle whose empty cells were left out, which puts its values under the wrong stations."""
    sheet, header, start = layout.sheet, layout.header, layout.start
    rows = [row for row in body if row.filled()[-1] >= start]
    if sheet.delimiter and not sheet.delimiter.strip(" "):
        shifted = [row for row in rows if len(row.cells) != len(header.cells)]
    else:
        across = [stations.find(cell) for cell in header.cells[start:] if cell != ""]
        down = [stations.find(row.cell(layout.labels)) for row in rows]
        # As the paper prints it, the first station has a row and no column.
        in_order = down == across[: len(down)] or down[1:] == across[: len(down) - 1]
        shrinks = all(one.filled()[-1] == other.filled()[-1] + 1 for one, other in pairwise(rows))
        shifted = rows[1:] if in_order and shrinks and len(rows) >= max(len(across) - 1, 3) else []
    if shifted:
        message = "its values do not line up with the header; put a dash or 0 in each cell that has no value"
        raise InputError(sheet.fault(message, shifted[0].number))


def _positions(values: PairValues, labels: list[tuple[Cell, int, str]]) -> list[int | None]:
    positions = [values.station(*label) for label in labels]
    seen = set()
    for position, (label, row, column) in zip(positions, labels, strict=True):
        if position is not None and position in seen:
            values.fault(f"the station {shown(label)} appears twice", row, column)
        seen.add(position)
    return positions


def _check_total(values: PairValues, place: str, cells: list[Cell], whole: float, is_named: bool) -> bool:
    """Whether these cells are totals: they are called so, or add up to the whole table."""
    stated = 0.0
    for cell in cells:
        with suppress(NotANumberError):
            stated += values.source.number(cell)
    agrees = math.isclose(stated, whole, rel_tol=_TOTAL_TOLERANCE if is_named else 1e-9)
    if agrees or is_named:
        doubt = "" if agrees else f", although it adds up to {stated:,.6g} and the table to {whole:,.6g}"
        values.note(f"left out as a total: {place}{doubt}")
    return agrees or is_named


def _note_doubts(values: PairValues, corner: str, down: list[int | None], across: list[int | None]) -> None:
    names, transposed = values.source.stations.names, values.source.reading.transpose
    if heads(re.split(r"[\\/]", corner)[0], "destination") and not transposed:
        values.note(f"its rows were read as origins; if {shown(corner)} means they are destinations, use --transpose")
    # A triangle has no need of a row for one end of the line, nor of a column for the other.
    last = len(names) - 1
    spare_row = 0 if 0 not in down and last not in across else last
    for line, present in (("row", [*down, spare_row]), ("column", [*across, last - spare_row])):
        if absent := [name for position, name in enumerate(names) if position not in present]:
            values.note(f"it has no {line} for {some_of(absent)}")
