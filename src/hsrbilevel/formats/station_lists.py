"""A planner's own list of stations, with kilometre posts or the lengths of the sections between them."""

import math
import os
from dataclasses import dataclass, replace
from itertools import accumulate, islice, pairwise

from hsrbilevel.common import limits
from hsrbilevel.common.checks import number_problem
from hsrbilevel.common.errors import InputError
from hsrbilevel.data.parts import Stations
from hsrbilevel.data.validation import station_faults
from hsrbilevel.formats.station_columns import OPTIONAL, find_station_list
from hsrbilevel.formats.station_rows import KM_DIGITS, begin_with_origin, convert_chainage, drop_totals, part_sections
from hsrbilevel.tables.cells import Faults, Reading, Sheet, cell_text, shown
from hsrbilevel.tables.layout import MOST_TITLE_ROWS
from hsrbilevel.tables.name_lists import split_names
from hsrbilevel.tables.records import Records
from hsrbilevel.tables.sheets import only_table, open_sheets
from hsrbilevel.tables.words.phrases import phrase
from hsrbilevel.tables.words.units import KILOMETRE, Unit, named_unit, stated_units

# No corridor is longer, so figures without a unit that make it so are not kilometres.
_LONGEST_KM = 5000


@dataclass(frozen=True)
class StationList:
    """In `stations`, a class that was not given is empty and such a `max_stops` is NaN."""

    stations: Stations
    always_stop: list[bool] | None
    no_siding: list[str] | None
    sheet: Sheet


def read_station_list(path: str | os.PathLike[str], reading: Reading) -> StationList:
    layout = only_table(open_sheets(path, reading), find_station_list, path, reading.sheet or "stations")
    faults, measure = Faults(), layout.required[-1]
    table = Records(layout, reading, faults, limits.MAX_STATIONS + bool(layout.known), "stations")
    has_chainage = convert_chainage(table, [name for name in (measure, "first_post") if name in table])
    known_faults = len(faults)
    drop_totals(table, table.numbers(measure, optional=[measure], any_unit=[measure])[0])
    del faults[known_faults:]
    part_sections(table)
    if "origin" in table and table.rows:
        begin_with_origin(table, measure)
    if not 2 <= len(table.rows) <= limits.MAX_STATIONS:
        message = f"a line needs at least 2 stations, and the limit is {limits.MAX_STATIONS}; found {len(table.rows)}"
        raise InputError(table.sheet.fault(message))

    figures, max_stops = table.numbers(measure, "max_stops", optional=[measure, "max_stops"], any_unit=[measure])
    always_stop = table.flags("always_stop") if "always_stop" in table else None
    sidings = table.flags("siding", blank=True) if "siding" in table else None
    table.account_for_spare_columns(OPTIONAL)
    aliases = list(map(split_names, table.texts("aliases")))
    unit = KILOMETRE if has_chainage else _unit(table, measure, reading)
    km = _kilometres(table, measure, figures)
    km = _in_kilometres(table, measure, km, unit) if unit else _if_plausible(table, measure, km, figures)
    stations = Stations(table.ids("station"), km, table.texts("class"), max_stops, aliases)
    for fault in station_faults(stations):
        position = fault.position[0]
        if fault.column == "km" and not math.isnan(km[position]):
            advice = "; if these are the lengths of sections, head the column 'section'" * ("rise" in fault.message)
            faults.add(table.fault(fault.message + advice, position, measure))
        elif fault.column != "km" and not (fault.column == "max_stops" and math.isnan(max_stops[position])):
            faults.add(table.fault(fault.message, position, fault.column or ""))
    faults.raise_any()
    no_siding = None if sidings is None else [name for at, name in enumerate(stations.names) if not sidings[at]]
    return StationList(stations, always_stop, no_siding, table.sheet)


