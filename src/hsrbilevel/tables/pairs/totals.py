"""Telling totals from freight by their arithmetic. A station of the line is never one."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import TypeVar

from hsrbilevel.tables.headers import is_total, may_be_total
from hsrbilevel.tables.known_names import KnownNames

# A station of the line is its position, and any other cell is its text.
End = int | str
Pair = tuple[End, End]
Label = TypeVar("Label", bound=Hashable)

# Printed totals are sums of figures that have since been rounded.
ROUNDING = 0.01
# Subtotals and a grand total may share one label, and then add up to a multiple of the table.
MULTIPLES = (1, 2, 3)


def parts_under(label: Label, groups: Collection[Mapping[Label, float]], *, is_named: bool) -> list[list[float]]:
    """What the label adds up in each group, or nothing if it is not the sum of the others in all of them."""
    tolerance = ROUNDING if is_named else ROUNDING / 2 if sum(label in values for values in groups) > 1 else 1e-9
    found = []
    for values in groups:
        parts = [value for other, value in values.items() if other != label and value]
        if label not in values:
            if len(parts) > 1 and not is_named:
                return []
        elif not any(
            math.isclose(values[label], times * sum(parts), rel_tol=tolerance)
            for times in MULTIPLES[: 1 + 2 * is_named]
        ):
            return []
        elif parts:
            found.append(parts)
    return found


def total_pairs(sums: Mapping[Pair, float], stations: KnownNames) -> set[Pair]:
    """The pairs that are totals: one end is called so, or adds up the others, or is left empty in a row that does."""
    odd = {end for pair in sums for end in pair if isinstance(end, str)}
    if not odd:
        return set()
    totals = {pair for pair in sums if any(isinstance(end, str) and is_total(end) for end in pair)}
    full = {pair: value for pair, value in sums.items() if pair not in totals and "" not in pair}
    for side in (0, 1):
        groups: defaultdict[End, dict[End, float]] = defaultdict(dict)
        for pair, value in full.items():
            if isinstance(pair[1 - side], int):
                groups[pair[1 - side]][pair[side]] = value
        for label in odd & {end for values in groups.values() for end in values}:
            if _adds_up_its_side(str(label), list(groups.values()), stations):
                totals |= {pair for pair in sums if pair[side] == label}
    return totals | _rows_that_add_up({pair: value for pair, value in sums.items() if pair not in totals})


def _adds_up_its_side(label: str, groups: list[dict[End, float]], stations: KnownNames) -> bool:
    is_named = may_be_total(label)
    if is_named and not any(values.get(label) for values in groups):
        return True
    parts = parts_under(label, groups, is_named=is_named)
    if is_named or len(parts) > 1:
        return bool(parts) and (is_named or not stations.resembles(label))
    return any(len(each) > 1 for each in parts) and not stations.resembles(label)


def _rows_that_add_up(sums: Mapping[Pair, float]) -> set[Pair]:
    """Among the pairs that lack an end or name no station, those that hold the sum of an end or of the whole table."""
    full = {pair: value for pair, value in sums.items() if "" not in pair}
    whole = sum(full.values())
    last = {
        pair
        for pair, value in full.items()
        if all(isinstance(end, str) for end in pair) and len(full) > 2 and math.isclose(2 * value, whole, rel_tol=1e-6)
    }
    full = {pair: value for pair, value in full.items() if pair not in last}
    by_end = [sums_by_end(full, side) for side in (0, 1)]
    agreeing = set()
    for pair, value in sums.items():
        if "" in pair:
            side = int(pair[0] == "")
            is_an_end = isinstance(pair[side], int) or pair[side] in by_end[side]
            if is_a_sum(value, [by_end[side].get(pair[side], 0.0)] if is_an_end else sums_within(full), ROUNDING / 2):
                agreeing.add(pair)
    # One row that lacks its destination, and repeats the only other figure of its origin, proves nothing.
    if not any(map(sums.__getitem__, agreeing)):
        return last
    if len(agreeing) == 1:
        ((origin, destination),) = agreeing
        parts = [pair for pair, value in full.items() if value and (pair[0] == origin or pair[1] == destination)]
        agreeing = set() if len(parts) == 1 else agreeing
    return last | agreeing


def sums_by_end(sums: Mapping[Pair, float], side: int) -> dict[End, float]:
    by_end: defaultdict[End, float] = defaultdict(float)
    for pair, value in sums.items():
        by_end[pair[side]] += value
    return by_end


def sums_within(sums: Mapping[Pair, float]) -> list[float]:
    """All that a total could be: the sum of the table, or that of one origin or destination."""
    whole = sum(sums.values())
    return [*(times * whole for times in MULTIPLES), *sums_by_end(sums, 0).values(), *sums_by_end(sums, 1).values()]


def is_a_sum(value: float, sums: Iterable[float], tolerance: float = ROUNDING) -> bool:
    return any(math.isclose(value, each, rel_tol=tolerance) for each in sums)
