"""The rows of a timed case's own tables, each with its header first."""

import math
from typing import Any

from hsrbilevel.common.clock import clock_text
from hsrbilevel.data.timing import PRODUCT_TERMS, Products, Timing
from hsrbilevel.formats.case_format import COLUMNS
from hsrbilevel.tables.known_names import ids_to_write
from hsrbilevel.timetables.trains import PassengerTrain

_Rows = list[tuple[Any, ...]]


def timing_tables(timing: Timing) -> dict[str, _Rows]:
    ready = [(clock_text(each.time), each.share, each.origin) for each in timing.ready]
    tables = {"products": _product_rows(timing.products), "ready": [(*COLUMNS["ready"], "origin"), *ready]}
    return tables | ({"timetable": _timetable_rows(timing.timetable)} if timing.timetable else {})


def _product_rows(products: Products) -> _Rows:
    columns = {"product": ids_to_write(products.names)} | {term: getattr(products, term) for term in PRODUCT_TERMS}
    columns["due_by"] = ["" if math.isnan(due) else clock_text(int(due)) for due in products.due_by]
    return [tuple(columns), *zip(*columns.values(), strict=True)]


def _timetable_rows(trains: tuple[PassengerTrain, ...]) -> _Rows:
    rows: _Rows = [(*COLUMNS["timetable"], "hold_t")]
    for train in trains:
        first, last = train.calls[0], train.calls[-1]
        for call in train.calls:
            is_lone = call.arrival == call.departure
            arrival = "" if is_lone and call is first else clock_text(call.arrival)
            departure = "" if is_lone and call is last else clock_text(call.departure)
            rows.append((train.name, call.station, arrival, departure, train.hold_t if call is first else None))
    return rows
