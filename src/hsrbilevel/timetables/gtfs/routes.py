"""Which of a feed's routes count."""

from collections.abc import Sequence
from typing import NamedTuple

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.names import name_key, unknown_name
from hsrbilevel.timetables.gtfs.feed import Feed

# Intercity and suburban trains, and the extended types of railway service.
_RAIL = frozenset(map(str, [2, *range(100, 118)]))


class Route(NamedTuple):
    """`left_out` is the reason, as the notes word it, or empty."""

    name: str
    left_out: str


def read_routes(feed: Feed, skipped: Sequence[str]) -> tuple[dict[str, Route], list[str]]:
    """The routes by id, and notes."""
    rows = [
        cells for _, cells in feed.rows("routes", ["route_id", "route_type"], ["route_short_name", "route_long_name"])
    ]
    names = {name_key(name): name for route, _, *labels in rows for name in (route, *labels) if name}
    if unknown := [name for name in skipped if name_key(name) not in names]:
        raise InputError(Fault(unknown_name("route", name, names.values()), feed.source) for name in unknown)
    keys, has_rail = set(map(name_key, skipped)), any(kind in _RAIL for _, kind, *_ in rows)
    routes = {}
    for route, kind, short, long in rows:
        reason = "of routes that are not rail" if has_rail and kind not in _RAIL else ""
        if keys and not keys.isdisjoint(map(name_key, (route, short, long))):
            reason = "of skipped routes"
        routes[route] = Route(short or long or route, reason)
    warning = "The feed has no rail routes (route_type 2, or 100 to 117), so all its routes count as trains."
    return routes, [warning] * (not has_rail)
