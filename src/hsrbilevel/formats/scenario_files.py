"""Demand scenarios: a folder of demand files, a workbook with a sheet each, or one long table."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.frozen import Floats
from hsrbilevel.common.names import name_key
from hsrbilevel.data.case import Case
from hsrbilevel.tables.cells import MOST_FAULTS, Reading, Row, Sheet, cell_text
from hsrbilevel.tables.headers import is_total
from hsrbilevel.tables.known_names import KnownNames, natural_order
from hsrbilevel.tables.layout import Layout
from hsrbilevel.tables.pair_lists import PairList, list_source, list_with_header
from hsrbilevel.tables.pair_tables import demand_notes, find_pairs, read_demand_file, read_pairs
from hsrbilevel.tables.pair_values import DEMAND, PairSource, PairValues
from hsrbilevel.tables.sheets import as_path, open_sheets, sheets_asked_for, table_files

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
    if len(sheets) <= _FEW_SHEETS:
        sheets = [sheet for sheet in sheets if not _is_empty(sheet)]
        tables = list(filter(None, (_long_table(sheet, stations, len(sheets) == 1) for sheet in sheets)))
        if len(tables) == 1:
            if others := [f"'{sheet.name}'" for sheet in sheets if sheet is not tables[0].sheet]:
                tables[0].sheet.note(f"this sheet lists the scenarios, so {', '.join(others)} was not read")
            return _from_long_table(tables[0], stations, reading)

    def read(sheet: Sheet) -> PairValues:
        return read_pairs(find_pairs(replace(sheet, notes=list(sheet.notes)), stations), stations, DEMAND, reading)

    return _one_by_one([sheet.name for sheet in sheets], [partial(read, sheet) for sheet in sheets])


def _is_empty(sheet: Sheet) -> bool:
    with suppress(InputError):
        return not any(sheet.rows())
    return False


def _long_table(sheet: Sheet, stations: KnownNames, is_alone: bool) -> Layout | None:
    try:
        layout = list_with_header(sheet, stations)
    except InputError:
        if is_alone:
            raise
        return None
    if layout and "scenario" in layout.columns:
        return layout
    # Read as one demand, its scenarios would be summed. Only a workbook's sheet is a scenario by itself.
    if layout and is_alone and (sheet.delimiter or layout.spare_columns()):
        message = "the column 'scenario' is missing; for a single demand, use solve --demand"
        raise InputError(sheet.fault(message, layout.header.number))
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


def _from_long_table(layout: Layout, stations: KnownNames, reading: Reading) -> Scenarios:
    names: dict[str, str] = {}
    last_rows: dict[str, int] = {}

    def indexed() -> Iterator[Row]:
        for name, row in _named_rows(layout):
            names.setdefault(key := name_key(name), name)
            last_rows[key] = row.number
            yield row

    source = list_source(layout, stations, DEMAND, reading, indexed())
    return Scenarios(tuple(names.values()), partial(_stream, layout, source, names, last_rows))


def _named_rows(layout: Layout) -> Iterator[tuple[str, Row]]:
    for row in layout.rows():
        if name := cell_text(row.cell(layout.columns["scenario"])):
            yield name, row
        elif not any(map(is_total, row.cells)):
            message = "must not be empty; name the scenario in every row"
            raise InputError(layout.sheet.fault(message, row.number, layout.label("scenario")))


def _stream(layout: Layout, source: PairSource, names: dict[str, str], last_rows: dict[str, int]) -> Iterator[Scenario]:
    """Read only as far as the next scenario's last row, so that rows grouped by scenario need no memory."""
    rows, reached = _named_rows(layout), 0
    begun: dict[str, PairList] = {}

    def read(key: str) -> PairValues:
        nonlocal reached
        while reached < last_rows[key]:
            name, row = next(rows, ("", Row(0, [])))
            if not name:
                break
            reached, owner = row.number, name_key(name)
            if owner not in begun:
                begun[owner] = PairList(source, layout)
            if len(begun[owner].faults) < MOST_FAULTS // 2:
                begun[owner].add_row(row)
        if reached < last_rows[key] or key not in begun:
            raise InputError(layout.sheet.fault("has changed while it was being read"))
        values = begun.pop(key)
        values.finish()
        values.notes[:0] = layout.sheet.notes
        return values

    return (_scenario(name, partial(read, key)) for key, name in names.items())