def _unit(table: Records, measure: str, reading: Reading) -> Unit | None:
    """That of --unit, or else of the header, or else of a column of units, the titles and the remarks."""
    if reading.unit is not None and (unit := named_unit(reading.unit, KILOMETRE)):
        return unit
    layout = table.layout
    header = " ".join(cell_text(row.cell(layout.columns[measure])) for row in (layout.header, layout.units))
    titles = [row for row in islice(table.sheet.rows(), MOST_TITLE_ROWS) if row.number < layout.header.number]
    around = [row.text() for row in titles + layout.remarks]
    for column in layout.spare_columns():
        around += [cell_text(row.cell(column)) for row in table.rows if phrase(layout.header.cells[column]).has("unit")]
    units = stated_units(header, KILOMETRE) or [
        unit for text in around for unit in stated_units(text, KILOMETRE, in_header=False)
    ]
    if len({unit.size for unit in units}) > 1:
        message = (
            f"it names the units {' and '.join(dict.fromkeys(unit.name for unit in units))}; say which with --unit"
        )
        raise InputError(table.sheet.fault(message, layout.header.number, layout.label(measure)))
    return units[0] if units else None


def _in_kilometres(table: Records, measure: str, distances: list[float], unit: Unit) -> list[float]:
    if unit.size == KILOMETRE.size:
        return distances
    table.sheet.note(f"the column {shown(table.layout.label(measure))} was converted to km, at {unit.size:,g} m each")
    return [round(unit.convert(distance, KILOMETRE), KM_DIGITS) for distance in distances]


def _if_plausible(table: Records, measure: str, km: list[float], figures: list[float]) -> list[float]:
    """Figures that state no unit are kilometres, unless they look like serial numbers or like metres."""
    problem = None
    columns, is_named = table.layout.columns, phrase(table.layout.label(measure)).is_known
    count_up = len(figures) > 2 and all(after - before == 1 for before, after in pairwise(figures))
    are_codes = not is_named and columns[measure] < columns["station"] and all(n > 0 and n % 1 == 0 for n in figures)
    if measure == "distance" and (count_up or are_codes):
        problem = "these figures may only number the stations; give their distances, or --unit km if they are those"
    elif km[-1] - km[0] > _LONGEST_KM:
        problem = (
            f"the line would be {km[-1] - km[0]:,.0f} km long; say with --unit m or --unit km what the figures are"
        )
    if problem:
        table.faults.add(table.sheet.fault(problem, table.layout.header.number or None, table.layout.label(measure)))
    return km


def _kilometres(table: Records, measure: str, figures: list[float]) -> list[float]:
    """Rising kilometre posts. They are NaN only where a fault has been added."""
    steps = [after - before for before, after in pairwise(figures) if not math.isnan(after - before)]
    rising, falling = all(step > 0 for step in steps), all(step < 0 for step in steps)
    are_posts = measure == "post" or (measure == "km" and "origin" not in table)
    if measure == "distance" and "origin" not in table:
        are_posts = (rising or falling) and "" not in table.cells(measure)
        taken, other = ("kilometre posts", "section") if are_posts else ("lengths of sections", "km")
        label = shown(table.layout.label(measure))
        table.sheet.note(f"the column {label} was read as {taken}; if that is wrong, head it '{other}'")
    if not are_posts:
        return _from_lengths(table, measure, figures)
    if measure == "post" and table.cells(measure)[0] in ("", "-") and rising:
        figures = [0.0, *figures[1:]]
    _require(table, measure, figures, range(len(figures)))
    if steps and falling:
        table.sheet.note("its kilometre posts fall, so the case counts kilometres from the first station")
        return [round(figures[0] - post, KM_DIGITS) for post in figures]
    return figures


def _from_lengths(table: Records, measure: str, figures: list[float]) -> list[float]:
    """A line has one section fewer than stations. The row without one tells which side the lengths are on."""
    if "origin" in table or (not figures[0] > 0 and measure != "length_to_next"):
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
    return [round(km, KM_DIGITS) for km in accumulate((figures[row] for row in rows), initial=0.0)]


def _require(table: Records, measure: str, figures: list[float], rows: range, *, positive: bool = False) -> bool:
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
