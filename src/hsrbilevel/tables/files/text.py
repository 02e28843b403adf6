"""CSV, TSV and other text, read a block of rows at a time."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import BinaryIO

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import BLOCK_ROWS, Block, Reading, Sheet
from hsrbilevel.tables.files.blocks import WIDE_SPACES, blocks_of, split_lines
from hsrbilevel.tables.files.decoding import find_encoding
from hsrbilevel.tables.numerals import is_number
from hsrbilevel.tables.words.phrases import phrase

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

    def blocks() -> Iterator[Block]:
        return blocks_of(lines(), delimiter, source)

    # A table is gone through several times. A short one is split only once.
    if len(start) < BLOCK_ROWS:
        sheet = Sheet(name, source, list(chain(*blocks_of(iter(start), delimiter, source))).__iter__, delimiter)
    else:
        sheet = Sheet(name, source, lambda: chain.from_iterable(blocks()), delimiter, quick_blocks=blocks)
    if remark:
        sheet.note(remark)
    return sheet


def lines_of(open_file: Callable[[], BinaryIO], encoding: str, source: str, errors: str = "strict") -> Iterator[str]:
    return chain.from_iterable(_runs_of_lines(open_file, encoding, source, errors))


def _runs_of_lines(open_file: Callable[[], BinaryIO], encoding: str, source: str, errors: str) -> Iterator[list[str]]:
    before = 0
    with io.TextIOWrapper(open_file(), encoding, errors, newline="") as file:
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
            rows += [cells for cells in split_lines([line], delimiter) if len(cells) > 1]
    return rows


def _is_header(cells: list[str]) -> bool:
    return len(cells) >= 3 and sum(map(_is_header_word, cells)) >= max(3, 2 * len(cells) / 3)


def _is_header_word(cell: str) -> bool:
    return cell.lstrip()[:1].isalpha() and phrase(cell).is_known and not phrase(cell).has("filler")
