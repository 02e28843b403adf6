"""CSV, TSV and other text, read a block of rows at a time."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice, tee
from typing import Any, BinaryIO

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import BLOCK_ROWS, Block, Reading, Row, Sheet, trimmed
from hsrbilevel.tables.files.decoding import find_encoding
from hsrbilevel.tables.numerals import is_number
from hsrbilevel.tables.words.phrases import phrase
from hsrbilevel.tables.writing import FORMULA_START

WIDE_SPACES = "  "
_DELIMITERS = "\t;,，；|"
_SAMPLE_LINES = 60
_LONGEST_LINE = 2**20
_CHARACTERS_AT_ONCE = 2**16


def text_sheet(
    open_file: Callable[[], BinaryIO], name: str, source: str, reading: Reading, names: Collection[str]
) -> Sheet:
    """The text as a sheet. `names` are those that it is likely to hold; they help to settle its form."""
    with open_file() as file:
        encoding, remark = find_encoding(file, source, reading.encoding, names)

    def lines() -> Iterator[str]:
        return lines_of(open_file, encoding, source)

    start = list(islice(lines(), BLOCK_ROWS))
    sample = [line[:2000] for line in islice(filter(str.strip, start), _SAMPLE_LINES)] or [""]
    if sample[0].lstrip().startswith(("<", "$", "%%", "~", "Origin ", "t matri")):
        from hsrbilevel.tables.files.other_tools import other_tools_sheet

        if sheet := other_tools_sheet(lines, name, source, reading, names):
            return sheet
    delimiter = _find_delimiter(sample, names)
    # A table is gone through several times. A short one is split only once.
    kept = list(_blocks(iter(start), delimiter, source)) if len(start) < BLOCK_ROWS else None

    def blocks() -> Iterator[Block]:
        return _blocks(lines(), delimiter, source) if kept is None else iter(kept)

    def rows() -> Iterator[Row]:
        return (Row(number, cells) for block in blocks() for number, cells in zip(*block, strict=True))

    sheet = Sheet(name, source, rows, delimiter, quick_blocks=blocks)
    if remark:
        sheet.note(remark)
    return sheet


def lines_of(open_file: Callable[[], BinaryIO], encoding: str, source: str) -> Iterator[str]:
    return chain.from_iterable(_runs_of_lines(open_file, encoding, source))


def _runs_of_lines(open_file: Callable[[], BinaryIO], encoding: str, source: str) -> Iterator[list[str]]:
    before = 0
    with io.TextIOWrapper(open_file(), encoding, newline="") as file:
        try:
            while text := file.read(_CHARACTERS_AT_ONCE) + file.readline(_LONGEST_LINE):
                lines = io.StringIO(text, newline="").readlines()
                if len(lines[-1]) >= _LONGEST_LINE:
                    message = f"a line has at most {_LONGEST_LINE:,} characters"
                    raise InputError(Fault(message, source, str(before + len(lines))))
                if "\0" in text:
                    number = before + next(at for at, line in enumerate(lines, start=1) if "\0" in line)
                    raise InputError(Fault("holds bytes that are not text; is the file damaged?", source, str(number)))
                yield [line.removeprefix("\ufeff") for line in lines] if "\ufeff" in text else lines
                before += len(lines)
        except UnicodeError:
            message = f"is not all in {encoding.removesuffix('-sig')}; save it as UTF-8, or give the right --encoding"
            raise InputError(Fault(message, source)) from None


def _find_delimiter(sample: list[str], names: Collection[str]) -> str:
    first = sample[0].strip("\r\n ")
    if "=" in first and (declared := re.fullmatch(r'"?sep=([^\w\s"]|\t)"?', first, re.IGNORECASE)):
        return declared[1]
    text = "".join(sample)
    present = [mark for mark in _DELIMITERS if mark in text]
    if not any(2 * sum(mark in line for line in sample) > len(sample) for mark in present):
        present += [WIDE_SPACES, " "]
    if len(present) == 1:
        return present[0]
    # A header that splits into known words outweighs any number of cells, which may hold lists of their own.
    split = {delimiter: _split_alone(sample, delimiter) for delimiter in present}
    headed = [mark for mark in present if mark in _DELIMITERS and any(map(_is_header, split[mark]))]
    keys = {name_key(name) for name in names}

    def cells_recognised(delimiter: str) -> int:
        rows = split[delimiter]
        headers = sum(len(cells) for cells in rows if all(map(_is_header_word, cells)))
        return headers + sum(is_number(cell) or name_key(cell) in keys for cells in rows for cell in cells)

    return headed[0] if len(headed) == 1 else max(headed or present, key=cells_recognised)


def _split_alone(sample: list[str], delimiter: str) -> list[list[str]]:
    rows = []
    for line in sample:
        with suppress(csv.Error):
            rows += [cells for cells in _split([line], delimiter) if len(cells) > 1]
    return rows


def _is_header(cells: list[str]) -> bool:
    return len(cells) >= 3 and sum(map(_is_header_word, cells)) >= max(3, 2 * len(cells) / 3)


def _is_header_word(cell: str) -> bool:
    return cell.lstrip()[:1].isalpha() and phrase(cell).is_known and not phrase(cell).has("filler")


def _split(lines: Iterable[str], delimiter: str, *, strict: bool = False) -> Iterator[list[Any]]:
    if delimiter == WIDE_SPACES:
        return (re.split(r"\s{2,}", line.strip()) for line in lines)
    if delimiter == " ":
        lines = map(str.strip, lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _blocks(lines: Iterator[str], delimiter: str, source: str) -> Iterator[Block]:
    """Each block is split, and checked for cells to trim, with no Python code run for a row."""
    first = 1
    while block := list(islice(lines, BLOCK_ROWS)):
        rows: list[list[Any]] = []
        with suppress(csv.Error):
            rows = list(_split(block, delimiter, strict=True))
        numbers: range | list[int] = range(first, first + len(block))
        if len(rows) == len(block):
            first += len(block)
        else:
            numbers, rows, first = _one_by_one(block, lines, first, delimiter, source)
        text = f"|{'|'.join(map('|'.join, rows))}|"
        if not text.isprintable() or any(mark in text for mark in (" |", "| ", "|'", '|="')):
            rows = [[field if field.isalnum() or not field else _cell(field) for field in row] for row in rows]
        if numbers[0] == 1 and rows[0] and rows[0][0].lower().startswith("sep="):
            rows[0] = []
        if not all(map(any, rows)):
            numbers, rows = [n for n, row in zip(numbers, rows, strict=True) if any(row)], list(filter(any, rows))
        if rows:
            yield numbers, rows


def _one_by_one(
    block: list[str], rest: Iterator[str], first: int, delimiter: str, source: str
) -> tuple[list[int], list[list[Any]], int]:
    """For loose quoting, and for cells with line breaks, which may run past the block. Also the next row's number."""
    numbers, rows, number = [], [], first
    lines, copies = tee(chain(block, rest))
    reader: Any = _split(lines, delimiter)
    try:
        while number < first + len(block):
            rows.append(next(reader))
            record = list(islice(copies, first + reader.line_num - number))
            if len(record) > 1:
                # The lenient reader lets a stray quotation mark swallow the rows after it.
                next(_split(record, delimiter, strict=True))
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
