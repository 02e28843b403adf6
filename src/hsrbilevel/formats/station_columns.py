"""Finding the names and the distances in a planner's own list of stations."""

import re
from itertools import islice

from hsrbilevel.common.errors import InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import Cell, Row, Sheet, cell_text, column_letters, shown
from hsrbilevel.tables.headers import end_named, heads, may_be_total, starts_remark
from hsrbilevel.tables.layout import MOST_TITLE_ROWS, Layout, column_headed
from hsrbilevel.tables.numerals import is_number
from hsrbilevel.tables.sheets import NoTableError
from hsrbilevel.tables.words.phrases import phrase

OPTIONAL = ("class", "max_stops", "always_stop", "aliases", "siding")
CHAINAGE = r"(?:[a-z]?k|pk|km)? ?([0-9]+) ?\+ ?([0-9]{3}(?:\.[0-9]+)?)"

# What a column of distances may hold. Where a list has several, the first decides.
_MEASURES = ("post", "km", "length", "length_to_next", "distance")
_NO_DISTANCES = ("id", "time", "date", "price", "currency", "count", "other", "share", "capacity", "class", "stops")
_OF_FREIGHT = ("weight", "freight", "amount", "grams")
_NEEDED = "it needs the columns 'station' and 'km', or 'station' and 'section'"


def find_station_list(sheet: Sheet) -> Layout:
    """Its last required column is the measure. A list of sections has `origin`, and its destinations are `station`."""
    top = list(islice(sheet.rows(), 3 * MOST_TITLE_ROWS))
    for at, row in enumerate(top[:MOST_TITLE_ROWS]):
        if not any(map(_is_figure, row.cells)) and (layout := _under_header(sheet, row, top[at + 1 :])):
            break
    else:
        layout = _without_known_header(sheet, top)
    layout.known = _names_in_doubt(layout, [row for row in top if row.number > layout.header.number])
    return layout


def _names_in_doubt(layout: Layout, rows: list[Row]) -> set[Cell]:
    """Stations that would pass for totals, which is left to the arithmetic; and a last one that has no length."""
    name, measure = layout.columns["station"], layout.required[-1]
    names = {row.cell(name) for row in rows if may_be_total(row.cell(name))}
    figures = [row for row in rows if _is_figure(row.cell(layout.columns[measure]))]
    if figures and "origin" not in layout.columns and measure not in ("km", "post") and figures[0] is rows[0]:
        last = next((row.cell(name) for row in rows if row.number == figures[-1].number + 1), "")
        starts_at_zero = not cell_text(figures[0].cell(layout.columns[measure])).strip("0.,")
        if not starts_at_zero and not starts_remark(last) and len(cell_text(last).split()) <= 4:
            names.add(last)
    return names - {""}


def _measure(header: Cell) -> str | None:
    said = phrase(header)
    is_a_distance = said.has("km", "length", "distance", "metres", "previous", "next", "cumulative")
    if not is_a_distance or said.has(*_NO_DISTANCES, *_OF_FREIGHT) or (len(cell_text(header)) == 1 and header != "m"):
        return None
    if said.has("post", "cumulative"):
        return "post"
    if said.has("next", "previous", "length"):
        return "length_to_next" if said.has("next") else "length"
    if end_named(header) == "origin":
        return "post"
    return "km" if said.has("km") and not said.has("distance") else "distance"


