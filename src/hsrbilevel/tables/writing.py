"""Writing files whole or not at all, with users' text kept as text."""

import csv
import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from hsrbilevel.common.errors import Fault, InputError

Rows = Iterable[Sequence[Any]]

MOST_SHEET_ROWS = 1_048_576
MOST_CELL_CHARACTERS = 32_767

# Spreadsheets run such a cell as a formula. Apostrophes in front count too, so that the guard can be undone exactly.
FORMULA_START = re.compile(r"'*[=+\-@\t\r]")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A scratch file to write, which takes the place of `path` once the block has ended well."""
    path = Path(path)
    scratch = scratch_beside(path)
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def scratch_beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:40]}.{os.urandom(4).hex()}.tmp")


def write_bytes(path: str | os.PathLike[str], content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    write_bytes(path, text.encode("utf-8", "backslashreplace"))


def write_csv(path: str | os.PathLike[str], rows: Rows) -> None:
    """Write rows, the header first. The byte-order mark makes Excel read them as UTF-8."""
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file,
    ):
        csv.writer(file).writerows(map(csv_cell, row) for row in rows)


def csv_cell(value: Any) -> str:
    """None and NaN are empty, a truth value is yes or no, and a number has the digits that read back exactly."""
    value = _plain(value)
    if isinstance(value, str):
        return "'" + value if FORMULA_START.match(value) else value
    return repr(value).removesuffix(".0")


def write_workbook(path: str | os.PathLike[str], sheets: Mapping[str, Rows]) -> None:
    """Write an .xlsx file with a sheet for each table, whose first row is its header."""
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        # The text format keeps `007` or `=1+1` as text when the user edits the cell.
        text, header = workbook.add_format({"num_format": "@"}), workbook.add_format({"num_format": "@", "bold": True})
        for name, rows in sheets.items():
            _fill(workbook.add_worksheet(name), rows, text, header, f"{path}, sheet {name}")
    write_bytes(path, content.getvalue())


def _fill(sheet: Any, rows: Rows, text: Any, header: Any, source: str) -> None:
    widths: dict[int, int] = {}
    for number, row in enumerate(rows):
        if number == MOST_SHEET_ROWS:
            raise InputError(Fault(f"a sheet holds at most {MOST_SHEET_ROWS:,} rows", source))
        for column, value in enumerate(map(_plain, row)):
            if not isinstance(value, str):
                sheet.write_number(number, column, _AllDigits(value))
            elif len(value) > MOST_CELL_CHARACTERS:
                raise InputError(Fault(f"a cell holds at most {MOST_CELL_CHARACTERS:,} characters", source))
            elif value:
                _write_string(sheet, number, column, value, text if number else header)
                widths[column] = max(widths.get(column, 8), len(value) * (1 if value.isascii() else 2))
    for column, width in widths.items():
        sheet.set_column(column, column, min(width + 2, 60))
    sheet.freeze_panes(1, 0)


def _write_string(sheet: Any, row: int, column: int, value: str, style: Any) -> None:
    if value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would take this for the XML of formatted text, and copy it unescaped.
        sheet.write_rich_string(row, column, value[0], value[1], value[2:], style)
    else:
        sheet.write_string(row, column, value, style)


class _AllDigits(float):
    """XlsxWriter formats numbers to 16 digits, and a double needs up to 17."""

    def __format__(self, specification: str) -> str:
        return repr(float(self)).removesuffix(".0")


def _plain(value: Any) -> str | int | float:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, int | float) and abs(value) != np.inf else str(value)
