"""One pass through a list of pairs. It may be millions of waybills, so rows are taken a block at a time."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import compress
from operator import itemgetter
from typing import NamedTuple, TypeVar

from hsrbilevel.tables.cells import Cell, Merged, Row, cell_text, column_letters, is_blank
from hsrbilevel.tables.headers import may_be_total, starts_remark
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import MOST_TITLE_ROWS, slipped
from hsrbilevel.tables.numerals import NotANumberError, is_number
from hsrbilevel.tables.pairs.figures import CROSSED_OUT, Figures, is_figure
from hsrbilevel.tables.pairs.list_layout import ListLayout
from hsrbilevel.tables.pairs.totals import End, Pair
from hsrbilevel.tables.pairs.values import end_of
from hsrbilevel.tables.words.dates import day_label

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

_MOST_REMEMBERED = 10_000


class Memo(dict[Key, Value]):
    """A function's results. A long list repeats the same few cells, and looking one up runs no Python code."""

    def __init__(self, function: Callable[[Key], Value]) -> None:
        self._function = function

    def __missing__(self, key: Key) -> Value:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        self[key] = value = self._function(key)
        return value


class Entries(NamedTuple):
    """Some rows' figures from one column. `problems` has a message and a column, by position; "" is an empty cell."""

    column: int
    numbers: Sequence[int]
    rows: list[list[Cell]]
    pairs: list[Pair]
    values: list[float]
    problems: dict[int, tuple[str, str]]

    def cells(self, column: int) -> list[Cell]:
        return list(map(itemgetter(column), self.rows))

    def only(self, kept: list[bool]) -> "Entries":
        positions = {old: new for new, old in enumerate(compress(range(len(kept)), kept))}
        problems = {positions[at]: problem for at, problem in self.problems.items() if kept[at]}
        numbers, rows = list(compress(self.numbers, kept)), list(compress(self.rows, kept))
        pairs, values = list(compress(self.pairs, kept)), list(compress(self.values, kept))
        return Entries(self.column, numbers, rows, pairs, values, problems)


