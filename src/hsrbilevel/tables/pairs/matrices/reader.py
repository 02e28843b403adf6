"""Pair tables as a matrix: a row for each origin and a column for each destination, in any order."""

from hsrbilevel.common.errors import InputError
from hsrbilevel.tables.cells import Cell, cell_text, column_letters, is_blank, shown, some_of
from hsrbilevel.tables.layout import slipped
from hsrbilevel.tables.numerals import NotANumberError, Numerals
from hsrbilevel.tables.pairs.figures import CROSSED_OUT, Figures
from hsrbilevel.tables.pairs.matrices.layout import MatrixLayout
from hsrbilevel.tables.pairs.matrices.orientation import has_destinations_down
from hsrbilevel.tables.pairs.measure import undated_days
from hsrbilevel.tables.pairs.totals import End, Pair
from hsrbilevel.tables.pairs.values import PairValues, Place, end_of


def read_matrix(layout: MatrixLayout) -> PairValues:
    stations, quantity, reading = layout.request
    (sheet, header, side, _), body, columns = layout.edges, layout.body, layout.columns
    down = [end_of(row.cell(side), stations) for row in body]
    across = [end_of(label, stations) for label in columns.values()]
    _refuse_repeats(layout, down, across)
    names = {at: cell_text(label) or column_letters(at) for at, label in columns.items()}
    letters = {name: column_letters(at) for at, name in names.items()}
    is_turned = reading.transpose or has_destinations_down(layout, down, across)

    def locate(end: int, place: Place) -> Place:
        return (place[0], column_letters(side)) if end == is_turned else (header.number, letters[place[1]])

    values = PairValues(sheet, layout.request, locate)
    grid = [row.cell(at) for row in body for at in columns]
    figures = Figures(Numerals(sheet, reading, grid), quantity, layout.measure.unit)

    def read(pair: Pair, cell: Cell, row: int, column: str) -> float:
        try:
            return 0.0 if pair[0] == pair[1] and cell in CROSSED_OUT else figures.read(cell)
        except NotANumberError as error:
            values.fault(pair, str(error), row, column)
            return 0.0

    pairs = [(end, start) if is_turned else (start, end) for start in down for end in across]
    rows, labels = [row.number for row in body for _ in columns], list(names.values()) * len(body)
    weights = figures.read_plain(grid) or list(map(read, pairs, grid, rows, labels))
    entries = list(zip(pairs, weights, rows, labels, strict=True))
    if "" in down or "" in across:
        entries = [entry for entry, cell in zip(entries, grid, strict=True) if "" not in entry[0] or not is_blank(cell)]
        for pair, cell, row, label in zip(pairs, grid, rows, labels, strict=True):
            if pair[not is_turned] == "" and not is_blank(cell):
                values.fault(pair, slipped(cell), row, label)
    values.add(entries)
    taken = f"the columns {shown(layout.caption)}" if layout.caption else "a matrix"
    taken += f" with {'destinations' if is_turned else 'origins'} as rows"
    values.finish(undated_days(sheet, layout.measure, reading), taken, figures.units, repeats_are_usual=True)
    if quantity.is_demand:
        _note_absent(values, down, across)
    return values


def _refuse_repeats(layout: MatrixLayout, down: list[End], across: list[End]) -> None:
    sheet, header, side, _ = layout.edges
    rows = [(row.cell(side), row.number, side, "rows") for row in layout.body]
    columns = [(label, header.number, at, "columns") for at, label in layout.columns.items()]
    faults = [
        sheet.fault(f"the station {shown(label)} appears twice: it heads two {lines}", row, column_letters(column))
        for ends, labels in ((across, columns), (down, rows))
        for at, (label, row, column, lines) in enumerate(labels)
        if isinstance(ends[at], int) and ends[at] in ends[:at]
    ]
    if len(faults) > 1:
        message = "holds more than one matrix, or several rows for a station; sum them, or give each its own sheet"
        raise InputError([sheet.fault(message), faults[0]])
    if faults:
        raise InputError(faults)


def _note_absent(values: PairValues, down: list[End], across: list[End]) -> None:
    names = values.stations.names
    # A triangle has no need of a row for one end of the line, nor of a column for the other.
    last = len(names) - 1
    spare_row = 0 if 0 not in down and last not in across else last
    for line, present in (("row", [*down, spare_row]), ("column", [*across, last - spare_row])):
        if absent := [name for position, name in enumerate(names) if position not in present]:
            values.note(f"it has no {line} for {some_of(absent)}")
