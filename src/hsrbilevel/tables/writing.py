"""Tables as CSV files and workbooks, with users' text kept as text."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.files import writable, write_file

Rows = Iterable[Sequence[Any]]

MOST_SHEET_ROWS = 1_048_576
MOST_CELL_CHARACTERS = 32_767

# Spreadsheets run such a cell as a formula. Apostrophes in front count too, so that the guard can be undone exactly.
FORMULA_START = re.compile(r"'*[=+\-@\t\r]")


def write_csv(path: Path, rows: Rows) -> None:
    write_file(path, csv_bytes(rows))


def csv_bytes(rows: Rows, *, for_excel: bool = True) -> bytes:
    """Rows, the header first, in UTF-8 with LF. Excel needs a byte-order mark for any text beyond ASCII."""
    lines = _Lines()
    csv.writer(lines).writerows(map(csv_cell, row) for row in rows)
    return (codecs.BOM_UTF8 if for_excel and not lines.isascii() else b"") + lines


class _Lines(bytearray):
    """Told to end its lines with LF, Python 3.11's writer would not quote a cell that holds a CR."""

    def write(self, line: str) -> None:
        self.extend(line.removesuffix("\r\n").encode() + b"\n")


def csv_cell(value: Any) -> str:
    """None and NaN are empty, a truth value is yes or no, and a number has the digits that read back exactly."""
    value = _plain(value)
    if isinstance(value, str):
        return "'" + value if FORMULA_START.match(value) else value
    return repr(value).removesuffix(".0")


def workbook_bytes(sheets: Mapping[str, Rows], source: str) -> bytes:
    """An .xlsx file with a sheet for each table, whose first row is its header."""
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        # The text format keeps `007` or `=1+1` as text when the user edits the cell.
        text, header = workbook.add_format({"num_format": "@"}), workbook.add_format({"num_format": "@", "bold": True})
        for name, rows in sheets.items():
            _fill(workbook.add_worksheet(name), rows, text, header, f"{source}, sheet {name}")
    return content.getvalue()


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
    return value if isinstance(value, int | float) and abs(value) != np.inf else writable(str(value))
