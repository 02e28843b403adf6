"""A look through an .xlsx or .ods file before calamine reads it.

Calamine fills the whole rectangle that a sheet's cells span, however few they are. It also gives an error such as
#DIV/0! as an empty cell, and does not tell 9.7% from 0.097. The survey finds these things in the XML.
"""

import posixpath
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.limits import MAX_FILE_BYTES
from hsrbilevel.tables.cells import column_letters

ERROR, NOT_CALCULATED, PERCENTAGE = "#ERROR", "#NOT CALCULATED", "%"

_FREE_CELLS = 2_000_000
_CELLS_PER_VALUE = 8


@dataclass
class Survey:
    """A sheet's extent from A1, its number of values, and the cells to mend, by zero-based row and column."""

    height: int = 0
    width: int = 0
    values: int = 0
    marks: dict[int, dict[int, str]] = field(default_factory=dict)

    def add(self, row: int, column: int, rows: int = 1, columns: int = 1) -> None:
        self.height, self.width = max(self.height, row + rows), max(self.width, column + columns)
        self.values += 1

    def mark(self, row: int, column: int, mark: str) -> None:
        self.marks.setdefault(row, {})[column] = mark

    def check(self, source: str, other_cells: int = 0) -> None:
        if self.height * self.width + other_cells > _FREE_CELLS + _CELLS_PER_VALUE * self.values:
            corner = f"{column_letters(self.width - 1)}{self.height}"
            message = f"its range reaches {corner}, which is too large for what it holds; copy the table to a new file"
            raise InputError(Fault(message, source))


def check_unpacked_size(archive: ZipFile, source: str) -> None:
    if (size := sum(part.file_size for part in archive.infolist())) > MAX_FILE_BYTES:
        raise InputError(Fault(f"unpacks to {size >> 20:,} MB, and the limit is {MAX_FILE_BYTES >> 20} MB", source))
    # A part that is longer than it declares fails its checksum.
    if archive.testzip():
        raise InputError(Fault("the workbook is damaged", source))


class XlsxSurveyor:
    """Surveys an .xlsx file's sheets, each when it is asked for."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        targets = {link.get("Id"): link.get("Target", "") for link in self._tree("xl/_rels/workbook.xml.rels")}
        self._sheet_parts = {
            sheet.get("name"): posixpath.normpath(posixpath.join("/xl", targets[link]))[1:].lower()
            for sheet in self._tree("xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in targets
        }
        self._percent_styles = self._find_percent_styles() if "xl/styles.xml" in self._parts else set()

    def _tree(self, part: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(self._parts[part]))

    def _find_percent_styles(self) -> set[str]:
        styles = self._tree("xl/styles.xml")
        codes = {"9": "0%", "10": "0.00%"}
        codes |= {each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
        used = (codes.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
        return {str(number) for number, code in enumerate(used) if shows_percent(code)}

    def survey(self, name: str) -> Survey:
        survey = Survey()
        row = column = -1
        cell: dict[str, str] = {}
        has_formula = has_value = False

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal row, column, cell, has_formula, has_value
            if tag == "row":
                row, column = int(attributes.get("r", row + 2)) - 1, -1
            elif tag == "c":
                cell, has_formula, has_value = attributes, False, False
                row, column = _place(attributes["r"]) if "r" in attributes else (row, column + 1)
            elif tag in ("f", "v", "is"):
                has_formula |= tag == "f"
                has_value = False
                survey.add(row, column)

        def text(_: str) -> None:
            nonlocal has_value
            has_value = True

        def end(tag: str) -> None:
            nonlocal has_value
            if tag == "f":
                has_value = False
            elif tag != "c":
                return
            elif cell.get("t") == "e":
                survey.mark(row, column, ERROR)
            elif has_formula and not has_value and cell.get("t") != "str":
                survey.mark(row, column, NOT_CALCULATED)
            elif has_value and cell.get("s") in self._percent_styles:
                survey.mark(row, column, PERCENTAGE)

        _walk(self._archive, self._parts[self._sheet_parts[name]], start, end, text)
        return survey


def survey_ods(archive: ZipFile, source: str) -> dict[str, Survey]:
    """Survey and check all the sheets of an .ods file, because calamine reads them all when it opens one."""
    surveys: dict[str, Survey] = {}
    survey = Survey()
    row = column = rows = columns = characters = repeated_cells = 0

    def start(tag: str, qualified: dict[str, str]) -> None:
        nonlocal survey, row, column, rows, columns, repeated_cells
        attributes = {key.rpartition(":")[2]: value for key, value in qualified.items()}
        if tag == "table":
            repeated_cells += max(survey.height * survey.width - _CELLS_PER_VALUE * survey.values, 0)
            survey, row, rows = surveys.setdefault(attributes.get("name", ""), Survey()), 0, 0
        elif tag == "table-row":
            row, rows, column, columns = row + rows, int(attributes.get("number-rows-repeated", 1)), 0, 0
        elif tag in ("table-cell", "covered-table-cell"):
            column, columns = column + columns, int(attributes.get("number-columns-repeated", 1))
            if attributes.keys() & {"value-type", "value", "formula"}:
                survey.add(row, column, rows, columns)
                survey.check(source, repeated_cells)
                kind = attributes.get("value-type", "none")
                mark = {"error": ERROR, "none": NOT_CALCULATED, "percentage": PERCENTAGE}.get(kind)
                for place in range(rows * columns) if mark else ():
                    survey.mark(row + place // columns, column + place % columns, str(mark))
        elif tag == "s":
            count(int(attributes.get("c", 1)))

    def count(length: int) -> None:
        nonlocal characters
        characters += length * rows * columns
        if characters > MAX_FILE_BYTES:
            raise InputError(Fault(f"unpacks to more than the limit of {MAX_FILE_BYTES >> 20} MB", source))

    _walk(archive, "content.xml", start, lambda _: None, lambda text: count(len(text.strip())))
    return surveys


def shows_percent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    column = 0
    for letter in letters.upper()[:7]:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]) - 1, column - 1


def _walk(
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
