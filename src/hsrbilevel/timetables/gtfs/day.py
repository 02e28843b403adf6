"""One day's trips along the line, from a whole feed."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.limits import MAX_FREQUENCY_TRAINS
from hsrbilevel.timetables.account import no_trains
from hsrbilevel.timetables.gtfs.calendar import Calendar
from hsrbilevel.timetables.gtfs.feed import Feed
from hsrbilevel.timetables.gtfs.routes import read_routes
from hsrbilevel.timetables.gtfs.stop_times import StopTimes
from hsrbilevel.timetables.gtfs.stops import read_stops
from hsrbilevel.timetables.listing import Listing
from hsrbilevel.timetables.runs import Corridor, Run, TimedCall, Trip, runs_of, without_repeats


class _FeedTrip(NamedTuple):
    id: str
    name: str
    route: str
    service: str
    left_out: str


def read_day(feed: Feed, corridor: Corridor, date: datetime.date | None, skip_routes: Sequence[str]) -> Listing:
    """Without a date, the first of the days with most trains."""
    routes, route_notes = read_routes(feed, skip_routes)
    stops = read_stops(feed, corridor.stations)
    listing = Listing(off_line=dict.fromkeys(stops.others, 0), notes=[*feed.notes, *route_notes, *stops.notes])
    if len(matched := set(stops.on_line.values())) < 2:
        raise no_trains(feed.source, listing, corridor, matched)
    stop_times, trips = StopTimes(feed, stops.on_line), list[_FeedTrip]()
    columns, only = ["trip_id", "route_id", "service_id"], {"trip_id": stop_times.along_the_line()}
    for row, (trip, route, service, name, headsign) in feed.rows(
        "trips", columns, ["trip_short_name", "trip_headsign"], only
    ):
        if route not in routes:
            raise InputError(feed.fault(f"the route '{route}' is not in routes.txt", "trips", row, "route_id"))
        name = name or (headsign if headsign.isdecimal() else trip)
        trips.append(_FeedTrip(trip, name, routes[route].name, service, routes[route].left_out))
    if all(trip.left_out for trip in trips):
        listing.left_out = Counter(trip.left_out for trip in trips)
        raise no_trains(feed.source, listing, corridor, stop_times.stations_served())

    stop_times.place_untimed_ends(trip.id for trip in trips if not trip.left_out)
    calendar = Calendar(feed, {trip.service for trip in trips})
    day = date or _busiest_day(feed, calendar, stop_times, trips, corridor)
    services = calendar.services_on(day) if day else frozenset()
    running = [trip for trip in trips if trip.service in services]
    listing.trips = [each for _, each in _expanded(feed, stop_times, running)]
    if not listing.trips:
        message = f"no train runs on the line on {date or 'any day'}; {calendar.extent()}"
        raise InputError(Fault(message, feed.source))
    listing.left_out = Counter(trip.left_out for trip in running if trip.left_out)
    listing.left_out["that are in stop_times.txt but not in trips.txt"] = len(only["trip_id"] - {t.id for t in trips})
    listing.day = f"{day:%A} {day}"
    listing.notes += ["That is the first of the days with most trains; --date picks another."] * (date is None)
    return listing


def _expanded(feed: Feed, stop_times: StopTimes, trips: list[_FeedTrip]) -> Iterator[tuple[str, Trip]]:
    """Those that count, each with its service."""
    trips = [trip for trip in trips if not trip.left_out]
    if (
        count := sum(len(span) for trip in trips for span in stop_times.starts.get(trip.id, ()))
    ) > MAX_FREQUENCY_TRAINS:
        message = f"stands for {count:,} trains on the line, and the limit is {MAX_FREQUENCY_TRAINS:,}"
        raise InputError(feed.fault(message, "frequencies"))
    return ((trip.service, each) for trip in trips for each in stop_times.trips(trip.id, trip.name, trip.route))


def _busiest_day(
    feed: Feed, calendar: Calendar, stop_times: StopTimes, trips: list[_FeedTrip], corridor: Corridor
) -> datetime.date | None:
    distinct: dict[tuple[TimedCall, ...], tuple[int, Run]] = {}
    by_service = defaultdict[str, set[int]](set)
    for service, trip in _expanded(feed, stop_times, trips):
        # A trip's fault matters only if it runs on the day that is taken.
        with suppress(InputError):
            by_service[service] |= {
                distinct.setdefault(run.calls, (len(distinct), run))[0] for run in runs_of(trip, corridor)
            }
    runs = [run for _, run in distinct.values()]
    busiest, most, seen = None, -1, {frozenset[str]()}
    for day in calendar.telling_days():
        if (services := calendar.services_on(day).intersection(by_service)) not in seen:
            seen.add(services)
            running = set[int]().union(*(by_service[service] for service in services))
            if len(running) > most and (count := len(without_repeats([runs[at] for at in running]))) > most:
                busiest, most = day, count
    return busiest
