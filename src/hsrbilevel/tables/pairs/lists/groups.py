"""The scenario and the day of each row of a list."""

import re
from itertools import repeat
from operator import itemgetter

from hsrbilevel.tables.cells import Cell, cell_text
from hsrbilevel.tables.headers import may_be_total
from hsrbilevel.tables.pairs.lists.layout import ListLayout
from hsrbilevel.tables.pairs.lists.rows import Entries, remembering
from hsrbilevel.tables.pairs.totals import Pair
from hsrbilevel.tables.words.dates import day_label, span_named

# The cell that names a row's scenario, and the label of its day. Either is empty where there is no such column.
Group = tuple[Cell, str]


class Groups:
    """The `last_rows` of each group. A total may have no day or scenario, so rows that may be one are `loose`."""

    def __init__(self, layout: ListLayout) -> None:
        self._layout = layout
        self._label = remembering(day_label)
        self._is_a_day = remembering(lambda text: span_named(text) == "day")
        self.last_rows: dict[Group, int] = {}
        self.loose: dict[tuple[Group, Pair], int] = {}

    def of(self, entries: Entries) -> list[Group]:
        scenario = self._layout.scenario
        return list(zip(repeat("") if scenario is None else entries.cells[scenario], self._days(entries), strict=False))

    def add(self, entries: Entries) -> None:
        layout = self._layout
        if layout.days is None and layout.scenario is None:
            return
        if any(_is_loose(cell) for at in layout.ends for cell in set(entries.cells[at])):
            for group, row, pair in zip(self.of(entries), entries.numbers, entries.pairs, strict=True):
                if any(isinstance(end, str) and _is_loose(end) for end in pair):
                    self.loose[group, pair] = row
                else:
                    self.last_rows[group] = row
        elif layout.scenario is None:
            last_rows = dict(zip(self._days(entries), entries.numbers, strict=True))
            self.last_rows |= {("", day): row for day, row in last_rows.items()}
        else:
            self.last_rows.update(zip(self.of(entries), entries.numbers, strict=True))

    def _days(self, entries: Entries) -> list[str]:
        days = self._layout.days
        if days is None or not days.columns:
            return [day_label(self._layout.header.cell(entries.column)) if days else ""] * len(entries.pairs)
        if len(days.columns) > 1:
            parts = zip(*(map(cell_text, entries.cells[at]) for at in days.columns), strict=True)
            return ["-".join(each).strip("-") for each in parts]
        cells = entries.cells[days.columns[0]]
        # Time stamps are all different, and their first words are few.
        if self._layout.sheet.delimiter and (stamp := re.match(r"\S+?([ T])\d\d?:", cell_text(cells[0]))):
            starts = list(map(itemgetter(0), map(str.partition, cells, repeat(stamp[1]))))  # type: ignore[arg-type]
            if all(map(self._is_a_day, set(starts))):
                return starts
        return list(map(self._label, cells))


@remembering
def _is_loose(end: Cell) -> bool:
    return end in ("", "-") or may_be_total(end)
