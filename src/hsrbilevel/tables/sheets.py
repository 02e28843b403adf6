"""Opening any table file as sheets, and picking the one that is meant."""

import io
import os
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, TypeVar

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.limits import MAX_FILE_BYTES
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import Reading, Sheet, some_of
from hsrbilevel.tables.files.text import text_sheet

Found = TypeVar("Found")

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_STARTS = {b"\x89HDF": "an OMX or other HDF5 file", b"PAR1": "a Parquet file"}


class NoTableError(InputError):
    """The sheet holds no table of the kind that was looked for."""


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in os.fsdecode(path):
        raise InputError(f"expected the path of a file or folder, found {path!r:.60}")
    return Path(os.path.expanduser(os.fsdecode(path)))  # noqa: PTH111  (pathlib's raises for "~name.csv")


def opener(path: Path) -> Callable[[], BinaryIO]:
    """What opens the file from its start, as often as is needed. A file past the limit is refused unread."""

    def open_file() -> BinaryIO:
        try:
            return path.open("rb")
        except OSError as error:
            problem = "no such file" if isinstance(error, FileNotFoundError) else error.strerror or str(error)
            raise InputError(Fault(problem[0].lower() + problem[1:], str(path))) from None

    with open_file() as file:
        # A pipe can be read only once, and does not tell its size.
        content = None if path.is_file() else file.read(MAX_FILE_BYTES + 1)
    if (path.stat().st_size if content is None else len(content)) > MAX_FILE_BYTES:
        raise InputError(Fault(f"is larger than the limit of {MAX_FILE_BYTES >> 20} MB", str(path)))
    return open_file if content is None else lambda: io.BytesIO(content)


def open_sheets(path: str | os.PathLike[str], reading: Reading, names: Collection[str] = ()) -> list[Sheet]:
    """A workbook's sheets, or a text file as one sheet. Its content tells which it is, whatever its name."""
    path = as_path(path)
    open_file = opener(path)
    with open_file() as file:
        if (start := file.read(4)) in _WORKBOOK_STARTS:
            from hsrbilevel.tables.files.workbooks import workbook_sheets

            return workbook_sheets(start + file.read(), str(path))
    if start in _OTHER_STARTS:
        raise InputError(Fault(f"is {_OTHER_STARTS[start]}, which is not read; export the table as CSV", str(path)))
    return [text_sheet(open_file, path.stem, str(path), reading, names)]


def table_files(folder: Path) -> list[Path]:
    """The files that may hold tables, without the hidden ones and the lock files of spreadsheets."""
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(Fault(error.strerror or str(error), str(folder))) from None
    return [file for file in files if file.suffix.lower() in TABLE_SUFFIXES and not file.name.startswith((".", "~$"))]


def named_sheet(sheets: list[Sheet], name: str) -> Sheet | None:
    return next((sheet for sheet in sheets if name_key(sheet.name) == name_key(str(name))), None)


def sheets_asked_for(sheets: list[Sheet], reading: Reading, path: object) -> list[Sheet]:
    """The sheet that --sheet names, or all of them if it names none or the file is text."""
    if reading.sheet is None or (sheets and sheets[0].delimiter):
        return sheets
    if sheet := named_sheet(sheets, reading.sheet):
        return [replace(sheet, is_hidden=False)]
    raise InputError(Fault(f"has no sheet '{reading.sheet}'; its sheets are {_listed(sheets)}", str(path)))


def hidden_left_out(sheets: list[Sheet]) -> str | None:
    if not (hidden := [sheet for sheet in sheets if sheet.is_hidden]):
        return None
    return f"left out as hidden: the sheet{'s' * (len(hidden) > 1)} {_listed(hidden)}; --sheet reads one"


def only_table(sheets: list[Sheet], find: Callable[[Sheet], Found], path: object, prefer: str | None = None) -> Found:
    """What `find` makes of the only visible sheet that fits. One called `prefer` goes first, even if it is hidden."""
    preferred = named_sheet(sheets, prefer) if prefer else None
    fitting: list[tuple[Sheet, Found | InputError]] = []
    reasons: list[Fault] = []
    others = [sheet for sheet in sheets if sheet is not preferred]
    hidden = hidden_left_out(others)
    for sheet in [*filter(None, [preferred]), *(sheet for sheet in others if not sheet.is_hidden)]:
        try:
            fitting.append((sheet, find(sheet)))
        except NoTableError as error:
            reasons += error.faults
        except InputError as error:
            fitting.append((sheet, error))
        if fitting and sheet is preferred:
            break
    if not fitting:
        reasons += [Fault(hidden, str(path))] if hidden else []
        raise InputError(reasons or Fault("has no sheets", str(path)))
    if len(fitting) > 1:
        names = _listed([sheet for sheet, _ in fitting])
        raise InputError(Fault(f"the sheets {names} could each be meant; pick one with --sheet", str(path)))
    if isinstance(found := fitting[0][1], InputError):
        raise found
    if hidden and fitting[0][0] is not preferred:
        fitting[0][0].note(hidden)
    return found


def _listed(sheets: list[Sheet]) -> str:
    return some_of([f"'{sheet.name}'" for sheet in sheets], 20)
