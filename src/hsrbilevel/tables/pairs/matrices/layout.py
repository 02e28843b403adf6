"""Where a matrix lies among the titles, notes and other figures of its sheet."""

from itertools import islice, pairwise
from typing import NamedTuple

from hsrbilevel.common.errors import InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import Cell, Row, Sheet, cell_text, column_letters, is_blank, some_of
from hsrbilevel.tables.headers import may_be_total, starts_remark
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import MOST_TITLE_ROWS, note_left_out
from hsrbilevel.tables.numerals import is_number
from hsrbilevel.tables.pairs.figures import is_figure
from hsrbilevel.tables.pairs.matrices.edges import MatrixEdges, check_alignment
from hsrbilevel.tables.pairs.measure import NEVER_WEIGHTS, Measure, Request, find_measure, is_something_else
from hsrbilevel.tables.words.phrases import phrase
from hsrbilevel.tables.words.units import FREIGHT_ROLES, is_year

_NOT_STATIONS = (*NEVER_WEIGHTS, "count", "length", "id", "mean", "remark", "unit", "date", "year")


class MatrixLayout(NamedTuple):
    """`columns` has the label of each column of figures. `under` is a second row of the header, or has no cells."""

    edges: MatrixEdges
    above: list[Row]
    under: Row
    body: list[Row]
    columns: dict[int, Cell]
    caption: str
    measure: Measure
    request: Request


def matrix_layout(edges: MatrixEdges, request: Request) -> MatrixLayout:
    (sheet, header, side, start), stations = edges, request.stations
    above = [row for row in islice(sheet.rows(), MOST_TITLE_ROWS) if row.number < header.number]
    across = [at for at in header.filled() if at >= start and header.cells[at] in stations]
    below = [row for row in sheet.rows() if row.number > header.number and not _repeats(row, header, across, stations)]
    has_under = below and below[0].cell(side) not in stations and not starts_remark(below[0].text())
    has_under = has_under and all(not is_figure(cell) or is_year(cell_text(cell)) for cell in below[0].cells[start:])
    under = below.pop(0) if has_under else Row(0, [])
    body, remarks = _sort_rows(edges, below, across, stations)
    check_alignment(edges, stations, body)
    columns, beside = _sort_columns(edges, under, body, stations)
    columns, captions = _one_column_each(sheet, columns, above[-1:], under, body, request)

    titles = [row.text() for row in above if not captions or under.cells or row is not above[-1]]
    notes = [row.text() for row in remarks] + [cell_text(under.cell(side))]
    notes += [cell_text(row.cell(at)) for row in [header, *body] for at in beside if _speaks_of_figures(row.cell(at))]
    notes += [cell_text(label) for label in columns.values() if label not in stations and may_be_total(label)]
    # Cells further left head other columns, such as one of kilometres.
    corner = [cell_text(cell) for cell in header.cells[:side] if start and not is_something_else(cell_text(cell))]
    corner += [
        text for text in [cell_text(header.cell(side))] if phrase(text).has(*FREIGHT_ROLES) or not _heads_side(text)
    ]
    caption = " ".join(filter(None, captions or corner))
    measure = find_measure(sheet, caption, titles + corner * bool(captions), notes, request)

    note_left_out(sheet, remarks, [])
    if figures := [column_letters(at) for at in beside if any(is_figure(row.cell(at)) for row in body)]:
        sheet.note(f"left out as no part of the matrix: column {some_of(figures)}")
    if request.reading.column is not None and not captions:
        sheet.note("--column was not applied, because this matrix has one column for each station")
    return MatrixLayout(edges, above, under, body, columns, " ".join(captions), measure, request)


def _repeats(row: Row, header: Row, across: list[int], stations: KnownNames) -> bool:
    """The header again, on a new page or in another language."""
    return all(stations.find(row.cell(at)) == stations.find(header.cells[at]) for at in across) and not any(
        row.cell(at) in stations for at in row.filled() if at not in across
    )


def _heads_side(text: str) -> bool:
    """Whether the corner only names the rows, or the table. Otherwise it may say what the figures are."""
    said = phrase(text)
    names_rows = said.has("origin", "destination", "station", "place", "id", "pair", "setting")
    return (names_rows or not said.is_known) and not said.has("metres", "currency", "multiple", "every")


def _speaks_of_figures(cell: Cell) -> bool:
    said = phrase(cell)
    is_about = said.is_known or said.has("unit", "amount", "freight")
    return is_about and not is_number(cell) and not said.has(*NEVER_WEIGHTS, "count", "goods", "mean", "id")


