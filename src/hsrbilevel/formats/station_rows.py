"""Bringing a list of stations or of sections to one form: a row for each station, and no totals."""

import math
import re
from itertools import pairwise

from hsrbilevel.common.errors import InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.formats.station_columns import CHAINAGE
from hsrbilevel.tables.cells import Cell, Row, cell_text, shown
from hsrbilevel.tables.headers import heads, is_total, may_be_total
from hsrbilevel.tables.layout import note_left_out
from hsrbilevel.tables.name_lists import pairs_in
from hsrbilevel.tables.records import Records
from hsrbilevel.tables.words.phrases import phrase

# Sums of decimals such as 0.1 leave dust in the last digits.
KM_DIGITS = 9


def convert_chainage(table: Records, measures: list[str]) -> bool:
    """Turn posts such as K139+500 into 139.5, and say whether there were any."""
    found = False
    for column in (table.layout.columns[name] for name in measures):
        for at, row in enumerate(table.rows):
            if post := re.fullmatch(CHAINAGE, name_key(cell_text(row.cell(column)))):
                table.rows[at] = _with_cell(row, column, round(float(post[1]) + float(post[2]) / 1000, KM_DIGITS))
                found = True
    return found


def drop_totals(table: Records, figures: list[float]) -> None:
    """A total repeats the last post, or adds up the lengths above it. A station called All does neither."""
    names, kept, totals = table.texts("station"), list[int](), list[int]()
    are_sections = "origin" in table or sum(map(bool, map(pairs_in, names))) == len(names) - 1 > 1
    for at, name in enumerate(names):
        above = [figures[each] for each in kept if not math.isnan(figures[each])] or [math.nan]
        since = [figures[each] for each in kept if each > max(totals, default=-1) and not math.isnan(figures[each])]
        posts = (above[-1], abs(above[-1] - above[0]))
        # Posts of 0, 120 and 190 km may be followed by one of 310.
        sums = (sum(above), sum(since)) if "post" not in table and (are_sections or "km" not in table) else ()
        adds_up = any(math.isclose(figures[at], each, rel_tol=1e-3) for each in (*posts, *sums))
        is_no_section = are_sections and (name == "" if "origin" in table else not pairs_in(name))
        is_last_total = is_total(name) and (at == len(names) - 1 or math.isnan(figures[at]))
        (totals if is_last_total or (adds_up and (may_be_total(name) or is_no_section)) else kept).append(at)
    note_left_out(table.sheet, [], [table.rows[at] for at in totals])
    table.rows = [table.rows[at] for at in kept]


def part_sections(table: Records) -> None:
    """Where each name is a section, as A-B is, give its two ends a column each."""
    ways, heading = list(map(pairs_in, table.texts("station"))), table.layout.label("station")
    if "origin" in table or 2 * sum(map(bool, ways)) <= len(ways):
        return
    ways = [pairs or [("", name)] for pairs, name in zip(ways, table.texts("station"), strict=True)]
    # A name may hold a hyphen itself, so a section is cut where it meets its neighbours.
    starts, ends = ([{name_key(pair[side]) for pair in pairs} for pairs in ways] for side in (0, 1))
    chosen = [
        max(pairs, key=lambda pair: (name_key(pair[0]) in before) + (name_key(pair[1]) in after))
        for pairs, before, after in zip(ways, [set(), *ends], [*starts[1:], set()], strict=False)
    ]
    links = [name_key(one[1]) == name_key(other[0]) for one, other in pairwise(chosen)]
    is_said = phrase(heading).has("length", "pair") or all(re.search("[>→]", text) for text in table.texts("station"))
    if all(links) or is_said or (any(links) and not heads(heading, "station")):
        for position in (at for at, (start, _) in enumerate(chosen) if not start):
            raise InputError(table.fault("expected a section such as A-B, as in the other rows", position, "station"))
        columns = table.layout.columns
        columns["origin"] = max(len(row.cells) for row in [table.layout.header, *table.rows])
        table.layout.header = _with_cell(table.layout.header, columns["origin"], heading)
        table.rows = [
            _with_cell(_with_cell(row, columns["origin"], start), columns["station"], end)
            for row, (start, end) in zip(table.rows, chosen, strict=True)
        ]


def begin_with_origin(table: Records, measure: str) -> None:
    """Turn rows of sections, from and to, into rows of stations."""
    starts, ends, columns = table.texts("origin"), table.texts("station"), table.layout.columns
    for position, (end, start) in enumerate(zip(ends, starts[1:], strict=False), start=1):
        if name_key(start) != name_key(end):
            message = f"each section must start where the last one ended, at {shown(end)}"
            table.faults.add(table.fault(message, position, "origin"))
    post = table.cells("first_post")[0] if "first_post" in table else 0.0 if measure == "post" else ""
    first = _with_cell(Row(table.rows[0].number, []), columns["station"], starts[0])
    table.rows.insert(0, _with_cell(first, columns[measure], post))


def _with_cell(row: Row, column: int, cell: Cell) -> Row:
    return Row(row.number, [cell if at == column else row.cell(at) for at in range(max(len(row.cells), column + 1))])
