"""Where a case's tables are: the files of a folder, or the sheets of a workbook."""

import os
from collections.abc import Callable, Collection
from pathlib import Path

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.formats.case_format import CASE, COLUMNS, OPTIONAL_TABLES, PAIR_TABLES, SETTINGS, SUMMARY, TIMED_TABLES
from hsrbilevel.formats.case_settings import Settings, read_settings_sheet, read_toml
from hsrbilevel.tables.cells import Faults, Reading, Sheet
from hsrbilevel.tables.headers import near_miss
from hsrbilevel.tables.sheets import Found, as_path, only_table, open_sheets, table_files

BUILT_IN = Path(__file__).parents[1] / "cases"


class CaseFiles:
    """A case's folder or workbook."""

    def __init__(self, source: str | os.PathLike[str], reading: Reading) -> None:
        self.path, self._reading = _locate(source), reading
        self._is_folder = self.path.is_dir()
        self._places: dict[str, list[Path | Sheet]] = {}
        if self._is_folder:
            for file in table_files(self.path):
                self._places.setdefault(_table_name(file.stem), []).append(file)
            self._places[SETTINGS] = [file for file in self.path.iterdir() if file.name.lower() == f"{SETTINGS}.toml"]
        else:
            for sheet in open_sheets(self.path, reading):
                self._places.setdefault(_table_name(sheet.name) if sheet.delimiter is None else "", []).append(sheet)
        if sum(table in self for table in (SETTINGS, *COLUMNS, *PAIR_TABLES)) < 2:
            message = (
                "is not a case, which is a folder with case.toml and its tables, or a workbook with a sheet for each. "
                "Give a demand table with --demand, or make a case with hsrbilevel init"
            )
            raise InputError(Fault(message, str(self.path)))

    def __contains__(self, table: str) -> bool:
        return bool(self._places.get(table))

    def settings(self, faults: Faults) -> Settings:
        place = self._place(SETTINGS)
        if isinstance(place, Path):
            return read_toml(place, self._reading, faults, "products" in self)
        return read_settings_sheet(place, self._reading, faults, "products" in self)

    def find(self, table: str, find: Callable[[Sheet], Found], names: Collection[str] = ()) -> Found:
        place = self._place(table)
        if isinstance(place, Sheet):
            return find(place)
        return only_table(open_sheets(place, self._reading, names), find, place, self._reading.sheet or table)

    def misnamed(self, *, is_timed: bool) -> list[str]:
        """Notes on files that look like an optional table which the case lacks."""
        absent = [table for table in OPTIONAL_TABLES + ("timetable",) * is_timed if table not in self]
        unread = [table for table in TIMED_TABLES if table in self and not is_timed]
        notes = [f"{self.path}: the table {table} was not read, since the case is not timed." for table in unread]
        for name in sorted(self._places.keys() - {SETTINGS, *COLUMNS, *PAIR_TABLES}):
            meant = next((table for table in absent if table[:5] in name), None) or near_miss(name, absent)
            if meant:
                notes.append(
                    f"{self.path}: '{self._places[name][0].name}' was not read; to be, it must be called {meant}."
                )
        return notes

    def _place(self, table: str) -> Path | Sheet:
        places = self._places.get(table, [])
        if len(places) > 1:
            names = " and ".join(f"'{place.name}'" for place in places)
            raise InputError(Fault(f"{names} both hold the table {table}; keep one", str(self.path)))
        if places:
            return places[0]
        if self._is_folder:
            raise InputError(Fault("is missing", str(self.path / f"{table}.{'toml' if table == SETTINGS else 'csv'}")))
        raise InputError(Fault(f"the sheet '{table}' is missing", str(self.path)))


def _locate(source: str | os.PathLike[str]) -> Path:
    path = as_path(source)
    built_in = sorted(folder.name for folder in BUILT_IN.iterdir() if (folder / "case.toml").is_file())
    # A folder of results that is named after a built-in case must not hide it.
    if str(source) in built_in and not (path / "case.toml").is_file():
        return BUILT_IN / path
    if not os.path.exists(path):  # noqa: PTH110  (pathlib's raises for a name that is too long)
        message = f"no such folder or workbook; the built-in cases are {' and '.join(built_in)}"
        raise InputError(Fault(message, str(path)))
    if (path / SUMMARY).is_file() and not (path / "case.toml").is_file():
        raise InputError(Fault(f"is a saved result; its case is {path / CASE}", str(path)))
    return path.parent if path.name.lower() == "case.toml" else path


def _table_name(name: str) -> str:
    return name_key(name).replace(" ", "_").replace("-", "_")
