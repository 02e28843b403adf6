"""CSV, TSV and other text, read a row at a time."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import BinaryIO

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import Cell, Row, Sheet, trimmed
from hsrbilevel.tables.decoding import find_encoding
from hsrbilevel.tables.headers import HEADER_WORDS, split_header
from hsrbilevel.tables.numerals import is_number
from hsrbilevel.tables.writing import FORMULA_START

WIDE_SPACES = "  "
_DELIMITERS = "\t;,，；|"
_SAMPLE_LINES = 60
_LONGEST_LINE = 2**20


def text_sheet(
    open_file: Callable[[], BinaryIO], name: str, source: str, encoding: str | None, names: Collection[str]
) -> Sheet:
    """The text as a sheet. `names` are those that it is likely to hold; they help to settle its form."""
    with open_file() as file:
        found, remark = find_encoding(file, source, encoding, names)
    sample = [line[:2000] for line in islice(filter(str.strip, lines_of(open_file, found, source)), _SAMPLE_LINES)]
    if sample and re.match(r"\s*<(\?xml|!doctype|html|table)", sample[0], re.IGNORECASE):
        raise InputError(Fault("is a web page or XML; open it in a spreadsheet and save it as .xlsx or CSV", source))
    delimiter = _find_delimiter(sample, names)
    sheet = Sheet(name, source, lambda: _rows(lines_of(open_file, found, source), delimiter, source), delimiter)
    if remark:
        sheet.note(remark)
    return sheet


def lines_of(open_file: Callable[[], BinaryIO], encoding: str, source: str) -> Iterator[str]:
    with io.TextIOWrapper(open_file(), encoding, newline="") as text:
        try:
            for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), start=1):
                if len(line) == _LONGEST_LINE:
                    raise InputError(Fault(f"a line has at most {_LONGEST_LINE:,} characters", source, str(number)))
                if "\0" in line:
                    raise InputError(Fault("holds bytes that are not text; is the file damaged?", source, str(number)))
                yield line.removeprefix("\ufeff")
        except UnicodeError:
            message = f"is not all in {encoding.removesuffix('-sig')}; save it as UTF-8, or give the right --encoding"
            raise InputError(Fault(message, source)) from None


def _find_delimiter(sample: list[str], names: Collection[str]) -> str:
    if sample and (declared := re.fullmatch(r'"?sep=([^\w\s"]|\t)"?', sample[0].strip("\r\n "), re.IGNORECASE)):
        return declared[1]
    present = [mark for mark in _DELIMITERS if any(mark in line for line in sample)]
    if not any(2 * sum(mark in line for line in sample) > len(sample) for mark in present):
        present += [WIDE_SPACES, " "]
    if len(present) == 1:
        return present[0]
    keys = {name_key(name) for name in names}
    return max(present, key=lambda delimiter: _cells_recognised(sample, delimiter, keys))


def _cells_recognised(sample: list[str], delimiter: str, keys: set[str]) -> tuple[bool, int]:
    """A header that splits into known words outweighs any number of cells, which may hold lists of their own."""
    has_header, count = False, 0
    for line in sample:
        with suppress(csv.Error):
            if len(cells := next(_split([line], delimiter))) > 1:
                headers = [split_header(cell)[0] in HEADER_WORDS for cell in cells]
                has_header |= sum(headers) >= 3
                known = (is_number(cell) or name_key(cell) in keys for cell in cells)
                count += sum(map(any, zip(headers, known, strict=True)))
    return has_header, count


def _split(lines: Iterable[str], delimiter: str, *, strict: bool = False) -> Iterator[list[str]]:
    if delimiter == WIDE_SPACES:
        return (re.split(r"\s{2,}", line.strip()) for line in lines)
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _rows(lines: Iterator[str], delimiter: str, source: str) -> Iterator[Row]:
    number = 1
    record: list[str] = []

    def recorded() -> Iterator[str]:
        for line in lines:
            record.append(line)
            yield line

    try:
        for fields in _split(recorded(), delimiter):
            if len(record) > 1:
                # The lenient reader lets a stray quotation mark swallow the rows after it.
                next(_split(record, delimiter, strict=True))
            cells: list[Cell] = [field if field.isalnum() or not field else _cell(field) for field in fields]
            if any(cells) and not (number == 1 and fields[0].lower().startswith("sep=")):
                yield Row(number, cells)
            number += len(record)
            record.clear()
    except csv.Error:
        raise InputError(Fault("a quotation mark is not closed, or a cell is too long", source, str(number))) from None


def _cell(field: str) -> str:
    if field[0].isalnum() and field[-1].isalnum():
        return field
    text = trimmed(field)
    if text.startswith("'") and FORMULA_START.match(text):
        return text[1:]
    if text.startswith('="') and re.fullmatch(r'="[0-9]+"', text):
        return text[2:-1]
    return text