class ListRows:
    """The rows of data. Going through them fills `remarks`, and `strays` with the rows of words among them."""

    def __init__(self, layout: ListLayout, stations: KnownNames, figures: Figures) -> None:
        self._layout, self._stations, self._figures = layout, stations, figures
        self._ends: Memo[Cell, End] = Memo(lambda cell: end_of(cell, stations))
        self._days: Memo[Cell, str] = Memo(day_label)
        self._last: dict[int, Cell] = {}
        self._last_row = 0
        self._words: list[Row] = []
        self.remarks: list[Row] = []
        self.strays: list[Row] = []

    def __iter__(self) -> Iterator[Entries]:
        layout = self._layout
        for numbers, rows in layout.sheet.blocks():
            if numbers[0] <= layout.header.number:
                start = sum(number <= layout.header.number for number in numbers)
                numbers, rows = numbers[start:], rows[start:]
            if layout.carried or min(map(len, rows), default=0) < layout.width:
                rows = list(map(self._completed, rows))
            pairs = self._pairs(rows)
            plain = [self._plain(rows, column) for column in layout.values]
            if None in plain or any("" in pair for pair in set(pairs)):
                kept = list(map(self._is_data, numbers, rows, pairs))
                if not all(kept):
                    numbers, rows = list(compress(numbers, kept)), list(compress(rows, kept))
                    plain = [self._plain(rows, column) for column in layout.values]
                pairs = list(map(self._named, rows, self._pairs(rows)))
            if rows:
                self._last_row = numbers[-1]
                for column, values in zip(layout.values, plain, strict=True):
                    yield self._entries(Entries(column, numbers, rows, pairs, values or [], self._slips(rows)))
        # Words alone are a remark below the table. Inside it, they may head a part of it, such as another day.
        self.strays = [row for row in self._words if row.number < self._last_row]
        self.remarks = sorted(self.remarks + self._words[len(self.strays) :])

    def days(self, entries: Entries) -> list[str]:
        """The label of each row's day."""
        days = self._layout.days
        if days is None or not days.columns:
            return [day_label(self._layout.header.cell(entries.column)) if days else ""] * len(entries.rows)
        if len(days.columns) > 1:
            return ["-".join(cell_text(row[at]) for at in days.columns).strip("-") for row in entries.rows]
        cells = entries.cells(days.columns[0])
        # Without its minutes and seconds, a time stamp is one of few.
        if isinstance(cells[0], str) and cells[0].find(":") > len("1/1/25"):
            cells = [cell[: cell.find(":") + 1] or cell if isinstance(cell, str) else cell for cell in cells]
        return list(map(self._days.__getitem__, cells))

    def _completed(self, cells: list[Cell]) -> list[Cell]:
        cells = cells + [""] * (self._layout.width - len(cells))
        for at in self._layout.carried:
            if cells[at] != "":
                self._last[at] = cells[at]
            elif cells[max(self._layout.ends)] != "":
                cells[at] = self._last.get(at, "")
        return cells

    def _pairs(self, rows: list[list[Cell]]) -> list[Pair]:
        origins, destinations = (map(self._ends.__getitem__, map(itemgetter(at), rows)) for at in self._layout.ends)
        return list(zip(origins, destinations, strict=True))

    def _plain(self, rows: list[list[Cell]], column: int) -> list[float] | None:
        units = () if self._layout.unit is None else list(map(itemgetter(self._layout.unit), rows))
        return self._figures.read_plain(list(map(itemgetter(column), rows)), units)

    def _is_data(self, number: int, fields: list[Cell], pair: Pair) -> bool:
        if isinstance(pair[0], int) and isinstance(pair[1], int):
            return True
        layout, row = self._layout, Row(number, fields)
        has_figure = any(is_figure(row.cells[at]) for at in layout.values)
        if has_figure and "" not in pair:
            return True
        if any(isinstance(end, int) for end in pair):
            return has_figure or not (layout.carried and "" in pair)
        if all(row.cells[at] == layout.header.cell(at) != "" for at in layout.ends):
            return False
        cells = [cell for cell in row.cells[: layout.width] if cell != ""]
        is_rule = all(isinstance(cell, str) and not cell.strip("-=_:") for cell in cells)
        if is_rule or starts_remark(cells[0]) or (not has_figure and any(map(may_be_total, cells))):
            self.remarks += [row] * (len(self.remarks) < MOST_TITLE_ROWS)
        elif has_figure:
            return True
        elif not any(row.cells[at] != "" for at in layout.carried if at not in layout.ends):
            self._words += [row] * (len(self._words) < MOST_TITLE_ROWS)
        return False

    def _named(self, cells: list[Cell], pair: Pair) -> Pair:
        """A total's name may stand in any column."""
        if pair != ("", ""):
            return pair
        return next((cell_text(cell) for cell in cells if may_be_total(cell)), ""), ""

    def _slips(self, rows: list[list[Cell]]) -> dict[int, tuple[str, str]]:
        """The rows that have slipped to the right, as one does with 1,234 or 2,5 between commas."""
        width = self._layout.width
        if not self._layout.sheet.delimiter or max(map(len, rows)) <= width:
            return {}
        extra = ((at, row[width]) for at, row in enumerate(rows) if len(row) > width and row[width] != "")
        return {at: (slipped(cell), column_letters(width)) for at, cell in extra if is_number(cell)}

    def _entries(self, entries: Entries) -> Entries:
        """With its values read one by one, if they could not be read at once."""
        label, unit = self._layout.label(entries.column), self._layout.unit
        for at, (row, pair) in enumerate(zip(entries.rows, entries.pairs, strict=True) if not entries.values else ()):
            cell, value = row[entries.column], 0.0
            if isinstance(cell, Merged) and cell and at and entries.pairs[at - 1] == pair:
                self._layout.sheet.note("a figure in merged cells was counted once")
            elif cell == "" and not isinstance(cell, Merged):
                entries.problems.setdefault(at, ("", label))
            elif not (pair[0] == pair[1] and cell in CROSSED_OUT):
                try:
                    value = self._figures.read(cell, "" if unit is None or is_blank(row[unit]) else row[unit])
                except NotANumberError as error:
                    entries.problems[at] = str(error), label
            entries.values.append(value)
        return entries
