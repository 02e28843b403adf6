"""One pass through a list of pairs. It may be millions of waybills, so rows are taken a block at a time."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import compress, count, repeat
from operator import eq
from typing import NamedTuple

from hsrbilevel.tables.cells import Block, Cell, Merged, Row, cell_text, column_letters, is_rule
from hsrbilevel.tables.headers import may_be_total, starts_remark
from hsrbilevel.tables.layout import MOST_TITLE_ROWS, slipped
from hsrbilevel.tables.numerals import NotANumberError, is_number
from hsrbilevel.tables.pairs.figures import CROSSED_OUT, Figures, is_figure
from hsrbilevel.tables.pairs.lists.layout import ListLayout
from hsrbilevel.tables.pairs.totals import Pair
from hsrbilevel.tables.pairs.values import end_of
from hsrbilevel.tables.words.phrases import phrase

# A long list repeats the same few cells, and looking one up runs no Python code.
remembering = lru_cache(maxsize=10_000)

_NO_DATA: Pair = (-1, -1)


class Entries(NamedTuple):
    """Some rows' figures from one `column`. `problems` has a message and a column, by row; "" is an empty cell."""

    column: int
    numbers: Sequence[int]
    cells: dict[int, list[Cell]]
    pairs: list[Pair]
    values: list[float]
    problems: dict[int, tuple[Pair, str, str]]

    def only(self, positions: list[int]) -> "Entries":
        numbers, pairs = [self.numbers[at] for at in positions], [self.pairs[at] for at in positions]
        cells = {column: [cells[at] for at in positions] for column, cells in self.cells.items()}
        problems = {row: self.problems[row] for row in numbers if row in self.problems}
        return Entries(
            self.column, numbers, cells, pairs, self.values and [self.values[at] for at in positions], problems
        )


class ListRows:
    """The rows of data. Going through them fills `remarks`, and `strays` with the rows of words among them."""

    def __init__(self, layout: ListLayout, figures: Figures) -> None:
        self._layout, self._figures = layout, figures
        self._end_of = remembering(partial(end_of, stations=layout.request.stations))
        self._carried: dict[int, Cell] = dict.fromkeys(layout.carried, "")
        self._words: list[Row] = []
        self.remarks: list[Row] = []
        self.strays: list[Row] = []

    def __iter__(self) -> Iterator[Entries]:
        layout, last_row = self._layout, 0
        for block in layout.sheet.blocks():
            if block.numbers[0] <= layout.header.number:
                block = Block.of([row for row in block if row.number > layout.header.number])
            for entries in self._entries(block):
                if entries.pairs:
                    last_row = entries.numbers[-1]
                    yield entries
        # Words alone are a remark below the table. Inside it, they may head a part of it, such as another day.
        self.strays = [row for row in self._words if row.number < last_row]
        self.remarks = sorted(self.remarks + self._words[len(self.strays) :])

    def _entries(self, block: Block) -> Iterator[Entries]:
        layout = self._layout
        cells = {at: block.column(at) for at in layout.columns_read}
        self._carry_down(cells)
        origins, destinations = (map(self._end_of, cells[at]) for at in layout.ends)
        rows = Entries(0, block.numbers, cells, list(zip(origins, destinations, strict=True)), [], {})
        plain = self._plain(rows)
        # Rows with both ends and plain figures are data. Only the others need a closer look.
        gaps = (_empty_among(cells[at]) for at in (*layout.ends, *layout.values))
        doubtful = range(len(rows.pairs)) if None in plain else sorted(set[int]().union(*gaps))
        for at in doubtful:
            if not all(isinstance(end, int) for end in rows.pairs[at]):
                rows.pairs[at] = self._as_data(block.row(at), rows.pairs[at]) or _NO_DATA
        slips = self._slips(block, rows.pairs)
        if doubtful and _NO_DATA in rows.pairs:
            rows = rows.only([at for at, pair in enumerate(rows.pairs) if pair is not _NO_DATA])
            plain = self._plain(rows)
        for column, values in zip(layout.values, plain, strict=True):
            entries = rows._replace(column=column, values=values or [], problems=dict(slips))
            yield self._checked(entries) if doubtful else entries

    def _carry_down(self, cells: dict[int, list[Cell]]) -> None:
        for column, inner in self._layout.carried.items():
            for at, cell in enumerate(cells[column]):
                if cell != "":
                    self._carried[column] = cell
                elif any(cells[level][at] != "" for level in inner):
                    cells[column][at] = self._carried[column]

    def _plain(self, rows: Entries) -> list[list[float] | None]:
        units = () if self._layout.unit is None else rows.cells[self._layout.unit]
        return [self._figures.read_plain(rows.cells[column], units) for column in self._layout.values]

    def _as_data(self, row: Row, pair: Pair) -> Pair | None:
        """The row's pair, or None for a row that holds no freight and no total."""
        layout = self._layout
        has_figure = any(is_figure(row.cell(at)) for at in layout.values)
        if has_figure and "" not in pair:
            return pair
        if any(isinstance(end, int) for end in pair):
            return pair if has_figure or not (layout.carried and "" in pair) else None
        if all(row.cell(at) == layout.header.cell(at) != "" for at in layout.ends):
            return None
        cells = [cell for cell in row.cells[: layout.width] if cell != ""]
        total = next(filter(may_be_total, cells), "")
        is_mean = any(phrase(cell).is_known and phrase(cell).has("mean") for cell in cells[:1])
        if all(map(is_rule, cells)) or is_mean or starts_remark(cells[0]) or (total and not has_figure):
            self.remarks += [row] * (len(self.remarks) < MOST_TITLE_ROWS)
        elif has_figure:
            # A total's name may stand in any column.
            return (cell_text(total), "") if pair == ("", "") else pair
        elif not any(row.cell(at) != "" for at in layout.carried if at not in layout.ends):
            self._words += [row] * (len(self._words) < MOST_TITLE_ROWS)
        return None

    def _slips(self, block: Block, pairs: list[Pair]) -> dict[int, tuple[Pair, str, str]]:
        """The rows that have slipped to the right, as one does with 1,234 or 2,5 between commas."""
        width = self._layout.width
        extra = block.column(width) if self._layout.sheet.delimiter else []
        return {
            block.numbers[at]: (pairs[at], slipped(extra[at]), column_letters(width))
            for at in compress(count(), extra)
            if is_number(extra[at]) and pairs[at] is not _NO_DATA
        }

    def _checked(self, entries: Entries) -> Entries:
        """With its empty cells marked, and its values read one by one if they could not be read at once."""
        label, unit, cells = self._layout.label(entries.column), self._layout.unit, entries.cells[entries.column]
        for at in _empty_among(cells):
            entries.problems.setdefault(entries.numbers[at], (entries.pairs[at], "", label))
        for at, (cell, pair) in enumerate(zip(cells, entries.pairs, strict=True) if not entries.values else ()):
            value, own_unit = 0.0, "" if unit is None else entries.cells[unit][at]
            if isinstance(cell, Merged) and cell and at and entries.pairs[at - 1] == pair:
                self._layout.sheet.note("a figure in merged cells was counted once")
            elif not (pair[0] == pair[1] and cell in CROSSED_OUT):
                try:
                    value = self._figures.read(cell, own_unit if own_unit != "-" else "")
                except NotANumberError as error:
                    entries.problems[entries.numbers[at]] = pair, str(error), label
            entries.values.append(value)
        return entries


def _empty_among(cells: list[Cell]) -> Iterator[int]:
    return compress(count(), map(eq, cells, repeat("")) if not all(cells) else ())
