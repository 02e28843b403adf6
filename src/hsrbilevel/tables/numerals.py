"""Numbers as people write them: with either decimal mark, in groups of thousands, or in full-width digits."""

import re
from collections.abc import Iterable

from hsrbilevel.tables.cells import Cell, Reading, Sheet, shown

# Not NFKC, which would also read 10² as 102.
_TO_ASCII = str.maketrans("０１２３４５６７８９．，＋－−％’\u00a0\u202f\u2009\u3000", "0123456789.,+--%'    ", "¥￥$€£")
_EITHER_MARK = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_MOST_VOTES = 1000


def _spelling(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}([{grouping} '])(?:[0-9]{{3}}\1)*[0-9]{{3}}"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][+-]?[0-9]+)?")


_SPELLINGS = {"point": _spelling(".", ","), "comma": _spelling(",", ".")}
_WITHOUT_GROUPS = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}


class NotANumberError(ValueError):
    """Why a cell could not be read as a number."""


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_marks_that_fit(_plain(cell).removesuffix("%").rstrip()))


class Numerals:
    """Reads the numbers of one table. Its `cells` show which decimal mark it uses, and so what 1,234 means."""

    def __init__(self, sheet: Sheet, reading: Reading, cells: Iterable[Cell]) -> None:
        self._sheet, self._reading = sheet, reading
        self._noted = False
        votes = dict.fromkeys(_SPELLINGS, 0)
        left = _MOST_VOTES
        for cell in cells:
            if left and isinstance(cell, str) and not cell.isdigit():
                marks = _marks_that_fit(_plain(cell).removesuffix("%").rstrip())
                if len(marks) == 1:
                    votes[marks[0]] += 1
                    left -= 1
        self._mark = max(votes, key=votes.__getitem__) if any(votes.values()) else None

    def read(self, cell: Cell, *, percent: bool = False) -> float:
        if not isinstance(cell, str):
            return float(cell)
        if cell.isascii() and (cell.replace(".", "", 1) if self._mark == "point" else cell).isdigit():
            return float(cell)
        text = _plain(cell).removesuffix("%").rstrip() if percent else _plain(cell)
        if self._mark and _SPELLINGS[self._mark].fullmatch(text):
            return float(text.translate(_WITHOUT_GROUPS[self._mark]))
        if not _marks_that_fit(text):
            raise NotANumberError(f"expected a number, found {shown(cell)}")
        if self._mark:
            raise NotANumberError(f"{shown(cell)} does not fit the decimal {self._mark} of this table's other numbers")
        mark = self._mark_for(text) if _EITHER_MARK.fullmatch(text) else _marks_that_fit(text)[0]
        return float(text.translate(_WITHOUT_GROUPS[mark]))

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
    return text.translate(_TO_ASCII).strip()


def _marks_that_fit(text: str) -> list[str]:
    return [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text)]
