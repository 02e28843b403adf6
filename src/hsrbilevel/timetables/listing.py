"""What any reader of timetables finds, and how a table's cells give times."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache

from hsrbilevel.common.errors import InputError
from hsrbilevel.tables.cells import Cell, Faults, is_blank
from hsrbilevel.tables.times import minutes_in
from hsrbilevel.timetables.runs import Corridor, Run, Trip, runs_of

# A date or a mark for the next day says nothing that the order of the calls does not.
_DAY_MARKS = r"^(?:[0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}[ T]?|[0-9] days?,? |次日|翌日?)| ?\(?\+[1-3]\)?$"
_NO_TIME = ("始发站", "终点站", "始发", "终到", "通过", "レ", "pass", "na", "n/a", "nan", "null")


@dataclass
class Listing:
    """`off_line` has the names of other stations, each with the first row that holds it. `left_out` counts
    trains by the reason, and `day` is that of a feed."""

    trips: list[Trip] = field(default_factory=list)
    off_line: dict[str, int] = field(default_factory=dict)
    left_out: Counter[str] = field(default_factory=Counter)
    day: str = ""
    notes: list[str] = field(default_factory=list)


def all_runs(trips: list[Trip], corridor: Corridor) -> list[list[Run]]:
    """By trip. Raises InputError with the faults of them all."""
    runs, faults = [], Faults()
    for trip in trips:
        try:
            runs.append(runs_of(trip, corridor))
        except InputError as error:
            faults.add(error.faults[0])
    faults.raise_any()
    return runs


@lru_cache(maxsize=8192)
def time_in(cell: Cell) -> int | None:
    """Also from 815, 0815, 08.15, 00:10+1 and a time with its date."""
    if not isinstance(cell, str) or not cell:
        return minutes_in(cell) if cell != "" else None
    if (minutes := minutes_in(cell)) is not None:
        return minutes
    bare = re.sub(_DAY_MARKS, "", cell) or "00:00" * (len(cell) > 7)
    return minutes_in(re.sub(r"^([0-4][0-9]|[0-9](?!\.))\.?([0-5][0-9])$", r"\1:\2", bare))


def has_no_time(cell: Cell) -> bool:
    """Whether the cell is empty, or holds only a mark such as --:--, | or ↓."""
    if not isinstance(cell, str):
        return False
    return is_blank(cell) or not any(map(str.isalnum, cell)) or cell.lower() in _NO_TIME
