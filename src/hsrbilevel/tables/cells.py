"""What every file is read into: sheets of rows of cells. Also the options that steer reading."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.names import name_key

# Text has no spaces around it, and an empty cell is "". Only workbooks have cells that are numbers already.
Cell = str | float

MOST_FAULTS = 1000

_YES = frozenset(["1", "yes", "y", "true", "x", "✓", "✔", "√", "是", "ja", "wahr", "oui", "vrai"])
_NO = frozenset(["0", "no", "n", "false", "否", "nein", "falsch", "non", "faux"])


class Percentage(float):
    """A number that its workbook shows as a percentage: 0.097 for 9.7%."""


class Row(NamedTuple):
    """A row that is not empty. `number` is the one that an editor or a spreadsheet shows."""

    number: int
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell != ""]

    def text(self) -> str:
        return ", ".join(cell_text(cell) for cell in self.cells if cell != "")


@dataclass(frozen=True)
class Sheet:
    """A text file, or one sheet of a workbook. Each call of `rows` starts again at the top.

    `source` is how messages name it, `delimiter` is None in a workbook, and `notes` tells what was guessed.
    """

    name: str
    source: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)

    def fault(self, message: str, row: int | None = None, column: str | None = None) -> Fault:
        return Fault(message, self.source, None if row is None else str(row), column)

    def note(self, message: str) -> None:
        self.notes.append(f"{self.source}: {message}.")


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The reading options, named as the flags. `inside_case` marks a case's own tables."""

    transpose: bool = False
    ignore_unknown: bool = False
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    inside_case: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"decimal must be 'point' or 'comma', found {self.decimal!r}")
        if self.encoding is not None:
            try:
                "\n".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(f"unknown encoding '{self.encoding}'; try utf-8, gbk, big5 or cp1252") from None


class Faults(list[Fault]):
    """The faults found so far. A file that is wrong throughout is not read to its end."""

    def add(self, fault: Fault) -> None:
        self.append(fault)
        if len(self) >= MOST_FAULTS:
            raise InputError(self)

    def raise_any(self) -> None:
        if self:
            raise InputError(self)


def trimmed(text: str) -> str:
    return text.strip().strip("\ufeff\u200b\u200e\u200f\x1a").strip()


def cell_text(cell: Cell) -> str:
    """The cell as a name: 3 stored as 3.0 is "3"."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def shown(cell: Cell) -> str:
    """The cell as a message quotes it."""
    text = " ".join(cell_text(cell).split())
    return f"'{text[:60]}{'…' * (len(text) > 60)}'" if text else "an empty cell"


def is_blank(cell: Cell) -> bool:
    """Whether the cell is empty, or holds the dash that printed tables put for nothing."""
    return isinstance(cell, str) and not cell.strip("-‐‑‒–—―−－")


def yes_or_no(cell: Cell) -> bool | None:
    key = re.sub(r"[.,]0+$", "", name_key(cell_text(cell)))
    return True if key in _YES else False if key in _NO else None


def column_letters(column: int) -> str:
    """A spreadsheet's name for a zero-based column."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def some_of(items: list[str], most: int = 5) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
