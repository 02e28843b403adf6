"""On which days a feed's services run."""

import datetime
from collections import defaultdict
from collections.abc import Collection

from hsrbilevel.common.errors import InputError
from hsrbilevel.tables.cells import shown
from hsrbilevel.timetables.gtfs.feed import Feed

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_LAST_DAY = datetime.date.max.toordinal()


class Calendar:
    """That of these services alone. Days are ordinals."""

    def __init__(self, feed: Feed, services: Collection[str]) -> None:
        self._feed = feed
        self._weekly: list[list[tuple[str, int, int]]] = [[] for _ in _WEEKDAYS]
        self._exceptions = defaultdict[int, dict[str, bool]](dict)
        only = {"service_id": services}
        columns = ["service_id", "start_date", "end_date", *_WEEKDAYS]
        for row, (service, start, end, *flags) in feed.rows("calendar", columns, only=only):
            span = service, self._day(start, "calendar", row, "start_date"), self._day(end, "calendar", row, "end_date")
            for weekday, flag in enumerate(flags):
                if self._is_one(flag or "0", "0", "calendar", row, _WEEKDAYS[weekday]):
                    self._weekly[weekday].append(span)
        for row, (service, date, kind) in feed.rows(
            "calendar_dates", ["service_id", "date", "exception_type"], only=only
        ):
            is_added = self._is_one(kind, "2", "calendar_dates", row, "exception_type")
            self._exceptions[self._day(date, "calendar_dates", row, "date")][service] = is_added

    def services_on(self, date: datetime.date) -> frozenset[str]:
        day = date.toordinal()
        usual = {service: True for service, start, end in self._weekly[date.weekday()] if start <= day <= end}
        return frozenset(service for service, runs in (usual | self._exceptions.get(day, {})).items() if runs)

    def telling_days(self) -> list[datetime.date]:
        """In order, the week after each change. Any other day is like one of these that comes before it."""
        spans = {span for spans in self._weekly for span in spans}
        changes = {*self._exceptions, *(day for _, start, end in spans for day in (start, end))}
        days = {min(day + later, _LAST_DAY) for day in changes for later in range(8)}
        return list(map(datetime.date.fromordinal, sorted(days)))

    def extent(self) -> str:
        """The range of the whole feed."""
        days = {
            self._day(date, name, row, column)
            for name, columns in (("calendar", ["start_date", "end_date"]), ("calendar_dates", ["date"]))
            for row, (_, *dates) in self._feed.rows(name, ["service_id", *columns])
            for column, date in zip(columns, dates, strict=True)
        }
        if not days:
            return "the feed's calendar is empty"
        return f"the feed runs from {datetime.date.fromordinal(min(days))} to {datetime.date.fromordinal(max(days))}"

    def _day(self, text: str, name: str, row: int, column: str) -> int:
        try:
            return datetime.date.fromisoformat(text).toordinal()
        except ValueError:
            message = f"expected a date such as 20250131, found {shown(text)}"
            raise InputError(self._feed.fault(message, name, row, column)) from None

    def _is_one(self, text: str, other: str, name: str, row: int, column: str) -> bool:
        if text not in ("1", other):
            raise InputError(self._feed.fault(f"expected 1 or {other}, found {shown(text)}", name, row, column))
        return text == "1"
