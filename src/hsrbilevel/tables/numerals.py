"""Numbers as people write them: with either decimal mark, in groups of thousands, or in full-width digits."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice

from hsrbilevel.tables.cells import NOT_CALCULATED, Cell, Merged, Reading, Sheet, shown

# Not NFKC, which would also read 10² as 102.
_TO_ASCII = str.maketrans("０１２３４５６７８９．，＋－−％’\u00a0\u202f\u2009\u3000", "0123456789.,+--%'    ", "¥￥$€£")
_EITHER_MARK = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_WITHOUT_DIGITS = str.maketrans("", "", "0123456789\n")
_BLANKS = {"": "0", "-": "0"}
_MOST_VOTES = 1000
_MOST_ASKED = 20_000


def _spelling(decimal: str, grouping: str) -> str:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}([{grouping} '])(?:[0-9]{{3}}\1)*[0-9]{{3}}"
    return rf"[+-]?(?:(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][+-]?[0-9]+)?"


_SPELLINGS = {"point": _spelling(".", ","), "comma": _spelling(",", ".")}
_DECIMAL = {"point": ".", "comma": ","}
_GROUPED = {
    mark: rf"(?:(?:[1-9][0-9]{{0,2}}(?:[{grouping} ][0-9]{{3}})+|[0-9]+)(?:[{_DECIMAL[mark]}][0-9]+)?\n)*+"
    for mark, grouping in (("point", ","), ("comma", "."))
}
_WITHOUT_GROUPS = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}


class NotANumberError(ValueError):
    """Why a cell could not be read as a number."""


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str) or (cell.isascii() and cell.replace(".", "", 1).isdigit()):
        return True
    return bool(cell) and not cell[0].isalpha() and bool(_marks_that_fit(_plain(cell).removesuffix("%").rstrip()))


class Numerals:
    """Reads the numbers of one table. Its `cells` show which decimal mark it uses, and so what 1,234 means."""

    def __init__(self, sheet: Sheet, reading: Reading, cells: Iterable[Cell]) -> None:
        self._sheet, self._reading, self._cells = sheet, reading, cells
        self._noted = False

    @cached_property
    def _mark(self) -> str | None:
        texts = (cell for cell in self._cells if isinstance(cell, str) and cell and not cell.isdigit())
        fitting = (_marks_that_fit(_plain(text).removesuffix("%").rstrip()) for text in islice(texts, _MOST_ASKED))
        votes = list(islice((marks[0] for marks in fitting if len(marks) == 1), _MOST_VOTES))
        return max(_SPELLINGS, key=votes.count) if votes else None

    def read(self, cell: Cell, *, percent: bool = False) -> float:
        if not isinstance(cell, str):
            return float(cell)
        if isinstance(cell, Merged):
            raise NotANumberError("this cell is merged with another; give each its own figure")
        if cell.isascii() and (cell.isdigit() or (cell.replace(".", "", 1).isdigit() and self._mark == "point")):
            return float(cell)
        if cell == NOT_CALCULATED:
            raise NotANumberError("this formula was never calculated; recalculate the workbook, and save it")
        text = _plain(cell).removesuffix("%").rstrip() if percent else _plain(cell)
        if not (marks := _marks_that_fit(text)):
            raise NotANumberError(f"expected a number, found {shown(cell)}")
        if self._mark and self._mark not in marks:
            raise NotANumberError(f"{shown(cell)} does not fit the decimal {self._mark} of this table's other numbers")
        mark = self._mark or (self._mark_for(text) if re.fullmatch(_EITHER_MARK, text) else marks[0])
        return float(text.translate(_WITHOUT_GROUPS[mark]))

    def read_plain(self, cells: Sequence[Cell]) -> list[float] | None:
        """All the cells at once, if they are text with only digits and the table's own marks. A blank is 0."""
        with suppress(TypeError, ValueError):
            texts: list[str] = list(map(_BLANKS.get, cells, cells))  # type: ignore[arg-type]
            text = "\n".join(texts)
            if not self._sheet.delimiter or text.count("\n") != len(texts) - 1:
                return None
            if not (marks := set(text.translate(_WITHOUT_DIGITS))):
                return list(map(float, texts))
            either = None if self._mark or len(marks) > 1 else re.search(rf"(?m)^{_EITHER_MARK}$", text)
            mark = self._mark or (self._mark_for(either[0]) if either else None)
            if mark and (marks == {_DECIMAL[mark]} or re.fullmatch(_GROUPED[mark], text + "\n")):
                return list(map(float, text.translate(_WITHOUT_GROUPS[mark]).split("\n")))
        return None

    def _mark_for(self, text: str) -> str:
        """The decimal mark of a number such as 1,234 in a table where no other number shows it."""
        asked, split_by_commas = self._reading.decimal, self._sheet.delimiter == ","
        # --decimal may be meant for another file, and must not change a clean case.
        if split_by_commas and "." in text and (asked is None or self._reading.inside_case):
            return "point"
        if asked:
            return asked
        point, comma = (f"{float(text.translate(table)):g}" for table in _WITHOUT_GROUPS.values())
        if not split_by_commas:
            raise NotANumberError(
                f"'{text}' is {point} with --decimal point, or {comma} with --decimal comma; say which"
            )
        if not self._noted:
            self._sheet.note(f"read '{text}' as {point}; if it means {comma}, use --decimal comma")
            self._noted = True
        return "point"


def _plain(text: str) -> str:
    return text.strip() if text.isascii() and "$" not in text else text.translate(_TO_ASCII).strip()


def _marks_that_fit(text: str) -> list[str]:
    # Words and plain decimals are nearly all cells, and need no pattern compiled.
    whole, point, decimals = text.partition(".")
    if not text or text[0].isalpha() or text[-1].isalpha() or ":" in text:
        return []
    if text.isascii() and whole.isdigit() and (not point or (decimals.isdigit() and len(decimals) != 3)):
        return ["point"] if point else list(_SPELLINGS)
    return [mark for mark, spelling in _SPELLINGS.items() if re.fullmatch(spelling, text)]
