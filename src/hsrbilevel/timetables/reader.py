"""A user's timetable, from a table or a GTFS feed, as the trains along one line."""

import datetime
import os
from collections.abc import Callable, Iterable
from itertools import chain
from pathlib import Path
from typing import Any

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.tables.cells import Reading
from hsrbilevel.tables.files.frames import frame_sheet
from hsrbilevel.tables.sheets import TABLE_SUFFIXES, as_path, only_table, open_sheets
from hsrbilevel.timetables.account import account, no_trains
from hsrbilevel.timetables.listing import Listing, all_runs
from hsrbilevel.timetables.runs import Corridor, trains_of, without_repeats
from hsrbilevel.timetables.tables import find_timetable, listing_of
from hsrbilevel.timetables.trains import PassengerTrain


def read_timetable(
    source: Any,
    corridor: Corridor,
    reading: Reading,
    date: datetime.date | str | None = None,
    skip_routes: Iterable[str] = (),
    progress: Callable[[float, str], object] | None = None,
) -> tuple[tuple[PassengerTrain, ...], list[str]]:
    """The trains of a path or a frame, and notes on what was read."""
    day, routes = _as_date(date), [skip_routes] if isinstance(skip_routes, str) else list(map(str, skip_routes or ()))
    path = None if hasattr(source, "columns") else as_path(source)
    name = str(path or "timetable")
    if path and _is_feed(path):
        from hsrbilevel.timetables.gtfs.day import read_day
        from hsrbilevel.timetables.gtfs.feed import open_feed

        with open_feed(path, reading.encoding, corridor.stations.spellings, progress) as feed:
            listing = read_day(feed, corridor, day, routes)
    elif day or routes:
        raise InputError(Fault("is not a GTFS zip or folder, so --date and --skip-route do not apply to it", name))
    else:
        listing = _table_listing(path, source, corridor, reading)
    by_trip = all_runs(listing.trips, corridor)
    found = list(chain.from_iterable(by_trip))
    runs = without_repeats(found)
    listing.left_out["without two calls on the line"] = by_trip.count([])
    listing.left_out["whose legs all belong to another"] = len(found) - len(runs)
    if not runs:
        raise no_trains(name, listing, corridor, {call.station for trip in listing.trips for call in trip.calls})
    return trains_of(runs, corridor, name), list(account(name, listing, runs, corridor))


def _as_date(date: Any) -> datetime.date | None:
    try:
        return None if date is None else datetime.date.fromisoformat(str(date).strip().partition(" ")[0])
    except ValueError:
        raise InputError(f"date must be a day such as 2025-01-31, found {date!r:.60}") from None


def _is_feed(path: Path) -> bool:
    """A workbook is a zip too, so the name decides where it can."""
    if os.path.isdir(path) or path.suffix.lower() == ".zip":  # noqa: PTH112  (never raises)
        return True
    if path.suffix.lower() in TABLE_SUFFIXES or not os.path.isfile(path):  # noqa: PTH113
        return False
    from zipfile import is_zipfile

    return is_zipfile(path)


def _table_listing(path: Path | None, frame: Any, corridor: Corridor, reading: Reading) -> Listing:
    stations = corridor.stations
    if path:
        sheets = open_sheets(path, reading, stations.spellings)
    else:
        index = getattr(frame, "index", None)
        sheets = [
            frame_sheet(
                frame, "timetable", with_index=index is not None and (any(index.names) or index.dtype.kind not in "iu")
            )
        ]
    table = only_table(sheets, lambda sheet: find_timetable(sheet, stations), path, reading.sheet or "timetable")
    listing = listing_of(table, stations, reading)
    listing.notes += table.sheet.notes
    return listing
