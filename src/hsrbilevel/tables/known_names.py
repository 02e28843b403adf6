"""Finding a cell among a case's stations, periods or patterns."""

import re
from collections.abc import Iterable, Sequence

from hsrbilevel.common.clock import clock_time
from hsrbilevel.common.names import NamedStations, name_key, unknown_name
from hsrbilevel.tables.cells import Cell, cell_text
from hsrbilevel.tables.headers import near_miss

_MOST_REMEMBERED = 10_000
_WHOLE_WITH_POINT = r"'*([0-9]+)[.,]0{1,2}"


class KnownNames:
    """Names and their positions.

    A spreadsheet turns 007 into 7, 3 into 3.0 and 06:00 into 6:00:00. These match too, where only one name fits.
    """

    def __init__(self, kind: str, names: Sequence[str], aliases: Iterable[Sequence[str]] = ()) -> None:
        self.kind, self.names = kind, names
        pairs = list(enumerate(names)) + [(at, alias) for at, others in enumerate(aliases) for alias in others]
        self.spellings = [name for _, name in pairs]
        self._exact = {name_key(name): position for position, name in reversed(pairs)}
        self._loose: dict[str, int | None] = {}
        for key, position in self._exact.items():
            loose = _loose_key(key)
            self._loose[loose] = position if self._loose.get(loose, position) == position else None
        self._remembered: dict[Cell, int | None] = {"": None}

    @classmethod
    def of(cls, stations: NamedStations) -> "KnownNames":
        return cls("station", stations.names, stations.aliases)

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, cell: object) -> bool:
        return isinstance(cell, (str, float)) and self.find(cell) is not None

    def find(self, cell: Cell) -> int | None:
        if cell in self._remembered:
            return self._remembered[cell]
        key = name_key(cell_text(cell))
        position = self._exact[key] if key in self._exact else self._loose.get(_loose_key(key))
        if len(self._remembered) < _MOST_REMEMBERED:
            self._remembered[cell] = position
        return position

    def resembles(self, cell: Cell) -> bool:
        """Whether the cell looks like a slip for one of the names."""
        return near_miss(cell_text(cell), list(self._exact)) is not None

    def spelling(self, text: str) -> str:
        """The case's own spelling of a name, or the text itself if it is not known."""
        position = self.find(text)
        return text if position is None else self.names[position]

    def unknown(self, cell: Cell) -> str:
        if cell == "":
            return f"expected a {self.kind}, found an empty cell"
        return unknown_name(self.kind, " ".join(cell_text(cell)[:100].split()), self.spellings)


def _loose_key(key: str) -> str:
    if not key[:1].isdigit():
        return key.replace(" ", "")
    if key.isdigit():
        return key.lstrip("0") or "0"
    if whole := re.fullmatch(r"([0-9]+)(?:[.,]0{1,2})?", key):
        return whole[1].lstrip("0") or "0"
    if re.fullmatch(r"[0-9](?:\.[0-9]+)?e\+0?[0-9]", key):
        return cell_text(float(key))
    return clock_time(key) if ":" in key else key.replace(" ", "")


def ids_as_read(texts: list[str]) -> list[str]:
    """A column of ids. A program that took them for numbers has written 3 as 3.0 in every row."""
    if not _all_end_in_point(texts):
        return texts
    return [text[1:] if text.startswith("'") else re.sub(_WHOLE_WITH_POINT, r"\1", text) for text in texts]


def ids_to_write(ids: Sequence[str]) -> Sequence[str]:
    """Ids that really do all end in .0 get an apostrophe, which tells `ids_as_read` to keep the ending."""
    return [f"'{each}" for each in ids] if _all_end_in_point(ids) else ids


def _all_end_in_point(ids: Sequence[str]) -> bool:
    return all(each.endswith("0") and re.fullmatch(_WHOLE_WITH_POINT, each) for each in ids)


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts day2 before day10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(len(part.lstrip("0")), part.lstrip("0")) if index % 2 else (0, part) for index, part in enumerate(parts)]
