"""Reading plans, and setting them out as rows."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hsrbilevel.common import limits
from hsrbilevel.common.checks import number_problem
from hsrbilevel.common.errors import InputError
from hsrbilevel.common.frozen import Bools
from hsrbilevel.common.names import name_key
from hsrbilevel.data.case import Case
from hsrbilevel.data.parts import PatternRule, Patterns
from hsrbilevel.data.plan import Plan
from hsrbilevel.tables.cells import Cell, Faults, Reading, Sheet
from hsrbilevel.tables.known_names import KnownNames, natural_order
from hsrbilevel.tables.layout import Layout, find_layout
from hsrbilevel.tables.name_lists import join_names, split_names
from hsrbilevel.tables.records import Records
from hsrbilevel.tables.sheets import NoTableError, only_table, open_sheets

_COLUMNS = ("period", "pattern", "trains")


def saved_services(plan: Plan, case: Case) -> list[dict[str, Any]]:
    """The plan as a list. Under a rule it has the stops, which no file of the case gives."""
    return [each | ({"stops": plan.stops(each["pattern"])} if case.pattern_rule else {}) for each in plan.to_list()]


def plan_rows(services: Sequence[Mapping[str, Any]]) -> list[tuple[Any, ...]]:
    """The rows of a plan's file, the header first."""
    has_stops = any("stops" in each for each in services)
    rows = [(*(each[key] for key in _COLUMNS), join_names(each.get("stops", ()))) for each in services]
    return [row if has_stops else row[:-1] for row in [(*_COLUMNS, "stops"), *rows]]


def load_plan(
    case: Case,
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Plan:
    """Load a table `period,pattern,trains`. Where the case makes its patterns by rule, it needs `stops` as well.

    Args:
        case: The case whose periods and patterns the table names.
        path: A text file or a workbook.
        sheet: The sheet to read, where several would fit.
        encoding: That of a text file; by default it is detected.
        decimal: "point" or "comma", where 1,234 could be either.
    """
    reading, faults = Reading(sheet=sheet, encoding=encoding, decimal=decimal), Faults()
    periods, stations = KnownNames("period", case.periods.ids), KnownNames.of(case.stations)
    sheets = open_sheets(path, reading, [*case.periods.ids, *case.patterns.ids, *stations.spellings])
    layout = only_table(sheets, lambda sheet: _find_plan(sheet, periods), path, sheet or "plan")
    table = Records(layout, reading, faults, limits.MAX_PERIODS * limits.MAX_PATTERNS, "services")
    stops = [_stops(table, position, text, stations) for position, text in enumerate(table.texts("stops"))]
    own = (
        _own_patterns(table, stops, case.pattern_rule, stations) if case.pattern_rule and case.makes_patterns else None
    )
    patterns = own or case.patterns
    pattern_ids = KnownNames("pattern", patterns.ids)
    by_stops = {row.tobytes(): at for at, row in enumerate(patterns.stops)} if case.pattern_rule and not own else {}

    trains = np.zeros((len(periods), len(patterns)))
    rows_seen: dict[tuple[int, int], int] = {}
    cells = zip(table.cells("period"), table.cells("pattern"), _counts(table), strict=True)
    for position, (period_cell, pattern_cell, count) in enumerate(cells):
        period = _position(table, position, periods, period_cell)
        given = stops[position]
        # Under a rule the stops are enough, whatever else the plan calls the pattern.
        alike = None if given is None else by_stops.get(given.tobytes())
        by_id = alike is None or pattern_cell in pattern_ids
        pattern = _position(table, position, pattern_ids, pattern_cell) if by_id else alike
        if period is None or pattern is None:
            continue
        if (first := rows_seen.setdefault((period, pattern), position)) != position:
            faults.add(table.fault(f"this service is in row {table.rows[first].number} too", position, "pattern"))
        if given is not None and not np.array_equal(given, patterns.stops[pattern]):
            message = f"{'an earlier row' if own else 'the case'} gives pattern {patterns.ids[pattern]} other stops"
            advice = "" if alike is None else f"; these are the stops of pattern {patterns.ids[alike]}"
            faults.add(table.fault(message + advice, position, "stops"))
        trains[period, pattern] = count
    if trains.sum() > limits.MAX_TRAINS:
        faults.add(table.sheet.fault(f"a plan has at most {limits.MAX_TRAINS:,} trains, found {trains.sum():,.0f}"))
    faults.raise_any()
    return Plan(case, trains, own)


def _find_plan(sheet: Sheet, periods: KnownNames) -> Layout:
    layout = find_layout(sheet, _COLUMNS, ["stops"], periods)
    if missing := [name for name in _COLUMNS if name not in layout.columns]:
        raise NoTableError(sheet.fault(f"the column '{missing[0]}' is missing", layout.header.number))
    return layout


def _position(table: Records, row: int, known: KnownNames, cell: Cell) -> int | None:
    if (position := known.find(cell)) is None:
        table.faults.add(table.fault(known.unknown(cell), row, known.kind))
    return position


def _counts(table: Records) -> list[float]:
    (counts,) = table.numbers("trains")
    for position, count in enumerate(counts):
        if not np.isnan(count) and (problem := number_problem(count, whole=True)):
            table.faults.add(table.fault(problem, position, "trains"))
            counts[position] = 0
    return counts


def _stops(table: Records, row: int, text: str, stations: KnownNames) -> Bools | None:
    """Where a row says that its trains stop, or None if it does not say, or names an unknown station."""
    names = split_names(text)
    unknown = [name for name in names if name not in stations]
    for name in unknown:
        table.faults.add(table.fault(stations.unknown(name), row, "stops"))
    return (
        np.isin(range(len(stations)), [stations.find(name) or 0 for name in names]) if names and not unknown else None
    )


def _own_patterns(
    table: Records, stops: list[Bools | None], rule: PatternRule, stations: KnownNames
) -> Patterns | None:
    if table.rows and "stops" not in table:
        message = "the column 'stops' is missing; this case makes its patterns by rule, so a plan must give their stops"
        raise InputError(table.sheet.fault(message, table.layout.header.number))
    found: dict[str, tuple[str, Bools]] = {}
    ids = table.ids("pattern")
    for position, (pattern, given) in enumerate(zip(ids, stops, strict=True)):
        if pattern and given is not None and name_key(pattern) not in found:
            found[name_key(pattern)] = pattern, given
            for station in np.flatnonzero(rule.always_stop & ~given).tolist():
                table.faults.add(
                    table.fault(f"skips {stations.names[station]}, where every train stops", position, "stops")
                )
    for position, (pattern, text) in enumerate(zip(ids, table.texts("stops"), strict=True)):
        if not pattern:
            table.faults.add(table.fault("must not be empty", position, "pattern"))
        elif name_key(pattern) not in found and not split_names(text):
            table.faults.add(table.fault("expected the stations where it stops, split by |", position, "stops"))
    if len(found) > limits.MAX_PATTERNS:
        table.faults.add(table.sheet.fault(f"the limit is {limits.MAX_PATTERNS:,} patterns"))
    table.faults.raise_any()
    # Patterns are numbered as they are made, and listed by period. This puts them back in their order.
    ordered = sorted(found.values(), key=lambda pattern: natural_order(pattern[0]))
    return rule.priced(np.array([row for _, row in ordered]), [name for name, _ in ordered]) if found else None
