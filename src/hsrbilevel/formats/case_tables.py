"""Turning each table of a case into its part of the model. Whether the values make sense is judged there."""

import math

import numpy as np

from hsrbilevel.common.names import name_key
from hsrbilevel.data.parts import Patterns, Periods, Protection, ServiceTerms, Stations
from hsrbilevel.data.timing import DUE_TERMS, PRODUCT_TERMS, Products, ReadyTime
from hsrbilevel.formats.case_format import SERVICE_TERMS
from hsrbilevel.tables.cells import column_letters, is_blank, yes_or_no
from hsrbilevel.tables.headers import may_be_total
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import note_left_out
from hsrbilevel.tables.name_lists import split_names
from hsrbilevel.tables.records import Records


def read_protection(table: Records) -> list[Protection]:
    return list(map(Protection, table.texts("level"), table.texts("class"), *table.numbers("departure", "stop")))


def read_stations(table: Records, protection: list[Protection]) -> Stations:
    km, max_stops = table.numbers("km", "max_stops")
    classes = _as_in_protection(table.texts("class"), [row.station_class for row in protection])
    return Stations(table.ids("station"), km, classes, max_stops, list(map(split_names, table.texts("aliases"))))


def read_periods(table: Records, protection: list[Protection]) -> Periods:
    max_trains, tariff, travel_protection = table.numbers("max_trains", "tariff", "travel_protection")
    # A time whose cell has lost its format is a fraction of a day.
    starts = [
        f"{cell:.9f}" if isinstance(cell, float) and 0 <= cell < 1 else text
        for cell, text in zip(table.cells("start"), table.texts("start"), strict=True)
    ]
    levels = _as_in_protection(table.texts("level"), [row.level for row in protection])
    is_open = table.flags("open", blank=None)
    return Periods(table.ids("period"), starts, levels, max_trains, tariff, travel_protection, is_open)


def _as_in_protection(names: list[str], given: list[str]) -> list[str]:
    """The names as typed, except where only the protection table's spelling would match, as 1 does for 1.0."""
    by_key = {name_key(name): name for name in given}
    known = KnownNames("name", list(by_key.values()))
    return [name if name_key(name) in by_key else known.spelling(name) for name in names]


def read_patterns(table: Records, stations: KnownNames) -> Patterns:
    layout, header = table.layout, table.layout.header
    for column in layout.spare_columns():
        label, cells = header.cells[column], [row.cell(column) for row in table.rows]
        position = stations.find(label)
        problem = None
        if position is None:
            if all(is_blank(cell) or yes_or_no(cell) is not None for cell in cells) and not all(map(is_blank, cells)):
                problem = stations.unknown(label)
        elif layout.columns.setdefault(_stop_column(position), column) != column:
            problem = f"the station '{stations.names[position]}' appears twice"
        if problem:
            table.faults.add(table.sheet.fault(problem, header.number, column_letters(column)))
    stops = np.ones((len(table.rows), len(stations)), dtype=bool)
    for position, name in enumerate(stations.names):
        if _stop_column(position) in table:
            stops[:, position] = table.flags(_stop_column(position))
        else:
            table.faults.add(table.sheet.fault(f"the column for the station '{name}' is missing", header.number))
    costs_and_sizes = table.numbers("run_cost", "stop_cost", "capacity_t", optional=["capacity_t"])
    return Patterns(table.ids("pattern"), stops, *costs_and_sizes)


def _stop_column(position: int) -> str:
    return f"station {position}"


def read_services(table: Records, periods: KnownNames, patterns: KnownNames) -> list[ServiceTerms]:
    terms = zip(*table.numbers(*SERVICE_TERMS, optional=SERVICE_TERMS), strict=True)
    return [
        ServiceTerms(periods.spelling(period), patterns.spelling(pattern), *(None if math.isnan(v) else v for v in row))
        for period, pattern, row in zip(table.texts("period"), table.texts("pattern"), terms, strict=True)
    ]


def read_products(table: Records) -> Products:
    share = table.shares("share")
    if len(share) > 2 and may_be_total(table.cells("product")[-1]) and math.isclose(share[-1], sum(share[:-1])):
        note_left_out(table.sheet, [], [table.rows.pop()])
        share.pop()
    terms = [term for term in PRODUCT_TERMS if term not in ("share", "due_by")]
    columns = dict(zip(terms, table.numbers(*terms, optional=DUE_TERMS), strict=True))
    return Products(table.ids("product"), share, **columns, due_by=table.times("due_by", optional=True))


def read_ready(table: Records) -> list[ReadyTime]:
    return list(map(ReadyTime, table.times("time"), table.shares("share"), table.texts("origin")))
