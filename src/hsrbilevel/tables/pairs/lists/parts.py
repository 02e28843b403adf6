"""A list of pairs as several demands: one for each scenario that it names, or else one for each of its dates."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

from hsrbilevel.common.errors import InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import cell_text
from hsrbilevel.tables.pairs.lists.groups import Group
from hsrbilevel.tables.pairs.lists.layout import ListLayout
from hsrbilevel.tables.pairs.lists.reader import ListValues, PairList
from hsrbilevel.tables.pairs.lists.rows import Entries
from hsrbilevel.tables.pairs.values import PairValues


class ListParts:
    """A first pass finds the `names`, and where each part ends."""

    def __init__(self, layout: ListLayout) -> None:
        self._list = listed = PairList(layout)
        self._totals = listed.whole.total_pairs()
        self._part_of: dict[Group, str] = {}
        self._last_rows: dict[str, int] = {}
        self._days: defaultdict[str, list[str]] = defaultdict(list)
        spellings: dict[str, str] = {}
        dates = listed.calendar.names if listed.calendar and layout.scenario is None else {}
        loose = [(group, row) for (group, pair), row in listed.groups.loose.items() if pair not in self._totals]
        for group, row in [*listed.groups.last_rows.items(), *loose]:
            text = dates.get(group[1], "") if layout.scenario is None else cell_text(group[0])
            if not text:
                at = layout.scenario if layout.scenario is not None else layout.days and layout.days.columns[-1]
                advice = "name the scenario" if at == layout.scenario else "give a date"
                raise InputError(
                    layout.sheet.fault(f"must not be empty; {advice} in every row", row, layout.label(at or 0))
                )
            self._part_of[group] = name = spellings.setdefault(name_key(text), text)
            self._last_rows[name] = max(row, self._last_rows.get(name, 0))
            self._days[name].append(group[1])
        self.names = tuple(dict.fromkeys(dates.values() or spellings.values()))
        if self._totals:
            layout.sheet.note("rows of totals were left out")

    def readers(self) -> Iterator[Callable[[], PairValues]]:
        """One for each name. Each reads only as far as its last row, so that rows in order need no memory."""
        blocks, reached = self._list.entries(), 0
        begun: defaultdict[str, ListValues] = defaultdict(partial(ListValues, self._list.layout))

        def read(name: str) -> PairValues:
            nonlocal reached
            while reached < self._last_rows[name]:
                if (entries := next(blocks, None)) is None:
                    raise InputError(self._list.layout.sheet.fault("has changed while it was being read"))
                self._share_out(entries, begun)
                # A block comes once for each column of figures.
                reached = entries.numbers[-1] if entries.column == self._list.layout.values[-1] else reached
            return self._list.finish(begun.pop(name), self._days[name])

        return (partial(read, name) for name in self.names)

    def _share_out(self, entries: Entries, begun: defaultdict[str, ListValues]) -> None:
        positions = defaultdict[str | None, list[int]](list)
        for at, (group, pair) in enumerate(zip(self._list.groups.of(entries), entries.pairs, strict=True)):
            positions[None if pair in self._totals else self._part_of.get(group)].append(at)
        for name in filter(None, positions):
            begun[name].add_entries(entries._replace(cells={}).only(positions[name]))
