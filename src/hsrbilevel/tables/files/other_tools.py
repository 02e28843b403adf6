"""Other tools' files. The matrices of Visum and TNTP become lists of pairs, and the rest are refused by name."""

import re
from collections.abc import Callable, Collection, Iterator
from itertools import islice

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import Reading, Row, Sheet

_Lines = Callable[[], Iterator[str]]
_HEADER = Row(0, ["origin", "destination", "value"])
_AS_CSV = "export it as CSV with the columns origin, destination, tonnes"
_REFUSED = {
    r"(?i)\s*<(\?xml|!doctype|html|table)": "is a web page or XML; save it from a spreadsheet as .xlsx or CSV",
    r"%%MatrixMarket": f"is a Matrix Market file, which names no stations; {_AS_CSV}",
    r"t matrices": f"is an Emme matrix; {_AS_CSV}",
    r"\s*\$[ESB][A-Z]{0,2}\b": "is a Visum matrix in a format that is not read; save it as $O or $V",
}


def other_tools_sheet(lines: _Lines, name: str, source: str, reading: Reading, names: Collection[str]) -> Sheet | None:
    start = "".join(islice(filter(str.strip, lines()), 30))
    for opening, message in _REFUSED.items():
        if re.match(opening, start):
            raise InputError(Fault(message, source))
    if form := re.match(r"\s*\$([OV][MNR]*)\b", start):
        tool, rows = "Visum", _VisumMatrix(lines, form[1], source, reading, names).rows
    elif re.search(r"(?mi)^\s*origin\s+\d+\s*$", start) and re.search(r"\d\s*:\s*\d", start):
        tool, rows = "TNTP", lambda: _tntp_rows(lines(), source)
    else:
        return None
    sheet = Sheet(name, source, rows, ",")
    sheet.note(f"read as a {tool} matrix, which states no unit")
    return sheet


def _tntp_rows(lines: Iterator[str], source: str) -> Iterator[Row]:
    yield _HEADER
    origin = None
    for number, line in enumerate(map(str.strip, lines), start=1):
        if heading := re.fullmatch(r"(?i)origin\s+(\S+)", line):
            origin = heading[1]
        elif not line.startswith(("<", "~")):
            for entry in filter(str.strip, line.split(";")):
                destination, colon, value = map(str.strip, entry.partition(":"))
                if origin is None or not colon:
                    raise InputError(Fault("expected TNTP's 'Origin 1' or '2 : 12.0;'", source, str(number)))
                yield Row(number, [origin, destination, value])


class _VisumMatrix:
    """After its first line: a mode if the format has M, the hours and a factor unless it has N, then the figures."""

    def __init__(self, lines: _Lines, form: str, source: str, reading: Reading, stations: Collection[str]) -> None:
        self._lines, self._form, self._source, self._days = lines, form, source, reading.days
        names = dict(re.findall(r'(?m)^\s*(\d+)\s+"(.+)"', "".join(line for line in lines() if '"' in line)))
        # Zones go by their numbers, unless the line knows them by their names.
        self._names = names if set(map(name_key, names.values())) & set(map(name_key, stations)) else {}

    def rows(self) -> Iterator[Row]:
        yield _HEADER
        words, factor = self._words(), 1.0
        if "M" in self._form:
            self._take(words, 1)
        if "N" not in self._form:
            start, end, factor = map(self._number, self._take(words, 3))
            if end - start not in (0, 24) and self._days is None:
                message = f"this Visum matrix is for the hours {start:g} to {end:g}; say with --days how many days"
                raise InputError(
                    Fault(f"{message} it stands for: --days 1 if it is a whole day's freight", self._source)
                )
        for origin, destination, value in self._listed(words) if "O" in self._form else self._square(words):
            ends = (self._names.get(zone, zone) for _, zone in (origin, destination))
            yield Row(value[0], [*ends, self._number(value) * factor])

    def _words(self) -> Iterator[tuple[int, str]]:
        """Each word with its row, up to the list of names."""
        rows = ((number, line.strip()) for number, line in enumerate(self._lines(), start=1) if line.strip())
        for number, line in islice(rows, 1, None):
            if line.startswith("$"):
                return
            if not line.startswith("*"):
                yield from ((number, word) for word in line.split())

    def _listed(self, words: Iterator[tuple[int, str]]) -> Iterator[list[tuple[int, str]]]:
        for origin in words:
            entry = [origin, *self._take(words, 2)]
            if entry[2][0] != origin[0]:
                raise InputError(Fault("expected Visum's origin, destination and value", self._source, str(origin[0])))
            yield entry

    def _square(self, words: Iterator[tuple[int, str]]) -> Iterator[list[tuple[int, str]]]:
        count = self._number(self._take(words, 1)[0])
        if count < 1:
            raise InputError(Fault("this Visum matrix is not a square of zones; save it as $O", self._source))
        origins = self._take(words, int(count))
        for origin in origins:
            yield from ([origin, *entry] for entry in zip(origins, self._take(words, len(origins)), strict=True))
        if extra := next(words, None):
            raise InputError(Fault("this Visum matrix has more figures than pairs", self._source, str(extra[0])))

    def _take(self, words: Iterator[tuple[int, str]], count: int) -> list[tuple[int, str]]:
        if len(taken := list(islice(words, count))) < count:
            raise InputError(Fault("this Visum matrix ends too soon", self._source))
        return taken

    def _number(self, word: tuple[int, str]) -> float:
        if not re.fullmatch(r"-?[0-9]{1,15}(?:\.[0-9]*)?", word[1]):
            message = f"expected a number in this Visum matrix, found '{word[1][:60]}'"
            raise InputError(Fault(message, self._source, str(word[0])))
        return float(word[1])
