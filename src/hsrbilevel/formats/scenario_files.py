"""Demand scenarios: a folder of demand files, a workbook with a sheet each, or one list with names or dates."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.frozen import Floats
from hsrbilevel.data.case import Case
from hsrbilevel.tables.cells import Reading, Sheet
from hsrbilevel.tables.known_names import KnownNames, natural_order
from hsrbilevel.tables.pairs.matrices.layout import MatrixLayout
from hsrbilevel.tables.pairs.measure import DEMAND
from hsrbilevel.tables.pairs.reader import demand_notes, find_pairs, read_demand_file, read_demand_sheets
from hsrbilevel.tables.pairs.values import PairValues
from hsrbilevel.tables.sheets import NoTableError, as_path, hidden_left_out, open_sheets, sheets_asked_for, table_files

if TYPE_CHECKING:
    from hsrbilevel.tables.pairs.lists.layout import ListLayout

# A workbook with more sheets than this is not searched for a long table.
_FEW_SHEETS = 10


@dataclass(frozen=True, eq=False)
class Scenario:
    """Either `demand`, origins × destinations in the case's order and in both directions, or what spoils it."""

    name: str
    demand: Floats | None = None
    notes: tuple[str, ...] = ()
    error: InputError | None = None


@dataclass(frozen=True)
class Scenarios:
    """The names are known at once. Each demand is read when its turn comes, however often they are gone through."""

    names: tuple[str, ...]
    _read: Callable[[], Iterator[Scenario]]

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[Scenario]:
        return self._read()


def read_scenarios(case: Case, path: str | os.PathLike[str], **reading: Any) -> Scenarios:
    """The scenarios in input order, which for a folder is that of the names, with day2 before day10.

    It takes the reading options of `load_case`, but for `reverse`: reverse the case first. A fault that is no single
    scenario's raises InputError.
    """
    path, options, stations = as_path(path), Reading(**reading), KnownNames.of(case.stations)
    scenarios = _from_folder(path, stations, options) if path.is_dir() else _from_file(path, stations, options)
    if not scenarios:
        raise InputError(Fault("holds no scenarios", str(path)))
    return scenarios


def _from_folder(folder: Path, stations: KnownNames, reading: Reading) -> Scenarios:
    if (folder / "case.toml").exists():
        raise InputError(Fault("is a case, and not a folder of demand files", str(folder)))
    files = sorted(table_files(folder), key=lambda file: natural_order(file.stem))
    stems = Counter(file.stem for file in files)
    names = [file.stem if stems[file.stem] == 1 else file.name for file in files]
    return _one_by_one(names, [partial(read_demand_file, file, stations, reading) for file in files])


def _from_file(path: Path, stations: KnownNames, reading: Reading) -> Scenarios:
    sheets = sheets_asked_for(open_sheets(path, reading, stations.spellings), reading, path)
    hidden, sheets = hidden_left_out(sheets), [sheet for sheet in sheets if not sheet.is_hidden]
    if len(sheets) <= _FEW_SHEETS:
        sheets = [sheet for sheet in sheets if not _is_empty(sheet)]
    if hidden and not sheets:
        raise InputError(Fault(hidden, str(path)))
    listed = _list_of_scenarios(sheets, stations, reading) if len(sheets) <= _FEW_SHEETS else None
    if hidden:
        (listed.sheet if listed else sheets[0]).note(hidden)
    if listed:
        from hsrbilevel.tables.pairs.lists.parts import ListParts

        parts = ListParts(listed)
        return Scenarios(parts.names, lambda: map(_scenario, parts.names, parts.readers()))
    readers = [partial(read_demand_sheets, [sheet], stations, reading) for sheet in sheets]
    return _one_by_one([sheet.name for sheet in sheets], readers)


def _is_empty(sheet: Sheet) -> bool:
    with suppress(InputError):
        return not any(sheet.rows())
    return False


def _list_of_scenarios(sheets: list[Sheet], stations: KnownNames, reading: Reading) -> "ListLayout | None":
    """The only list that names scenarios; or the only table, if it is a list with dates."""
    lists, tables = [], 0
    for sheet in sheets:
        try:
            layout = find_pairs(replace(sheet, notes=list(sheet.notes)), stations, DEMAND, reading)
            lists += [] if isinstance(layout, MatrixLayout) else [layout]
            tables += 1
        except InputError as error:
            if len(sheets) == 1:
                raise
            tables += not isinstance(error, NoTableError)
    found = [each for each in lists if each.scenario is not None or (each.days and tables == 1)]
    if len(found) == 1:
        if others := [f"'{sheet.name}'" for sheet in sheets if sheet.name != found[0].sheet.name]:
            found[0].sheet.note(f"this sheet lists the scenarios, so {', '.join(others)} was not read")
        return found[0]
    # Read as one demand, its scenarios would be summed. Only a workbook's sheet is a scenario by itself.
    if len(sheets) == 1 and lists and lists[0].header.cells and (sheets[0].delimiter or lists[0].kinds):
        message = "the column 'scenario' is missing, and so is one of dates; for a single demand, use solve --demand"
        raise InputError(sheets[0].fault(message, lists[0].header.number))
    return None


def _one_by_one(names: Sequence[str], readers: Sequence[Callable[[], PairValues]]) -> Scenarios:
    return Scenarios(tuple(names), lambda: map(_scenario, names, readers))


def _scenario(name: str, read: Callable[[], PairValues]) -> Scenario:
    try:
        values = read()
        values.faults.raise_any()
    except InputError as error:
        return Scenario(name, error=InputError(error.faults))
    return Scenario(name, values.matrix(), tuple(demand_notes(values)))
