"""Splitting lines of text into cells, a block at a time, and as far as can be with no Python code run for a row."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice, tee
from typing import Any

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.tables.cells import BLOCK_ROWS, Block, Cell, Row, trimmed
from hsrbilevel.tables.writing import FORMULA_START

WIDE_SPACES = "  "


class _EvenBlock(Block):
    """Rows of one width, kept as one list in which a line end follows each."""

    def __init__(self, numbers: range, cells: list[Any], width: int) -> None:
        self.numbers, self._cells, self._width = numbers, cells, width

    def row(self, position: int) -> Row:
        start = position * (self._width + 1)
        return Row(self.numbers[position], self._cells[start : start + self._width])

    def column(self, at: int) -> list[Cell]:
        return self._cells[at :: self._width + 1] if at < self._width else [""] * len(self.numbers)


def split_lines(lines: Iterable[str], delimiter: str, *, strict: bool = False) -> Iterator[list[Any]]:
    if delimiter == WIDE_SPACES:
        return (re.split(r"\s{2,}", line.strip()) for line in lines)
    if delimiter == " ":
        lines = map(str.strip, lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def blocks_of(lines: Iterator[str], delimiter: str, source: str) -> Iterator[Block]:
    first = 1
    while block := list(islice(lines, BLOCK_ROWS)):
        numbers: range | list[int] = range(first, first + len(block))
        if first > 1 and (even := _even_block(block, first, delimiter)):
            first += len(block)
            yield even
            continue
        rows: list[list[Any]] = []
        with suppress(csv.Error):
            rows = list(split_lines(block, delimiter, strict=True))
        if len(rows) == len(block):
            first += len(block)
        else:
            numbers, rows, first = _one_by_one(block, lines, first, delimiter, source)
        if _needs_trimming(f"|{'|'.join(map('|'.join, rows))}|"):
            rows = [[field if field.isalnum() or not field else _cell(field) for field in row] for row in rows]
        if numbers[0] == 1 and rows[0] and rows[0][0].lower().startswith("sep="):
            rows[0] = []
        if not all(map(any, rows)):
            numbers, rows = [n for n, row in zip(numbers, rows, strict=True) if any(row)], list(filter(any, rows))
        if rows:
            yield Block(numbers, rows)


def _even_block(lines: list[str], first: int, delimiter: str) -> Block | None:
    """The lines as a block, if they have no quotes, nothing to trim, and as many cells as each other."""
    text, width = "".join(lines), lines[0].count(delimiter) + 1
    if '"' in text or not delimiter.strip(" "):
        return None
    text = (text.replace("\r\n", "\n") if "\r" in text else text).removesuffix("\n")
    if _needs_trimming(f"|{text}|".replace("\n", "|").replace(delimiter, "|")):
        return None
    cells = text.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
    is_even = len(cells) == len(lines) * (width + 1) - 1 and cells[width :: width + 1].count("\n") == len(lines) - 1
    has_empty_row = not all(cells[:: width + 1]) and f"\n{delimiter * (width - 1)}\n" in f"\n{text}\n"
    return _EvenBlock(range(first, first + len(lines)), cells, width) if is_even and not has_empty_row else None


def _needs_trimming(cells: str) -> bool:
    """Whether `_cell` might change one of these, which stand between bars. One character is the quickest to find."""
    has_controls = any(mark in cells for mark in "\t\n\v\f\r\x1a") if cells.isascii() else not cells.isprintable()
    return has_controls or any(mark.strip("|")[0] in cells and mark in cells for mark in (" |", "| ", "|'", '|="'))


def _one_by_one(
    block: list[str], rest: Iterator[str], first: int, delimiter: str, source: str
) -> tuple[list[int], list[list[Any]], int]:
    """For loose quoting, and for cells with line breaks, which may run past the block. Also the next row's number."""
    numbers, rows, number = [], [], first
    lines, copies = tee(chain(block, rest))
    reader: Any = split_lines(lines, delimiter)
    try:
        while number < first + len(block):
            rows.append(next(reader))
            record = list(islice(copies, first + reader.line_num - number))
            if len(record) > 1:
                # The lenient reader lets a stray quotation mark swallow the rows after it.
                next(split_lines(record, delimiter, strict=True))
            numbers.append(number)
            number += len(record)
    except csv.Error:
        raise InputError(Fault("a quotation mark is not closed, or a cell is too long", source, str(number))) from None
    return numbers, rows, number


def _cell(field: str) -> str:
    text = trimmed(field)
    if text.startswith("'") and FORMULA_START.match(text):
        return text[1:]
    if text.startswith('="') and re.fullmatch(r'="[0-9]+"', text):
        return text[2:-1]
    return text
