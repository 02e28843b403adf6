"""Loading a case, and giving it the demand of a file."""

import os
from dataclasses import replace
from typing import Any

from hsrbilevel.data.case import Case
from hsrbilevel.data.demand import read_demand
from hsrbilevel.formats.case_assembly import CaseAssembly
from hsrbilevel.formats.case_files import CaseFiles
from hsrbilevel.tables.cells import Reading
from hsrbilevel.tables.pairs.reader import demand_notes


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

    Raises InputError with every fault that was found.
    """
    of_files: dict[str, Any] = {"sheet": sheet, "encoding": encoding, "decimal": decimal, "with_hidden": with_hidden}
    reading = Reading(
        transpose=transpose, ignore_unknown=ignore_unknown, column=column, unit=unit, days=days, **of_files
    )
    inside_case = replace(reading, inside_case=True)
    assembly = CaseAssembly(CaseFiles(source, inside_case), inside_case)
    case = assembly.case(with_demand=demand is None, with_timetable=True, reverse=reverse)
    notes = assembly.notes()
    if demand is None:
        notes += demand_notes(assembly.pairs["demand_t"], reverse=reverse, always=False)
        return case.replace(notes=notes) if notes else case
    as_filed = case.stations.reversed() if reverse else case.stations
    matrix, found = read_demand(demand, as_filed, reading, reverse=reverse)
    return case.replace(demand=matrix[::-1, ::-1] if reverse else matrix, notes=notes + found)
