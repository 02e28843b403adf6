"""What the terminal says of a timed case, and of its results."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from hsrbilevel.cli.columns import aligned, aligned_with_lists
from hsrbilevel.common.clock import clock_text
from hsrbilevel.common.phrases import amount, counted, listed
from hsrbilevel.data.parts import Stations
from hsrbilevel.data.passenger_runs import passenger_runs
from hsrbilevel.data.timing import Timing
from hsrbilevel.report.timed_tables import (
    WHY_LOST,
    Visit,
    freight_runs,
    product_rows,
    trains_without_path,
    what_trains_add,
)
from hsrbilevel.results.result import Result


def timed_sections(result: Result) -> list[Iterator[str]]:
    return [_worth(result), _trains(result), _market(result)]


def _worth(result: Result) -> Iterator[str]:
    if sentence := trains_without_path(result) or what_trains_add(result, digits=2):
        yield sentence
    if result.scenarios.height:
        yield "Those are means over the scenarios. The tonnes below are those of the mean demand."


def _trains(result: Result) -> Iterator[str]:
    if not (runs := freight_runs(result)):
        return
    rows = [["Train", "Period", "Pattern", "Leaves", "Arrives"]]
    rows += [[run.train, run.period, run.pattern, run.leaves, run.arrives] for run in runs]
    if (trains := result.freight_trains).height:
        rows[0] += ["Tonnes", "Load"]
        for row, tonnes, share in zip(rows[1:], trains["tonnes"], trains["load_factor"], strict=True):
            row += [f"{tonnes:,.1f}", f"{share:.0%}"]
    calls = [
        [first.station, *(_call(visit) for visit in between if visit.call != "pass"), last.station]
        for first, *between, last in (run.visits for run in runs)
    ]
    yield from aligned_with_lists(rows, "<<<".ljust(len(rows[0]), ">"), [["Stops"], *calls])


def _call(visit: Visit) -> str:
    stay = f"{visit.station} {visit.arrival}-{visit.departure}"
    return stay if visit.call == "stop" else f"(waits at {stay})"


def _market(result: Result) -> Iterator[str]:
    if result.market.height:
        header = [
            ["", "", "", "On freight", "On passenger", "Lost for", "Lost for", "Lost for"],
            ["Tonnes a day", "Demand", "Won", "trains", "trains", "lateness", "price", "room"],
        ]
        yield from aligned([*header, *product_rows(result)], "<>>>>>>>")
        yield from WHY_LOST.replace("it, and", "it,\nand").splitlines()


def timing_lines(timing: Timing, stations: Stations) -> Iterator[str]:
    """What a timed case adds, as it was read."""
    products = timing.products
    rows = [("Product", "Share", "Due")]
    for name, share, hours, by in zip(products.names, products.share, products.within_h, products.due_by, strict=True):
        due = [] if np.isnan(hours) else [f"within {amount(hours)} h"]
        due += [] if np.isnan(by) else [f"by {clock_text(int(by))}"]
        rows.append((name, f"{share / products.share.sum():.0%}", " and ".join(due) or "at any time"))
    yield from aligned(rows, "<><")
    yield ""
    yield _ready_times(timing)
    yield _passenger_trains(timing, stations)
    yield (
        f"Freight trains run at {amount(timing.speed_kmh)} km/h, keep {timing.headway_min} min from other trains, "
        f"stop for {timing.dwell_min} min or more, and arrive by {clock_text(timing.line_closes)}."
    )


def _ready_times(timing: Timing) -> str:
    times: dict[str | None, list[str]] = defaultdict(list)
    for ready in sorted(timing.ready, key=lambda ready: ready.time):
        times[ready.origin].append(clock_text(ready.time))
    usual, origins = times.pop(None, []), listed([origin for origin in times if origin])
    if not usual:
        return f"Freight is ready at each origin's own times: {origins}."
    when = listed(usual, 8) if len(usual) <= 8 else f"{len(usual)} times from {usual[0]} to {usual[-1]}"
    return f"Freight is ready at {when}" + (f", but at times of its own at {origins}." if origins else ".")


def _passenger_trains(timing: Timing, stations: Stations) -> str:
    holds = passenger_runs(timing, stations).hold_t
    opposite = len(timing.timetable) - len(holds)
    others = f" The timetable has {opposite:,} more the other way." if opposite else ""
    if not len(holds):
        return "No passenger train runs in this direction." + others
    room = f"{np.count_nonzero(holds):,} with room for freight, {amount(holds.sum())} t in all"
    room = room if holds.any() else "none with room for freight"
    return f"This direction has {counted(len(holds), 'passenger train')}: {room}.{others}"
