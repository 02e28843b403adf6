"""The days that the dates of a list cover."""

from collections.abc import Collection
from datetime import date
from itertools import pairwise

from hsrbilevel.common.errors import InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import Reading, Sheet, shown
from hsrbilevel.tables.pairs.lists.day_columns import DayColumns
from hsrbilevel.tables.pairs.measure import DAYS_IN, Measure, unclear_span, undated_days
from hsrbilevel.tables.words.dates import as_dates, as_month, days_in_month


class Calendar:
    """The days, weeks or months that a list's rows are for. `names` gives each label the first spelling of its day."""

    def __init__(self, labels: Collection[str], columns: DayColumns) -> None:
        span = self._span = columns.span
        self._heading, self._is_certain, self._has_intervals = columns.heading, columns.certain, bool(columns.interval)
        dates = as_dates(labels)
        if dates and 2 * len(dates) >= len(labels):
            first = {day: label for label, day in reversed(dates.items())}
            self.names = {label: first[day] for label, day in sorted(dates.items(), key=lambda each: each[1])}
        else:
            spellings = {name_key(label): label for label in reversed(list(labels))}
            dates, self.names = {}, {label: spellings[name_key(label)] for label in labels if label}
        self._dates = {name: dates.get(name) for name in self.names.values()}
        self._spacing = _spacing(sorted(set(dates.values()))) if span == "day" else None

    def days(self, labels: Collection[str], sheet: Sheet, measure: Measure, reading: Reading) -> float:
        """The days that the rows with these labels cover."""
        names = {self.names[label] for label in labels if label in self.names}
        is_one_day = len(self._dates) <= 1 and self._span == "day"
        if reading.days is not None or self._has_intervals or is_one_day or not names:
            return undated_days(sheet, measure, reading)
        if not self._is_certain and len(names) > 1:
            message = f"{self._heading} has {len(names)} dates, so this could be the freight of as many days"
            raise InputError(sheet.fault(f"{message} (--days {len(names)}) or of one (--days 1); say which"))
        if measure.span == "day":
            return float(len(names))
        span = self._spacing if self._spacing and self._spacing == measure.span else self._span
        if measure.by_header and measure.certain and measure.span and measure.span != span:
            raise unclear_span(sheet, f"it says {shown(measure.says)}", measure.span, len(names))
        if self._spacing and span == "day":
            raise unclear_span(sheet, f"the dates of {self._heading} are a {self._spacing} apart", "days", len(names))
        months = [self._dates[name] or as_month(name) for name in names] if span == "month" else [None]
        if None not in months:
            return float(sum(map(days_in_month, filter(None, months))))
        # A year is as often that of a forecast for one day.
        if span in ("day", "week") or span == measure.span == "year":
            return len(names) * DAYS_IN[span]
        raise unclear_span(sheet, f"{self._heading} gives {span}s", span if len(names) == 1 else "days", len(names))

    def gaps(self) -> str | None:
        """A note where days between the first and the last have no rows."""
        dates = sorted(filter(None, self._dates.values())) if self._span == "day" and not self._spacing else []
        if not dates or (length := (dates[-1] - dates[0]).days + 1) == len(dates):
            return None
        return f"days without rows were not counted; --days {length} counts all from the first date to the last"


def _spacing(dates: list[date]) -> str | None:
    """A week or a month is often labelled with its first or its last day."""
    if len(dates) > 1 and (len({day.day for day in dates}) == 1 or all(day.day == days_in_month(day) for day in dates)):
        return "month" if min((after - before).days for before, after in pairwise(dates)) <= 31 else "year"
    return "week" if len(dates) > 1 and all((after - before).days == 7 for before, after in pairwise(dates)) else None
