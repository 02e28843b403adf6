"""The role of each column of a list of pairs, decided once from its header and its first rows."""

from collections import Counter
from dataclasses import dataclass
from itertools import chain, pairwise

from hsrbilevel.tables.cells import Cell, Reading, Row, Sheet, cell_text, column_letters, is_blank, shown
from hsrbilevel.tables.headers import end_named, heads, is_unit, may_be_total
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import column_headed
from hsrbilevel.tables.numerals import is_number
from hsrbilevel.tables.pairs.figures import is_figure, unit_in
from hsrbilevel.tables.pairs.freight_column import Samples, freight_column
from hsrbilevel.tables.pairs.lists.day_columns import DayColumns, days_across, days_down
from hsrbilevel.tables.pairs.lists.ends import ListEnds
from hsrbilevel.tables.pairs.measure import Measure, Request, find_measure, is_something_else
from hsrbilevel.tables.words.phrases import phrase
from hsrbilevel.tables.words.units import stated_span

# In a sample of this size, a column that could hold subtotals shows it by repeating a few words.
_LONG_SAMPLE = 150


@dataclass(frozen=True)
class ListLayout:
    """`values` has one column, or one for each day. `kinds` are those that may split a pair's freight and total it.

    The columns `carried` name something only in the first row of its group, as a pivot table's do. Each has the
    columns that divide its groups.
    """

    request: Request
    sheet: Sheet
    header: Row
    titles: list[str]
    ends: tuple[int, int]
    values: list[int]
    unit: int | None
    scenario: int | None
    days: DayColumns | None
    kinds: list[int]
    carried: dict[int, list[int]]
    width: int

    def label(self, column: int) -> str:
        return cell_text(self.header.cell(column)) or column_letters(column)

    def measure(self, remarks: list[Row]) -> Measure:
        caption = cell_text(self.header.cell(self.values[0])) if len(self.values) == 1 else ""
        return find_measure(self.sheet, caption, self.titles, [row.text() for row in remarks], self.request)

    @property
    def columns_read(self) -> set[int]:
        optional = [at for at in (self.unit, self.scenario) if at is not None]
        days = self.days.columns if self.days else []
        return {*self.ends, *self.values, *self.kinds, *optional, *days, *chain(*self.carried.values())}

    @property
    def taken(self) -> str:
        first, last = (shown(self.label(self.values[at])) for at in (0, -1))
        return f"column {first}" if len(self.values) == 1 else f"the columns {first} to {last}"


def list_layout(found: ListEnds, request: Request) -> ListLayout:
    stations, quantity, reading = request
    sheet, ends = found.sheet, (found.origin, found.destination)
    header = _whole_header(found, stations)
    below = [row for row in found.top if row.number > header.number]
    body = [row for row in below if any(row.cell(end) in stations for end in ends)] or below
    samples = {at: [row.cell(at) for row in body] for at in _other_columns(header, body, ends)}
    titles = [row.text() for row in found.top if row.number < found.header.number + (not found.header.cells)]
    scenario = column_headed(sheet, header, "scenario")
    samples = {at: cells for at, cells in samples.items() if at != scenario}
    days = days_down(header, samples) if quantity.is_demand else None
    figures = {at: cells for at, cells in samples.items() if not days or at not in days.dated}
    across = days_across(header, figures) if quantity.is_demand and not days and reading.column is None else None
    values = across.dated if across else [freight_column(sheet, header, figures, request)]
    unit = _unit_column(header, figures, values[0], reading) if quantity.unit else None
    if unit is not None:
        titles += [text for text in {*map(cell_text, samples[unit])} if stated_span(text)][:1]
    titles += _days_counted(header, samples) + ([days.interval] if days and days.interval else [])
    labels = [at for at in samples if at != unit and at not in values]
    kinds = [at for at in labels if quantity.is_demand and (len(body) < _LONG_SAMPLE or _repeats_words(samples[at]))]
    levels = sorted({*ends, *(at for at in labels if at < values[0])})
    carried = _carried([*(days.columns if days else ()), *ends], levels, below)
    width = max([*header.filled(), *ends, *samples]) + 1
    layout = ListLayout(
        request, sheet, header, titles, ends, values, unit, scenario, days or across, kinds, carried, width
    )
    # A sheet of distances is refused here, so that it is no rival to the sheet of freight beside it.
    layout.measure([])
    if reading.transpose:
        sheet.note("--transpose was not applied, because this is a list of pairs and not a matrix")
    return layout


def _repeats_words(cells: list[Cell]) -> bool:
    return 2 * len(set(cells)) <= len(cells) and not all(map(is_number, cells))


