"""A planner's own list of stations, with kilometre posts or the lengths of the sections between them."""

import math
import os
import re
from dataclasses import dataclass, replace
from itertools import accumulate, islice, pairwise

from hsrbilevel.common import limits
from hsrbilevel.common.checks import number_problem
from hsrbilevel.common.errors import InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.data.parts import Stations
from hsrbilevel.data.validation import station_faults
from hsrbilevel.tables.cells import Cell, Faults, Reading, Row, Sheet, cell_text, shown
from hsrbilevel.tables.headers import heads
from hsrbilevel.tables.layout import MOST_TITLE_ROWS, Layout, Table, column_headed
from hsrbilevel.tables.name_lists import split_names
from hsrbilevel.tables.numerals import is_number
from hsrbilevel.tables.sheets import NoTableError, only_table, open_sheets

# Where a list has several of these columns, the first decides.
_MEASURES = ("km", "length", "length_to_next", "distance")
_OPTIONAL = ("class", "max_stops", "always_stop", "aliases")
_CHAINAGE = re.compile(r"(?:d?k)? ?([0-9]+) ?\+ ?([0-9]{3}(?:\.[0-9]+)?)")
# Sums of decimals such as 0.1 leave dust in the last digits.
_KM_DIGITS = 9


@dataclass(frozen=True)
class StationList:
    """In `stations`, a class that was not given is empty and such a `max_stops` is NaN."""

    stations: Stations
    always_stop: list[bool] | None
    sheet: Sheet


def read_station_list(path: str | os.PathLike[str], reading: Reading) -> StationList:
    layout = only_table(open_sheets(path, reading), _find_list, path, reading.sheet or "stations")
    faults = Faults()
    table = Table(layout, reading, faults, limits.MAX_STATIONS - ("origin" in layout.columns), "stations")
    measure = layout.required[-1]
    table.rows = [_without_chainage(row, layout.columns[measure]) for row in table.rows]
    if "origin" in table and table.rows:
        _begin_with_origin(table, measure)
    if len(table.rows) < 2:
        raise InputError(table.sheet.fault(f"a line needs at least 2 stations, found {len(table.rows)}"))

    figures, max_stops = table.numbers(measure, "max_stops", optional=[measure, "max_stops"])
    always_stop = table.flags("always_stop") if "always_stop" in table else None
    table.account_for_spare_columns(_OPTIONAL)
    aliases = list(map(split_names, table.texts("aliases")))
    km = _kilometres(table, measure, figures)
    stations = Stations(table.ids("station"), km, table.texts("class"), max_stops, aliases)
    for fault in station_faults(stations):
        position = fault.position[0]
        if fault.column == "km" and not math.isnan(km[position]):
            advice = "; if these are the lengths of sections, head the column 'section'" * ("rise" in fault.message)
            faults.add(table.fault(fault.message + advice, position, measure))
        elif fault.column != "km" and not (fault.column == "max_stops" and math.isnan(max_stops[position])):
            faults.add(table.fault(fault.message, position, fault.column or ""))
    faults.raise_any()
    return StationList(stations, always_stop, table.sheet)


def _find_list(sheet: Sheet) -> Layout:
    top = list(islice(sheet.rows(), MOST_TITLE_ROWS))
    for row in top:
        measure = next((name for name in _MEASURES if any(heads(cell, name) for cell in row.cells)), None)
        if measure and (layout := _under_header(sheet, row, measure)):
            return layout
    if layout := _without_known_header(sheet, top):
        return layout
    raise NoTableError(
        sheet.fault("found no list of stations; it needs the columns 'station' and 'km', or 'station' and 'section'")
    )


def _under_header(sheet: Sheet, header: Row, measure: str) -> Layout | None:
    wanted = ("station", "origin", "destination", measure, *_OPTIONAL)
    columns = {name: at for name in wanted if (at := column_headed(sheet, header, name)) is not None}
    if "station" in columns:
        ends = ("origin", "destination")
        return Layout(
            sheet, header, {name: at for name, at in columns.items() if name not in ends}, ("station", measure)
        )
    if "origin" in columns and "destination" in columns and not any(heads(cell, "value") for cell in header.cells):
        sections = {"origin": columns["origin"], "station": columns["destination"], measure: columns[measure]}
        return Layout(sheet, header, sections, ("origin", "station", measure))
    return None


