"""The survey of an .xlsx file."""

import posixpath
from xml.etree import ElementTree
from zipfile import ZipFile

from hsrbilevel.tables.cells import ERROR, NOT_CALCULATED
from hsrbilevel.tables.files.workbook_survey import Survey, unit_shown, walk

_TRUE = ("1", "true")


class XlsxSurveyor:
    """Surveys an .xlsx file's sheets, each when it is asked for."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        targets = {link.get("Id"): link.get("Target", "") for link in self._tree("xl/_rels/workbook.xml.rels")}
        workbook = self._tree("xl/workbook.xml")
        self._sheet_parts = {
            sheet.get("name"): posixpath.normpath(posixpath.join("/xl", targets[link]))[1:].lower()
            for sheet in workbook.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in targets
        }
        self._units = self._units_by_style() if "xl/styles.xml" in self._parts else {}
        # Programs that write formulas without calculating them store 0, and ask the spreadsheet to do it.
        self._zero_is_a_stand_in = any(each.get("fullCalcOnLoad") in _TRUE for each in workbook.iterfind("{*}calcPr"))

    def _tree(self, part: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(self._parts[part]))

    def _units_by_style(self) -> dict[str, str]:
        styles = self._tree("xl/styles.xml")
        codes = {"9": "0%", "10": "0.00%"}
        codes |= {each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
        used = (codes.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
        return {str(number): unit for number, code in enumerate(used) if (unit := unit_shown(code))}

    def survey(self, name: str) -> Survey:
        survey = Survey()
        row = column = -1
        cell: dict[str, str] = {}
        has_formula, value = False, ""

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal row, column, cell, has_formula, value
            if tag == "row":
                row, column = int(attributes.get("r", row + 2)) - 1, -1
                if attributes.get("hidden") in _TRUE and attributes.get("outlineLevel", "0") == "0":
                    survey.hidden_rows.append(range(row, row + 1))
            elif tag == "c":
                cell, has_formula, value = attributes, False, ""
                row, column = _place(attributes["r"]) if "r" in attributes else (row, column + 1)
            elif tag in ("f", "v", "is"):
                has_formula |= tag == "f"
                value = ""
                survey.add(row, column)
            elif tag == "mergeCell":
                (top, left), *_, (bottom, right) = map(_place, attributes["ref"].split(":") * 2)
                survey.merged.append((top, bottom + 1, left, right + 1))

        def text(content: str) -> None:
            nonlocal value
            value = value or content.strip()

        def end(tag: str) -> None:
            nonlocal value
            if tag == "f":
                value = ""
            elif tag != "c":
                return
            elif cell.get("t") == "e":
                survey.mark(row, column, ERROR)
            elif has_formula and (self._zero_is_a_stand_in if value == "0" else not value and cell.get("t") != "str"):
                survey.mark(row, column, NOT_CALCULATED)
            elif value and cell.get("s") in self._units:
                survey.mark(row, column, self._units[cell["s"]])

        walk(self._archive, self._parts[self._sheet_parts[name]], start, end, text)
        return survey


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    column = 0
    for letter in letters.upper()[:7]:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]) - 1, column - 1
