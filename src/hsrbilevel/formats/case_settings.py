"""A case's own keys and values, from case.toml or the sheet `case`."""

import math
import re
import tomllib
from functools import partial
from pathlib import Path
from typing import Any

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.format_versions import check_format
from hsrbilevel.common.names import name_key
from hsrbilevel.data.validation import RULE_COSTS
from hsrbilevel.formats.case_format import NUMBER_KEYS, TEXT_KEYS, TIMING_KEYS
from hsrbilevel.tables.cells import Faults, Reading, Sheet, cell_text, shown
from hsrbilevel.tables.files.decoding import find_encoding
from hsrbilevel.tables.files.text import lines_of
from hsrbilevel.tables.headers import near_miss
from hsrbilevel.tables.numerals import NotANumberError, Numerals, is_number
from hsrbilevel.tables.sheets import opener
from hsrbilevel.tables.times import minutes_in, not_a_time

_KEYS = ("format", "assumptions", *TEXT_KEYS, *NUMBER_KEYS, *RULE_COSTS)
_LARGEST_TOML = 2**20
_MOST_UNKNOWN_KEYS = 100

# A key, its value, and the row that it stands in.
_Entry = tuple[str, Any, int | None]


class Settings:
    """The values by key. One that cannot be read adds to `faults`.

    A table called products may be the user's own, in a case of format 1 that has none of a timed case's keys.
    """

    def __init__(
        self, sheet: Sheet, entries: list[_Entry], reading: Reading, faults: Faults, has_products: bool
    ) -> None:
        self.sheet, self._faults = sheet, faults
        self._values: dict[str, Any] = {}
        self._rows: dict[str, int | None] = {}
        self.assumptions: list[str] = []
        self.format: str | None = None
        for label, value, row in entries:
            if _key(label) == "format":
                self.format = str(value).removesuffix(".0")
                check_format("case", self.format, partial(sheet.fault, row=row))
        self.is_timed = has_products and (self.format != "1" or any(_key(each[0]) in TIMING_KEYS for each in entries))
        keys = _KEYS + TIMING_KEYS * self.is_timed
        for label, value, row in entries:
            if (key := _key(label)) == "assumptions":
                self.assumptions += map(str, value) if isinstance(value, list) else [str(value)] * (value != "")
            elif key in self._values:
                faults.add(sheet.fault(f"the key '{key}' appears twice", row))
            elif key in keys:
                self._values[key], self._rows[key] = value, row
        for label, _, row in entries:
            if _key(label) in keys:
                continue
            if meant := near_miss(label, [key for key in keys if key not in self]):
                faults.add(sheet.fault(f"unknown key {shown(label)}; is it '{meant}'?", row))
            else:
                sheet.note(f"the key {shown(label)} was not used")
        numbers = (self._values.get(key) for key in NUMBER_KEYS + RULE_COSTS + TIMING_KEYS)
        self._numerals = Numerals(sheet, reading, (value for value in numbers if isinstance(value, str)))

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def fault(self, message: str, key: str) -> Fault:
        return self.sheet.fault(message, self._rows.get(key), key)

    def text(self, key: str, default: str) -> str:
        value = self._values.get(key, default)
        return cell_text(value) if isinstance(value, float) else str(value)

    def number(self, key: str, default: float | None = None) -> float:
        value = self._values.get(key, default)
        try:
            if value is None:
                raise NotANumberError(f"the key '{key}' is missing")
            return self._numerals.read(value if isinstance(value, float) else str(value))
        except NotANumberError as error:
            self._faults.add(self.fault(str(error), key))
            return math.nan

    def time(self, key: str) -> float:
        """In minutes."""
        value = self._values.get(key)
        cell = value if isinstance(value, float) else str(value)
        if (minutes := minutes_in(cell)) is None:
            self._faults.add(self.fault(f"the key '{key}' is missing" if value is None else not_a_time(cell), key))
        return math.nan if minutes is None else minutes


def read_toml(path: Path, reading: Reading, faults: Faults, has_products: bool) -> Settings:
    open_file, sheet = opener(path), Sheet("case", str(path), lambda: iter(()))
    if path.stat().st_size > _LARGEST_TOML:
        raise InputError(sheet.fault(f"is larger than the limit of {_LARGEST_TOML >> 20} MB"))
    with open_file() as file:
        encoding, remark = find_encoding(file, sheet.source, reading.encoding, ())
    if remark:
        sheet.note(remark)
    lines = [_with_plain_spaces(line.rstrip("\r\n\x1a")) for line in lines_of(open_file, encoding, sheet.source)]
    try:
        content = tomllib.loads("\n".join(lines) + "\n")
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        message = f"is not valid TOML: {error}. Text needs straight quotes, and numbers a decimal point"
        raise InputError(sheet.fault(message, int(place[1]) if place else None)) from None
    rows = {line.partition("=")[0].strip(" \t\"'"): number for number, line in enumerate(lines, start=1)}
    return Settings(
        sheet, [(key, value, rows.get(key)) for key, value in content.items()], reading, faults, has_products
    )


def _with_plain_spaces(line: str) -> str:
    """Text copied from a page has no-break spaces, which TOML takes only inside quotes."""
    if line.isascii():
        return line
    return re.sub(r"^[^\"']+", lambda start: re.sub("[\u00a0\u3000]", " ", start[0]), line)


def read_settings_sheet(sheet: Sheet, reading: Reading, faults: Faults, has_products: bool) -> Settings:
    entries: list[_Entry] = []
    columns: tuple[int, int] | None = None
    for row in sheet.rows():
        labels = [_key(cell_text(cell)) for cell in row.cells]
        if columns is None and "key" in labels and "value" in labels:
            columns = labels.index("key"), labels.index("value")
        key_at, value_at = columns or (row.filled()[0], row.filled()[0] + 1)
        key, value = cell_text(row.cell(key_at)), row.cell(value_at)
        if _key(key) in _KEYS + TIMING_KEYS or (is_number(value) and len(entries) < _MOST_UNKNOWN_KEYS):
            entries.append((key, value, row.number))
    return Settings(sheet, entries, reading, faults, has_products)


def _key(label: str) -> str:
    return re.sub(r"[ -]", "_", name_key(label))
