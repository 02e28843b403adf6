"""The tables that a timed result adds to its page."""

import math
from collections.abc import Sequence

from hsrbilevel.report.page import Listing, money
from hsrbilevel.report.timed_tables import Run, Visit, product_rows
from hsrbilevel.results.result import Result


def train_listing(result: Result, runs: Sequence[Run]) -> Listing:
    columns = {
        "Train": [run.train for run in runs],
        "Period": [run.period for run in runs],
        "Pattern": [run.pattern for run in runs],
        "Leaves": [run.leaves for run in runs],
        "Arrives": [run.arrives for run in runs],
    }
    for name, call in (("Stops", "stop"), ("Waits", "wait")):
        columns[name] = [str(sum(visit.call == call for visit in run.visits)) for run in runs]
    if (trains := result.freight_trains).height:
        columns["Tonnes"] = [f"{tonnes:,.1f}" for tonnes in trains["tonnes"]]
        columns["Load factor"] = [f"{share:.0%}" for share in trains["load_factor"]]
        columns |= {name.capitalize(): list(map(money, trains[name])) for name in ("revenue", "cost")}
    numeric = [name not in ("Train", "Period", "Pattern") for name in columns]
    return Listing(list(columns), numeric, list(zip(*columns.values(), strict=True)))


def timetable_listing(run: Run) -> Listing:
    """Without tonnes, if the plan has none."""
    header = ["Station", "Arrives", "Leaves", *(() if math.isnan(run.visits[0].aboard_t) else ("Off", "On", "Aboard"))]
    rows = [_timetable_row(visit, visit is run.visits[0], visit is run.visits[-1]) for visit in run.visits]
    numeric = [name != "Station" for name in header]
    return Listing(header, numeric, [row[: len(header)] for row in rows], [visit.call for visit in run.visits])


def _timetable_row(visit: Visit, is_first: bool, is_last: bool) -> list[str]:
    if visit.call == "pass":
        return [visit.station, "passes", visit.departure, "", "", ""]
    if visit.call == "wait":
        return [f"{visit.station} (waits)", visit.arrival, visit.departure, "", "", ""]
    arrival, off = ("", "") if is_first else (visit.arrival, f"{visit.unloaded_t:,.1f}")
    departure, *on = ("", "", "") if is_last else (visit.departure, f"{visit.loaded_t:,.1f}", f"{visit.aboard_t:,.1f}")
    return [visit.station, arrival, departure, off, *on]


def product_listing(result: Result) -> Listing:
    header = [
        "Product",
        "Demand",
        "Won",
        "Freight trains",
        "Passenger trains",
        "Lost: lateness",
        "Lost: price",
        "Lost: room",
    ]
    return Listing(header, [name != "Product" for name in header], list(product_rows(result)))
