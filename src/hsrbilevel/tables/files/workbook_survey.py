"""A look through an .xlsx or .ods file before calamine reads it.

Calamine fills the whole rectangle that a sheet's cells span, however few they are. It also gives an error such as
#DIV/0! as an empty cell, does not tell 9.7% from 0.097, and knows nothing of hidden rows. The survey finds these
things in the XML.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat
from zipfile import ZipFile

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.limits import MAX_FILE_BYTES
from hsrbilevel.tables.cells import column_letters
from hsrbilevel.tables.words.phrases import phrase

_FREE_CELLS = 2_000_000
CELLS_PER_VALUE = 8


@dataclass
class Survey:
    """A sheet's extent from A1, its number of values, and what calamine does not tell, by zero-based row and column.

    A mark is ERROR, NOT_CALCULATED, or the unit that the cell's format shows. A merged range is its top, the row
    below it, its left and the column beyond it. Rows that are only folded into a group do not count as hidden.
    """

    height: int = 0
    width: int = 0
    values: int = 0
    marks: dict[int, dict[int, str]] = field(default_factory=dict)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)

    def add(self, row: int, column: int, rows: int = 1, columns: int = 1) -> None:
        self.height, self.width = max(self.height, row + rows), max(self.width, column + columns)
        self.values += 1

    def mark(self, row: int, column: int, mark: str) -> None:
        self.marks.setdefault(row, {})[column] = mark

    def check(self, source: str, other_cells: int = 0) -> None:
        if self.height * self.width + other_cells > _FREE_CELLS + CELLS_PER_VALUE * self.values:
            corner = f"{column_letters(self.width - 1)}{self.height}"
            message = f"its range reaches {corner}, which is too large for what it holds; copy the table to a new file"
            raise InputError(Fault(message, source))


def check_unpacked_size(archive: ZipFile, source: str) -> None:
    if (size := sum(part.file_size for part in archive.infolist())) > MAX_FILE_BYTES:
        raise InputError(Fault(f"unpacks to {size >> 20:,} MB, and the limit is {MAX_FILE_BYTES >> 20} MB", source))
    # A part that is longer than it declares fails its checksum.
    if archive.testzip():
        raise InputError(Fault("the workbook is damaged", source))


def unit_shown(number_format: str) -> str:
    """The unit that a format puts after a number: %, a unit of weight, or nothing."""
    if "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format):
        return "%"
    text = "".join(map("".join, re.findall(r'"([^"]*)"|\\(.)', number_format.partition(";")[0]))).strip()
    return text if phrase(text).has("grams") else ""


def walk(
    archive: ZipFile,
    part: str,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None],
    text: Callable[[str], None],
) -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = text
    with archive.open(part) as xml:
        parser.ParseFile(xml)
