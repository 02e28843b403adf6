"""Rows that name both stations and are totals all the same: of the commodities, the days or the like."""

from collections import defaultdict
from collections.abc import Iterator

from hsrbilevel.common.errors import InputError
from hsrbilevel.tables.cells import Cell, cell_text, shown
from hsrbilevel.tables.headers import is_total, may_be_total
from hsrbilevel.tables.pairs.lists.layout import ListLayout
from hsrbilevel.tables.pairs.lists.rows import Entries, remembering
from hsrbilevel.tables.pairs.totals import Pair, parts_under
from hsrbilevel.tables.words.dates import day_label, span_named
from hsrbilevel.tables.words.phrases import phrase

# No cell starts with a space, so these stand apart.
_TOTAL, _PART, _REST = " total", " total of a part", " rest"
_MOST_LABELS = 50
# A column with more different cells than this names customers or waybills, and is no longer watched.
_MOST_CELLS = 2000
_MOST_SUMS = 200_000


class Subtotals:
    """Sums one column's labels by pair. Once `settle` has found totals among them, `kept` leaves those out."""

    def __init__(self, layout: ListLayout, column: int) -> None:
        self._layout, self._column = layout, column
        self._labels = remembering(self._label)
        self._seen: set[str] = set()
        self._called: dict[str, str] = {}
        self._is_watched = True
        self._sums: defaultdict[str, defaultdict[Pair, float]] = defaultdict(lambda: defaultdict(float))
        self._totals: set[tuple[Pair, str]] = set()
        self.doubt: InputError | None = None
        self.notes: list[str] = []

    def add(self, entries: Entries) -> None:
        if self._labels.cache_info().currsize > _MOST_CELLS or sum(map(len, self._sums.values())) > _MOST_SUMS:
            self._is_watched = False
            self._sums.clear()
        elif self._is_watched and not self._totals:
            by_label = map(self._sums.__getitem__, self._labels_of(entries))
            for sums, pair, value in zip(by_label, entries.pairs, entries.values, strict=True):
                sums[pair] += value

    def kept(self, entries: Entries) -> Entries:
        if not self._totals:
            return entries
        keys = zip(entries.pairs, self._labels_of(entries), strict=True)
        return entries.only([at for at, key in enumerate(keys) if key not in self._totals])

    def settle(self) -> bool:
        """Whether totals have been found that the last pass counted."""
        if self._totals:
            return False
        groups: defaultdict[Pair, dict[str, float]] = defaultdict(dict)
        for label, sums in self._sums.items():
            for pair in filter(lambda pair: "" not in pair, sums):
                groups[pair][label] = sums[pair]
        self._sums.clear()
        self.doubt, self.notes = None, []
        for label in sorted({label for values in groups.values() for label in values} - {_REST}):
            # A total adds up what the totals of its parts add up, and not those too.
            also = {_PART} if label == _TOTAL else set[str]()
            rest = {pair: _without(values, also) for pair, values in groups.items()} if also else groups
            # Where a pair has nothing but its total, that is its freight.
            split = {pair: values for pair, values in rest.items() if label in values and len(values) > 1}
            if split and self._is_total(label, list(rest.values()), list(split.values())):
                self._totals = {(pair, each) for pair in split for each in (label, *also)}
                self.doubt, self.notes = None, [f"left out as a total: {self._rows(label)}"]
                return True
        return False

    def _is_total(self, label: str, groups: list[dict[str, float]], split: list[dict[str, float]]) -> bool:
        if may_be_total(label):
            if parts_under(label, split, is_named=True) or not any(values[label] for values in split):
                return True
            # "Food total" is one, and a customer "Total Oil" is not.
            is_plain = label == _TOTAL or (label == _PART and is_total(phrase(self._called[label]).words[-1]))
            if is_plain or all(2 * values[label] > sum(values.values()) for values in split):
                message = f"{self._rows(label)} are not the sum of their pairs' other rows; delete these or those"
                self.doubt = InputError(self._layout.sheet.fault(message))
            elif label == _PART:
                self.notes.append(f"{self._rows(label)} were counted, since they are not the sum of the others")
            return False
        parts = parts_under(label, groups, is_named=False)
        # 10, 20 and 30 t on three days, or in three numbered classes, are no total.
        if not any(len(each) > 1 + any(map(str.isdigit, label)) for each in parts) or span_named(day_label(label)):
            return False
        # Pairs that are split in the same proportions are one coincidence, and not several.
        if label == "" or len({round(max(each) / sum(each), 2) for each in parts}) > 1:
            return True
        doubt = "though they equal the others; delete them if they are totals"
        self.notes.append(f"{self._rows(label)} were counted, {doubt}")
        return False

    def _labels_of(self, entries: Entries) -> Iterator[str]:
        return map(self._labels, entries.cells[self._column])

    def _label(self, cell: Cell) -> str:
        text = cell_text(cell)
        if is_total(cell):
            label = _TOTAL if phrase(cell).is_known and not phrase(cell).has("goods") else _PART
            self._called.setdefault(label, text)
            return label
        if len(self._seen) < _MOST_LABELS or text == "" or may_be_total(cell):
            self._seen.add(text)
        return text if text in self._seen else _REST

    def _rows(self, label: str) -> str:
        cell = shown(self._called.get(label, label))
        return f"the rows with {cell} in the column {shown(self._layout.label(self._column))}"


def _without(values: dict[str, float], labels: set[str]) -> dict[str, float]:
    return {label: value for label, value in values.items() if label not in labels}
