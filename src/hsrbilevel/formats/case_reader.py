"""Loading a case, and giving it the demand of a file."""

import os
from dataclasses import replace
from typing import Any

from hsrbilevel.data.case import Case
from hsrbilevel.data.demand import demand_matrix
from hsrbilevel.formats.case_assembly import CaseAssembly
from hsrbilevel.formats.case_files import CaseFiles
from hsrbilevel.tables.cells import Reading
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.pair_tables import demand_notes, read_demand_file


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

    Raises InputError with every fault that was found.
    """
    reading = Reading(
        transpose=transpose, ignore_unknown=ignore_unknown, sheet=sheet, encoding=encoding, decimal=decimal
    )
    inside_case = replace(reading, inside_case=True)
    assembly = CaseAssembly(CaseFiles(source, inside_case), inside_case)
    case = assembly.case(with_demand=demand is None, reverse=reverse)
    notes = assembly.notes()
    if demand is None:
        notes += demand_notes(assembly.pairs["demand_t"], reverse=reverse, always=False)
        return case.replace(notes=notes) if notes else case
    as_filed = case.stations.reversed() if reverse else case.stations
    if isinstance(demand, str | os.PathLike):
        values = read_demand_file(demand, KnownNames.of(as_filed), reading)
        matrix = values.matrix()
        notes += demand_notes(values, reverse=reverse)
    else:
        matrix = demand_matrix(demand, as_filed).T if transpose else demand_matrix(demand, as_filed)
    return case.replace(demand=matrix[::-1, ::-1] if reverse else matrix, notes=notes)
