"""What every file is read into: sheets of rows of cells. Also the options that steer reading."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from itertools import islice
from typing import NamedTuple

from hsrbilevel.common.checks import between
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.words.units import KILOMETRE, TONNE, named_unit

# Text has no spaces around it, and an empty cell is "". Only workbooks have cells that are numbers already.
Cell = str | float

MOST_FAULTS = 1000
BLOCK_ROWS = 1000

# What a workbook's cell holds in place of a value.
ERROR, NOT_CALCULATED = "#ERROR", "#NOT CALCULATED"

_YES = frozenset(["1", "yes", "y", "true", "x", "✓", "✔", "√", "是", "ja", "wahr", "oui", "vrai"])
_NO = frozenset(["0", "no", "n", "false", "否", "nein", "falsch", "non", "faux"])


class Formatted(float):
    """A number that its workbook shows with a `unit`: "kg", or "%" for 0.097 shown as 9.7%."""

    unit = ""


class Merged(str):
    """A cell that is covered by a merged one. It repeats a name; a figure must not count twice."""


class Row(NamedTuple):
    """A row that is not empty. `number` is the one that an editor or a spreadsheet shows."""

    number: int
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell != ""]

    def over(self, column: int) -> Cell:
        """The cell in this column or the nearest to its left, as a header that spans several has it."""
        return next((cell for cell in self.cells[column::-1] if cell != ""), "")

    def text(self) -> str:
        return ", ".join(cell_text(cell) for cell in self.cells if cell != "")


class Block:
    """Rows that follow one another, by their `numbers`."""

    def __init__(self, numbers: Sequence[int], rows: list[list[Cell]]) -> None:
        self.numbers, self._rows = numbers, rows

    @staticmethod
    def of(rows: list[Row]) -> "Block":
        return Block([row.number for row in rows], [row.cells for row in rows])

    def __iter__(self) -> Iterator[Row]:
        return map(self.row, range(len(self.numbers)))

    def row(self, position: int) -> Row:
        return Row(self.numbers[position], self._rows[position])

    def column(self, at: int) -> list[Cell]:
        return [row[at] if at < len(row) else "" for row in self._rows]


@dataclass(frozen=True)
class Sheet:
    """A text file, or one sheet of a workbook. Each call of `rows` starts again at the top.

    `source` is how messages name it, `delimiter` is None in a workbook, and `notes` tells what was guessed.
    Reading a workbook's rows fills `hidden_rows`, with those that are among them though the spreadsheet hides them.
    """

    name: str
    source: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    quick_blocks: Callable[[], Iterator[Block]] | None = None
    is_hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)

    def blocks(self) -> Iterator[Block]:
        """The same rows, many at a time, for tables that may be long."""
        if self.quick_blocks:
            yield from self.quick_blocks()
            return
        rows = self.rows()
        while block := list(islice(rows, BLOCK_ROWS)):
            yield Block.of(block)

    def hidden(self) -> str:
        return f"it has hidden rows ({some_of(list(map(str, sorted(self.hidden_rows))))})"

    def fault(self, message: str, row: int | None = None, column: str | None = None) -> Fault:
        return Fault(message, self.source, None if row is None else str(row), column)

    def note(self, message: str) -> None:
        if (note := f"{self.source}: {message}.") not in self.notes:
            self.notes.append(note)


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The reading options, named as the flags. `inside_case` marks a case's own tables."""

    transpose: bool = False
    ignore_unknown: bool = False
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    column: str | None = None
    unit: str | None = None
    days: float | None = None
    with_hidden: bool | None = None
    inside_case: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"decimal must be 'point' or 'comma', found {self.decimal!r}")
        if self.days is not None:
            between("days", self.days, 0.001, 100_000)
        if self.with_hidden not in (None, True, False):
            raise InputError(f"with_hidden must be True or False, found {self.with_hidden!r}")
        if self.unit is not None and not any(named_unit(str(self.unit), kind) for kind in (TONNE, KILOMETRE)):
            raise InputError(f"unknown unit '{self.unit}'; try t, kg, lb, '1000 t' or '25 kg'; for distances, m or mi")
        if self.encoding is not None:
            try:
                "\n".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(f"unknown encoding '{self.encoding}'; try utf-8, gbk, big5 or cp1252") from None


READING_OPTIONS = tuple(option.name for option in fields(Reading) if option.name != "inside_case")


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


def is_rule(cell: Cell) -> bool:
    """Whether the cell is part of a line drawn across a table."""
    return isinstance(cell, str) and not cell.strip("-=_:")


def yes_or_no(cell: Cell) -> bool | None:
    whole, _, decimals = name_key(cell_text(cell)).replace(",", ".").partition(".")
    key = whole if not decimals.strip("0") else ""
    return True if key in _YES else False if key in _NO else None


def column_letters(column: int) -> str:
    """A spreadsheet's name for a zero-based column."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def some_of(items: list[str], most: int = 5) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
