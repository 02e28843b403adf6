"""The columns that say which day, week or month a list's figures are for."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from hsrbilevel.tables.cells import Cell, Row, cell_text, column_letters, shown
from hsrbilevel.tables.headers import end_named, may_be_total
from hsrbilevel.tables.numerals import is_number
from hsrbilevel.tables.pairs.figures import is_figure
from hsrbilevel.tables.pairs.freight_column import Samples
from hsrbilevel.tables.words.dates import as_dates, day_label, span_named
from hsrbilevel.tables.words.phrases import phrase
from hsrbilevel.tables.words.units import FREIGHT_ROLES, SPANS, is_year

_CELLS_JUDGED = 20
_LEAST_INTERVAL_DAYS = 6


class DayColumns(NamedTuple):
    """The cells of `columns` together label a row's `span`. Without them, the headers of the `dated` columns do.

    `interval` is the first row's dates, where each row runs from one date to another. Dates such as those on which
    freight is due are not `certain` to be its days.
    """

    columns: list[int]
    dated: list[int]
    span: str
    heading: str
    interval: str | None = None
    certain: bool = True


def days_down(header: Row, samples: Samples) -> DayColumns | None:
    spans = {at: span for at, cells in samples.items() if (span := _span_of(header.cell(at), cells))}
    if not spans:
        return None
    # The day on which freight is sent counts, and not the one on which it arrives.
    dates = [at for at in spans if as_dates([day_label(cell) for cell in samples[at][:_CELLS_JUDGED]])]
    dates.sort(key=lambda at: (spans[at] != "day", ["origin", None, "destination"].index(end_named(header.cell(at)))))
    dates.sort(key=lambda at: phrase(header.cell(at)).has("other_date"))
    columns = dates[:1] or sorted(spans, key=lambda at: SPANS.index(spans[at]), reverse=True)
    heading = shown(header.cell(columns[-1])) if header.cell(columns[-1]) != "" else column_letters(columns[-1])
    is_interval = len(dates) > 1 and end_named(header.cell(dates[1])) == "destination"
    interval = _interval(samples[dates[0]], samples[dates[1]]) if is_interval else None
    certain = not phrase(header.cell(columns[-1])).has("other_date")
    return DayColumns(columns, list(spans), spans[columns[-1]], f"the column {heading}", interval, certain)


def days_across(header: Row, samples: Samples) -> DayColumns | None:
    """A column of figures for each date, weekday or month."""
    spans = {
        at: span_named(day_label(header.cell(at)))
        for at, cells in samples.items()
        if header.cell(at) != ""
        and all(is_figure(cell) or not cell_text(cell).strip("-") for cell in cells[:_CELLS_JUDGED])
    }
    for span, count in Counter(span for span in spans.values() if span not in (None, "year")).most_common(1):
        if span and count > 1:
            # Mar is a month in English, and a weekday in Spanish.
            return DayColumns([], [at for at in spans if spans[at] not in (None, "year")], span, "its header")
    return None


def _span_of(heading: Cell, cells: Sequence[Cell]) -> str | None:
    said = phrase(heading)
    if said.has(*FREIGHT_ROLES, "every", "price", "count"):
        return None
    named = "day" if said.has("date") else None
    named = next((span for span in SPANS[1:] if said.has(span)), named) if not said.has("time") else named
    cells = [cell for cell in cells if cell != "" and not may_be_total(cell)][:_CELLS_JUDGED]
    texts = list(map(cell_text, cells))
    are_numbers = all(map(is_number, cells))
    if are_numbers and not named:
        # Without a header to say so, only 20250303 is surely a date; a time may be a year or a count of seconds.
        lengths = (4, 6, 8, 10, 12, 13, 14) if said.has("time") else (8,)
        texts = [text for text in texts if len(text) in lengths and (is_year(text[:4]) or len(text) in (10, 13))]
    if said.has("id") and not named:
        return None
    shown_spans = Counter(span_named(day_label(text)) for text in texts)
    span, count = shown_spans.most_common(1)[0] if texts else (None, 0)
    if span and 2 * count > len(cells):
        return named if named and SPANS.index(named) > SPANS.index(span) else span
    is_plain = said.has("date") or not are_numbers or (said.is_known and end_named(heading) != "destination")
    return named if cells and is_plain else None


def _interval(starts: Sequence[Cell], ends: Sequence[Cell]) -> str | None:
    rows = [(day_label(start), day_label(end)) for start, end in zip(starts[:_CELLS_JUDGED], ends, strict=False)]
    dates = as_dates([label for row in rows for label in row])
    rows = [row for row in rows if all(label in dates for label in row)]
    are_long = all((dates[end] - dates[start]).days >= _LEAST_INTERVAL_DAYS for start, end in rows)
    return " to ".join(rows[0]) if rows and are_long else None