def _under_header(sheet: Sheet, header: Row, below: list[Row]) -> Layout | None:
    cells = {at: [row.cell(at) for row in below if row.cell(at) != ""] for at in header.filled()}
    figures = [at for at in cells if 2 * sum(map(_is_figure, cells[at])) >= len(cells[at])]
    measures = {at: kind for at in figures if (kind := _measure(header.cells[at]))}
    measures = measures or {at: "km" for at in cells if heads(header.cells[at], "km")}
    if not measures:
        return None
    columns = {name: at for name in OPTIONAL if (at := column_headed(sheet, header, name)) is not None}
    names = [at for at in cells if at not in measures and at not in columns.values()]
    names.sort(key=lambda at: (at in figures, phrase(header.cells[at]).has("id")))
    origin, destination = (
        next((at for at in names if _names_end(header.cells[at], end)), None) for end in ("origin", "destination")
    )
    station = _station_column(
        header, names, [at for at in names if at not in figures and len({*cells[at]}) == len(cells[at]) > 0]
    )
    if origin is None or destination is None or (station is not None and heads(header.cells[station], "station")):
        if station is None or len(header.filled()) < 2:
            return None
        measure, at = _best(sheet, header, measures, _MEASURES)
        return Layout(sheet, header, {"station": station, measure: at} | columns, ("station", measure))
    if any(phrase(cell).has(*_OF_FREIGHT) for cell in header.cells):
        return None
    ends = {end_named(header.cells[at]): at for at in measures if phrase(header.cells[at]).has("km", "metres")}
    sections = {"origin": origin, "station": destination}
    if "origin" in ends and "destination" in ends:
        sections |= {"first_post": ends["origin"], "post": ends["destination"]}
        return Layout(sheet, header, sections, ("origin", "station", "post"))
    measure, at = _best(sheet, header, measures, ("length", "length_to_next", "distance", "km", "post"))
    return Layout(sheet, header, sections | {measure: at}, ("origin", "station", measure))


def _names_end(header: Cell, end: str) -> bool:
    return end_named(header) == end and not phrase(header).has("time", "date")


def _station_column(header: Row, columns: list[int], distinct: list[int]) -> int | None:
    """By its header, or else the first column of words that all differ."""
    for fits in (
        lambda at: name_key(cell_text(header.cells[at])) == "station",
        lambda at: heads(header.cells[at], "station"),
        lambda at: (
            phrase(header.cells[at]).has("station") and not phrase(header.cells[at]).has("id", "next", "previous")
        ),
        lambda at: at in distinct and not phrase(header.cells[at]).has(*_NO_DISTANCES, "remark"),
        lambda at: phrase(header.cells[at]).has("station", "place"),
    ):
        if found := list(filter(fits, columns)):
            return found[0]
    return None


def _best(sheet: Sheet, header: Row, measures: dict[int, str], order: tuple[str, ...]) -> tuple[str, int]:
    measure = min(measures.values(), key=order.index)
    found = [at for at in measures if measures[at] == measure]
    found = [at for at in found if name_key(cell_text(header.cells[at])) == measure] or found
    found = [at for at in found if "km" in phrase(header.cells[at]).words] or found
    if len(found) > 1:
        letters = " and ".join(map(column_letters, found[:2]))
        raise InputError(sheet.fault(f"the columns {letters} could both be the distances; keep one", header.number))
    return measure, found[0]


def _without_known_header(sheet: Sheet, top: list[Row]) -> Layout:
    """Two columns, one of names and one of numbers, under any header or none."""
    pairs = [row for row in top if len(row.filled()) == 2 and sum(map(_is_figure, row.cells)) == 1]
    if len(pairs) < 2 or any(len(row.filled()) > 2 for row in top if row.number >= pairs[0].number):
        raise NoTableError(sheet.fault(f"found no list of stations with their distances; {_NEEDED}"))
    name, figure = sorted(pairs[0].filled(), key=lambda column: _is_figure(pairs[0].cells[column]))
    above = [row for row in top if row.number < pairs[0].number]
    header = above[-1] if above else Row(0, [])
    if header.filled() == [name]:
        message = (
            f"{shown(header.cells[name])} is a title or the first station; put the header station,km over the list"
        )
        raise InputError(sheet.fault(message, header.number))
    if phrase(header.cell(figure)).has(*_NO_DISTANCES, *_OF_FREIGHT[:2], "grams", "place") and not _measure(
        header.cell(figure)
    ):
        message = f"the column {shown(header.cell(figure))} holds no distances; {_NEEDED}"
        raise NoTableError(sheet.fault(message, header.number))
    return Layout(sheet, header, {"station": name, "distance": figure}, ("station", "distance"))


def _is_figure(cell: Cell) -> bool:
    return is_number(cell) or bool(re.fullmatch(CHAINAGE, name_key(cell_text(cell))))
