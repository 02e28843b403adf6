"""Timetables in tables, of either form."""

from itertools import chain
from typing import TYPE_CHECKING

from hsrbilevel.common.errors import InputError
from hsrbilevel.common.phrases import counted, listed
from hsrbilevel.tables.cells import Reading, Sheet
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import Layout
from hsrbilevel.tables.sheets import NoTableError
from hsrbilevel.timetables.listing import Listing, all_runs
from hsrbilevel.timetables.long_columns import find_long_form
from hsrbilevel.timetables.long_form import LongForm
from hsrbilevel.timetables.runs import Corridor, choices_made, trains_of, without_repeats
from hsrbilevel.timetables.trains import PassengerTrain

if TYPE_CHECKING:
    from hsrbilevel.timetables.printed_form import PrintedForm


def find_timetable(sheet: Sheet, stations: KnownNames) -> "Layout | PrintedForm":
    if layout := find_long_form(sheet, stations):
        return layout
    from hsrbilevel.timetables.printed_form import find_printed_form

    if printed := find_printed_form(sheet, stations):
        return printed
    message = (
        "found no timetable. It needs the columns train, station, arrival and departure; "
        f"or a row for each of the line's stations ({listed(stations.names, 3)}) and a column for each train"
    )
    raise NoTableError(sheet.fault(message))


def listing_of(table: "Layout | PrintedForm", stations: KnownNames, reading: Reading) -> Listing:
    listing = LongForm(table, stations, reading).listing() if isinstance(table, Layout) else table.listing(stations)
    if table.sheet.hidden_rows:
        table.sheet.note(f"{table.sheet.hidden()}; they were read")
    return listing


def own_trains(table: "Layout | PrintedForm", corridor: Corridor, reading: Reading) -> tuple[PassengerTrain, ...]:
    """A case's own table may be empty, and keeps trains that repeat others. The sheet's notes tell what is unusual."""
    sheet, stations = table.sheet, corridor.stations
    listing = listing_of(table, stations, reading)
    unknown = listing.off_line
    if unknown and not reading.ignore_unknown and (len(unknown) == 1 or all(map(stations.resembles, unknown))):
        advice, column = "if it is off the line, give --ignore-unknown", "station" * isinstance(table, Layout)
        raise InputError(sheet.fault(f"{stations.unknown(name)}; {advice}", unknown[name], column) for name in unknown)
    if unknown:
        sheet.note(f"skipped the calls off the line, at {listed(list(unknown))}")
    elif not listing.trips:
        return ()
    by_trip = all_runs(listing.trips, corridor)
    runs = list(chain.from_iterable(by_trip))
    if short := [trip.name for trip, own in zip(listing.trips, by_trip, strict=True) if not own]:
        sheet.note(f"left out {counted(len(short), 'train')} without two calls on the line: {listed(short)}")
    for choice in choices_made(runs):
        sheet.note(choice)
    if repeats := len(runs) - len(without_repeats(runs)):
        sheet.note(f"kept {counted(repeats, 'train')} with the times of another, which --timetable would drop")
    return trains_of(runs, corridor, sheet.source)
