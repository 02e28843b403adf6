"""Loading a case, and giving it the demand of a file."""

import datetime
import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from hsrbilevel.common.errors import InputError
from hsrbilevel.data.case import Case
from hsrbilevel.data.demand import read_demand
from hsrbilevel.formats.case_assembly import CaseAssembly
from hsrbilevel.formats.case_files import CaseFiles
from hsrbilevel.tables.cells import Reading
from hsrbilevel.tables.pairs.reader import demand_notes

NO_FEED = "--date and --skip-route choose from a GTFS feed; give one with --timetable"


def load_case(
    source: str | os.PathLike[str] = "beijing-xian",
    *,
    demand: Any = None,
    reverse: bool = False,
    transpose: bool = False,
    ignore_unknown: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    column: str | None = None,
    unit: str | None = None,
    days: float | None = None,
    with_hidden: bool | None = None,
    timetable: Any = None,
    date: datetime.date | str | None = None,
    skip_routes: Iterable[str] = (),
) -> Case:
    """Load a case folder, a workbook or a built-in case. What reading found is in the case's `notes`.

    Args:
        source: A folder, a workbook, or the name of a built-in case.
        demand: Takes the place of the case's own table: a path, or anything that `Case.with_demand` takes, with
            the stations in the order of the case's files.
        reverse: Plan the opposite direction.
        transpose: The rows of the demand matrix are destinations.
        ignore_unknown: Set aside the freight of stations that are not on the line.
        sheet: The sheet to read, where several would fit.
        encoding: That of text files; by default it is detected.
        decimal: "point" or "comma", where 1,234 could be either.
        column: The header or the letter of the demand's column of freight, where several would fit.
        unit: What one of the demand's figures weighs, such as "kg", "1000 t" or "25 kg".
        days: How many days the demand covers. Their mean is planned.
        with_hidden: Whether the hidden rows of a workbook's demand count.
        timetable: Takes the place of a timed case's own: anything that `Case.with_timetable` takes.
        date: The day to take from a GTFS feed.
        skip_routes: The routes of a GTFS feed to leave out.

    Raises InputError with every fault that was found.
    """
    of_files: dict[str, Any] = {"sheet": sheet, "encoding": encoding, "decimal": decimal, "with_hidden": with_hidden}
    reading = Reading(
        transpose=transpose, ignore_unknown=ignore_unknown, column=column, unit=unit, days=days, **of_files
    )
    if timetable is None and (date is not None or skip_routes):
        raise InputError(NO_FEED)
    inside_case = replace(reading, inside_case=True)
    assembly = CaseAssembly(CaseFiles(source, inside_case), inside_case)
    case = assembly.case(with_demand=demand is None, with_timetable=timetable is None, reverse=reverse)
    notes = assembly.notes()
    if timetable is not None:
        case = case.with_timetable(timetable, date, skip_routes, **of_files)
        notes += case.notes
    if demand is None:
        notes += demand_notes(assembly.pairs["demand_t"], reverse=reverse, always=False)
        return case.replace(notes=notes) if notes else case
    as_filed = case.stations.reversed() if reverse else case.stations
    matrix, found = read_demand(demand, as_filed, reading, reverse=reverse)
    return case.replace(demand=matrix[::-1, ::-1] if reverse else matrix, notes=notes + found)