def _whole_header(found: ListEnds, stations: KnownNames) -> Row:
    """The header, with the words of a second row of it: one of units below, or one above its empty cells."""
    header, ends = found.header, (found.origin, found.destination)
    under = next((row for row in found.top if row.number > header.number), None)
    if not header.cells:
        return header
    cells = list(header.cells)
    is_second = under and all(is_unit(under.cell(end)) and under.cell(end) not in stations for end in ends)
    if under and is_second and not any(is_number(cell) and not phrase(cell).has("multiple") for cell in under.cells):
        cells += [""] * (len(under.cells) - len(cells))
        for at, cell in enumerate(under.cells):
            if at not in ends and not is_blank(cell):
                over = "" if end_named(header.over(at)) and cells[at] == "" else cell_text(header.over(at))
                cells[at] = f"{over} {cell_text(cell)}".strip()
        return Row(under.number, cells)
    above = [row for row in found.top if row.number < header.number and all(row.cell(end) == "" for end in ends)]
    if above and len(header.filled()) == 2:
        width = max(len(row.cells) for row in above)
        cells = [header.cell(at) or " ".join(cell_text(row.cell(at)) for row in above).strip() for at in range(width)]
    return Row(header.number, cells)


def _other_columns(header: Row, body: list[Row], ends: tuple[int, int]) -> list[int]:
    """Those with a header. Failing any, those that most rows reach, without serial numbers in front."""
    if headed := [at for at in header.filled() if at not in ends]:
        in_front = [at for at in range(min(ends)) if at not in headed]
        return [at for at in in_front if not all(is_number(row.cell(at)) for row in body)] + headed
    width = max(Counter(row.filled()[-1] + 1 for row in body).most_common(1) or [(0, 0)])[0]
    after = list(range(max(ends) + 1, max(width, max(ends) + 2)))
    is_last = not any(row.cell(at) != "" for row in body for at in after)
    before = [at for at in range(max(ends)) if is_last or not all(_is_serial(row.cell(at)) for row in body)]
    return [at for at in before if at not in ends] + after


def _is_serial(cell: Cell) -> bool:
    return is_number(cell) and len(cell_text(cell)) != len("20250303")


def _unit_column(header: Row, samples: Samples, values: int, reading: Reading) -> int | None:
    """The column that gives each row's unit. Beside other figures, it may be theirs."""
    said = phrase(header.cell(values))
    has_rivals = any(at != values and any(map(is_figure, cells)) for at, cells in samples.items())
    if has_rivals and said.has("grams"):
        return None
    for at, cells in samples.items():
        words = {cell for cell in cells if isinstance(cell, str) and cell and not is_number(cell)}
        weights = [word for word in words if unit_in(word)]
        known = [word for word in words if phrase(word).is_known and len(word) > 1 and not any(map(str.isdigit, word))]
        if at == values:
            continue
        if phrase(header.cell(at)).has("unit"):
            has_others = any(phrase(word).is_known and is_something_else(word) for word in words)
            # A unit that nobody knows is no more a tonne than a pallet is.
            is_unstated = not said.has("grams") and phrase(header.cell(at)).is_known
            has_others |= is_unstated and any(word.isalpha() for word in words)
            if weights or (has_others and reading.unit is None and not (has_rivals and said.has("weight", "freight"))):
                return at
        elif any(len(word) > 1 for word in weights) and 2 * len({*known, *filter(str.isalpha, weights)}) > len(words):
            return at
    return None


def _days_counted(header: Row, samples: Samples) -> list[str]:
    """A column of days as a title would say it, if they are too many to be a journey's."""
    counts = [cell_text(cells[0]) for at, cells in samples.items() if cells and heads(header.cell(at), "days")]
    return [f"{count} days" for count in counts if count.isdecimal() and int(count) >= 7]


def _carried(columns: list[int], levels: list[int], rows: list[Row]) -> dict[int, list[int]]:
    """The columns that are empty in some rows that go on to the right, and never repeat themselves in a group."""
    carried: dict[int, list[int]] = {}
    for at in sorted(columns):
        inner = [level for level in levels if level > at]
        named = [row for row in rows if row.cell(at) != "" and not may_be_total(row.cell(at))]
        within = [row for row in rows if all(row.cell(outer) == "" for outer in carried)]
        detailed = {
            row.number for row in within if any(row.cell(i) != "" and not may_be_total(row.cell(i)) for i in inner)
        }
        repeats = any(one.cell(at) == other.cell(at) and other.number in detailed for one, other in pairwise(named))
        gaps = (row for row in within if row.cell(at) == "" and row.number in detailed)
        is_outermost = all(level in carried or level not in columns for level in levels if level < at)
        if named and is_outermost and not repeats and any(row.number > named[0].number for row in gaps):
            carried[at] = inner
    return carried