def _sort_rows(
    edges: MatrixEdges, rows: list[Row], across: list[int], stations: KnownNames
) -> tuple[list[Row], list[Row]]:
    """The rows of figures, and those of remarks."""
    named = [row.number for row in rows if row.cell(edges.side) in stations]
    is_tight = all(after == before + 1 for before, after in pairwise(named))
    body: list[Row] = []
    remarks: list[Row] = []
    is_apart = False
    for before, row in pairwise([edges.header, *rows]):
        label = row.cell(edges.side)
        is_apart |= is_tight and row.number > max([before.number + 1, *named])
        if label in stations:
            body.append(row)
        elif starts_remark(row.cells[row.filled()[0]]) or not any(is_figure(row.cell(at)) for at in across):
            remarks.append(row)
        elif label == "" and (total := next(filter(may_be_total, row.cells), "")):
            body.append(Row(row.number, [total if at == edges.side else cell for at, cell in enumerate(row.cells)]))
        else:
            (remarks if _is_no_station(label, is_apart, edges.header.cells, stations) else body).append(row)
    return body, remarks


def _sort_columns(
    edges: MatrixEdges, under: Row, body: list[Row], stations: KnownNames
) -> tuple[dict[int, Cell], list[int]]:
    """The label of each column of figures, and the columns that stand beside them."""
    header, down = edges.header, [row.cell(edges.side) for row in body]
    named = [at for at in header.filled() if header.cells[at] in stations]
    columns: dict[int, Cell] = {}
    beside, is_apart = [], False
    # Figures under no header may be a station's that has lost its own, unless none lacks one or words head them.
    are_explained = len(named) >= len(stations) - 1 and any(
        stations.find(header.cells[at]) == len(stations) - 1 for at in named
    )
    for at in range(edges.start, max(len(row.cells) for row in [header, *body])):
        label = header.cell(at)
        cells = [] if label in stations else [row.cell(at) for row in body if not is_blank(row.cell(at))]
        if label == "" and under.cell(at) != "" and at - 1 in columns:
            label = columns[at - 1]
        if at == edges.side:
            continue
        if label in stations:
            columns[at] = label
        elif not any(map(is_figure, cells)) and (cells or not stations.resembles(label)):
            beside.append(at)
            are_explained |= bool(cells)
            is_apart |= at > named[-1] and not any(header.cell(gap) == "" for gap in range(named[0], named[-1]))
        elif _is_no_station(label, is_apart and (are_explained or label != ""), down, stations):
            beside.append(at)
        else:
            columns[at] = label
    return columns, beside


def _is_no_station(label: Cell, is_apart: bool, other_labels: list[Cell], stations: KnownNames) -> bool:
    """Whether the row or column is a note, and not that of a total or of a station that is misspelt or off the line."""
    said = phrase(label)
    is_a_word = said.is_known and said.has(*_NOT_STATIONS) and (len(cell_text(label)) > 1 or label == "%")
    if not (is_apart or is_a_word) or (may_be_total(label) and not said.has("share")):
        return False
    return label == "" or ((is_a_word or label not in other_labels) and not stations.resembles(label))


def _one_column_each(
    sheet: Sheet, columns: dict[int, Cell], above: list[Row], under: Row, body: list[Row], request: Request
) -> tuple[dict[int, Cell], list[str]]:
    """Where stations have several columns, such as pieces and tonnes, those of the freight; and what heads them."""
    stations = request.stations
    named = [at for at, label in columns.items() if label in stations]
    is_single = len({stations.find(columns[at]) for at in named}) == len(named)
    row = under if any(under.cell(at) != "" for at in named) else Row(0, []) if is_single or not above else above[0]
    captions = {at: row.over(at) for at in columns}
    first = {name_key(cell_text(captions[at])): at for at in named[::-1]}
    if is_single or len(first) == 1:
        return columns, list(dict.fromkeys(cell_text(captions[at]) for at in named if row.cell(at) != ""))
    from hsrbilevel.tables.pairs.freight_column import freight_column

    alike = {
        at: [other for other in columns if name_key(cell_text(captions[other])) == key] for key, at in first.items()
    }
    samples = {at: [each.cell(other) for each in body for other in alike[at] if other in named] for at in sorted(alike)}
    header = Row(row.number, [captions.get(at, "") for at in range(max(columns) + 1)])
    try:
        chosen = freight_column(sheet, header, samples, request)
    except InputError as error:
        message = f"each station has two columns or more, and {error.faults[0].message}"
        raise InputError(sheet.fault(message, row.number)) from None
    return {at: columns[at] for at in alike[chosen]}, [cell_text(captions[chosen])]
