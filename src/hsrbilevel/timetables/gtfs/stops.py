"""Which of a feed's stops are the line's stations."""

from typing import NamedTuple

from hsrbilevel.common.phrases import listed
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.timetables.gtfs.feed import Feed


class Stops(NamedTuple):
    """`on_line` has each station's position by stop_id. `others` are the names of the stops that are not on it."""

    on_line: dict[str, int]
    others: set[str]
    notes: list[str]


def read_stops(feed: Feed, stations: KnownNames) -> Stops:
    """By a stop's name, its id or its code; or else by those of its parent station."""
    matches: dict[str, int] = {}
    by_code: dict[str, tuple[int, str, str]] = {}
    parents: dict[str, str] = {}
    others: set[str] = set()
    for _, (stop, name, code, parent) in feed.rows("stops", ["stop_id"], ["stop_name", "stop_code", "parent_station"]):
        if (station := stations.find(name)) is not None:
            matches[stop] = station
            continue
        others.add(name)
        for key in (code, stop):
            if (station := stations.find(key)) is not None:
                by_code[stop] = station, key, name
        if parent:
            parents[stop] = parent
    # Aliases may only number the line's stations. A number that meets another stop than the name does is no id.
    numbered = {stop for stop, (_, key, _) in by_code.items() if key.isdecimal() and int(key[-9:]) <= len(stations)}
    if any(by_code[stop][0] in matches.values() for stop in numbered):
        by_code = {stop: found for stop, found in by_code.items() if stop not in numbered}
    matches |= {stop: station for stop, (station, _, _) in by_code.items()}
    taken = [f"'{name}' ({key}) for {stations.names[station]}" for station, key, name in by_code.values()]
    children = {stop: matches[parent] for stop, parent in parents.items() if parent in matches}
    return Stops(children | matches, others - {""}, [f"Taken by id or code: {listed(taken)}."] * bool(taken))