def _without_known_header(sheet: Sheet, top: list[Row]) -> Layout | None:
    """Two columns, one of names and one of numbers, under any header or none."""
    pairs = [row for row in top if len(row.filled()) == 2 and sum(map(_is_figure, row.cells)) == 1]
    if len(pairs) < 2 or any(len(row.filled()) > 2 for row in top if row.number >= pairs[0].number):
        return None
    name, figure = sorted(pairs[0].filled(), key=lambda column: _is_figure(pairs[0].cells[column]))
    above = [row for row in top if row.number < pairs[0].number]
    header = above[-1] if above else Row(0, [])
    if header.filled() == [name]:
        message = (
            f"{shown(header.cells[name])} is a title or the first station; put the header station,km over the list"
        )
        raise InputError(sheet.fault(message, header.number))
    return Layout(sheet, header, {"station": name, "distance": figure}, ("station", "distance"))


def _is_figure(cell: Cell) -> bool:
    return is_number(cell) or bool(_CHAINAGE.fullmatch(name_key(cell_text(cell))))


def _without_chainage(row: Row, column: int) -> Row:
    """The row with a post such as K139+500 as 139.5."""
    if not (post := _CHAINAGE.fullmatch(name_key(cell_text(row.cell(column))))):
        return row
    return _with_cell(row, column, round(float(post[1]) + float(post[2]) / 1000, _KM_DIGITS))


def _with_cell(row: Row, column: int, cell: Cell) -> Row:
    return Row(row.number, [cell if at == column else row.cell(at) for at in range(max(len(row.cells), column + 1))])


def _begin_with_origin(table: Table, measure: str) -> None:
    """Turn rows of sections, from and to, into rows of stations."""
    starts, ends, columns = table.texts("origin"), table.texts("station"), table.layout.columns
    for position, (end, start) in enumerate(zip(ends, starts[1:], strict=False), start=1):
        if name_key(start) != name_key(end):
            message = f"each section must start where the last one ended, at {shown(end)}"
            table.faults.add(table.fault(message, position, "origin"))
    first = _with_cell(table.rows[0], columns["station"], starts[0])
    table.rows.insert(0, _with_cell(first, columns[measure], ""))


def _kilometres(table: Table, measure: str, figures: list[float]) -> list[float]:
    """Rising kilometre posts. They are NaN only where a fault has been added."""
    steps = [after - before for before, after in pairwise(figures) if not math.isnan(after - before)]
    rising, falling = all(step > 0 for step in steps), all(step < 0 for step in steps)
    are_posts = measure == "km" and "origin" not in table
    if measure == "distance" and "origin" not in table:
        are_posts = (rising or falling) and "" not in table.cells(measure)
        taken, other = ("kilometre posts", "section") if are_posts else ("lengths of sections", "km")
        label = shown(table.layout.label(measure))
        table.sheet.note(f"the column {label} was read as {taken}; if that is wrong, head it '{other}'")
    if not are_posts:
        return _from_lengths(table, measure, figures)
    _require(table, measure, figures, range(len(figures)))
    if steps and falling:
        table.sheet.note("its kilometre posts fall, so the case counts kilometres from the first station")
        return [round(figures[0] - post, _KM_DIGITS) for post in figures]
    return figures


def _from_lengths(table: Table, measure: str, figures: list[float]) -> list[float]:
    """A line has one section fewer than stations. The row without one tells which side the lengths are on."""
    if not figures[0] > 0 and measure != "length_to_next":
        rows = range(1, len(figures))
    elif not figures[-1] > 0 or measure == "length_to_next":
        rows = range(len(figures) - 1)
    else:
        message = (
            "every station has a length; leave the first empty if they count from the station before, else the last"
        )
        table.faults.add(table.fault(message, 0, measure))
        return [math.nan] * len(figures)
    if not _require(table, measure, figures, rows, positive=True):
        return [math.nan] * len(figures)
    return [round(km, _KM_DIGITS) for km in accumulate((figures[row] for row in rows), initial=0.0)]


def _require(table: Table, measure: str, figures: list[float], rows: range, *, positive: bool = False) -> bool:
    """Whether all these rows have a figure. One that could not be read has its fault already."""
    reported, complete = {replace(fault, message="") for fault in table.faults}, True
    for row in rows:
        problem = number_problem(figures[row], positive=True) if positive else None
        if math.isnan(figures[row]):
            problem = f"expected a number, found {shown(table.cells(measure)[row])}"
        if problem and table.fault("", row, measure) not in reported:
            table.faults.add(table.fault(problem, row, measure))
        complete &= problem is None
    return complete
