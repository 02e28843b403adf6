"""Telling the user what was read of a timetable, and what was dropped."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from statistics import median

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.common.phrases import counted, listed
from hsrbilevel.timetables.listing import Listing
from hsrbilevel.timetables.runs import Corridor, Run, choices_made


def account(source: str, listing: Listing, runs: Sequence[Run], corridor: Corridor) -> Iterator[str]:
    names = corridor.stations.names
    forward, on_day = sum(run.is_forward for run in runs), f" on {listing.day}" * bool(listing.day)
    yield (
        f"{source}: read {counted(len(runs), 'passenger train')}{on_day}: "
        f"{forward:,} towards {names[-1]} and {len(runs) - forward:,} towards {names[0]}."
    )
    yield from listing.notes
    if not forward:
        yield "No passenger train runs in the case's direction, so only the other direction has any."
    calls = Counter(call[0] for run in runs for call in run.calls)
    yield f"Calls, both ways: {', '.join(f'{name} {calls[at]:,}' for at, name in enumerate(names))}."
    yield from _stations_without_calls(listing, corridor, calls)
    yield from _dropped(listing)
    if listing.off_line and not listing.day:
        yield f"Skipped the calls at {counted(len(listing.off_line), 'station')} off the line."
    yield from (f"{choice}." for choice in choices_made(runs))
    yield from _slow_trains(runs, corridor)


def no_trains(source: str, listing: Listing, corridor: Corridor, served: Collection[int]) -> InputError:
    hints = [*_stations_without_calls(listing, corridor, served), *_dropped(listing)]
    return InputError([Fault("no train calls at two of the line's stations", source), *map(Fault, hints)])


def _dropped(listing: Listing) -> Iterator[str]:
    return (f"Dropped {counted(count, 'train')} {reason}." for reason, count in listing.left_out.items() if count)


def _stations_without_calls(listing: Listing, corridor: Corridor, served: Collection[int]) -> Iterator[str]:
    missing = [at for at in range(len(corridor.km)) if at not in served]
    others = {name_key(name): name for name in listing.off_line} if missing else {}
    for at in missing:
        keys = [name_key(name) for name in corridor.stations.spellings if corridor.stations.find(name) == at]
        keys = [key for key in keys if not key.isdigit()] or keys
        nearest = sorted((other for other in others for key in keys if key in other), key=lambda o: (len(o), o))[:3]
        nearest = nearest or [other for key in keys for other in get_close_matches(key, others, cutoff=0.5)]
        quoted = [f"'{others[other]}'" for other in dict.fromkeys(nearest)][:3]
        advice = f" The nearest names are {listed(quoted)}: if one is meant, add it to the station's aliases."
        yield f"No train calls at {corridor.stations.names[at]}.{advice * bool(quoted)}"


def _slow_trains(runs: Sequence[Run], corridor: Corridor) -> Iterator[str]:
    km = corridor.km
    speeds = [
        [
            60 * abs(km[end] - km[start]) / (arrives - leaves) if arrives > leaves else math.inf
            for start, leaves, end, arrives in run.legs
        ]
        for run in runs
    ]
    usual = median(speed for own in speeds for speed in own)
    slow = [run for run, own in zip(runs, speeds, strict=True) if min(own) < usual / 2 < math.inf]
    if not slow:
        return
    if routes := Counter(run.route for run in slow if run.route):
        which = listed([f"{route} ({count})" for route, count in routes.most_common()], 10)
        advice = f"Their routes are {which}; --skip-route NAME leaves one out."
    else:
        advice = f"They are {listed([run.name for run in slow], 10)}; delete the rows of those that do."
    yield (
        f"warning: {counted(len(slow), 'train')} with a leg at under half the median speed of {usual:,.0f} km/h "
        f"may run on other track, and would block the line here. {advice}"
    )
