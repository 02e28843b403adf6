"""A timed result's tables, gathered by train and by product for the page and the terminal."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from hsrbilevel.common.frozen import Floats
from hsrbilevel.common.phrases import counted
from hsrbilevel.common.table import Table
from hsrbilevel.results.result import Result

WON = ("on_freight_trains_t", "on_passenger_trains_t")
LOST = ("lost_late_t", "lost_price_t", "lost_room_t")
WHY_LOST = (
    "Freight is lost for lateness where no train is on time, for price as far as even empty trains would lose it, "
    "and otherwise for room: full holds and crowding."
)


class Visit(NamedTuple):
    """A row of the schedule, from `station` on."""

    station: str
    arrival: str
    departure: str
    call: str
    loaded_t: float
    unloaded_t: float
    aboard_t: float


class Run(NamedTuple):
    """A freight train that has a path."""

    train: str
    period: str
    pattern: str
    visits: list[Visit]

    @property
    def leaves(self) -> str:
        return self.visits[0].departure

    @property
    def arrives(self) -> str:
        return self.visits[-1].arrival


def freight_runs(result: Result) -> list[Run]:
    """In the order of the table `freight_trains`, which is that of dispatch."""
    rows = zip(*(result.schedule[name].tolist() for name in (*Run._fields[:3], *Visit._fields)), strict=True)
    by_train = groupby(rows, lambda row: row[:3])
    return [Run._make((*train, [Visit(*row[3:]) for row in visits])) for train, visits in by_train]


def fates(market: Table) -> Floats:
    """The market's rows × the tonnes won, in two ways, and lost, in three."""
    return np.column_stack([market[name] for name in (*WON, *LOST)])


def fates_by_product(market: Table, products: tuple[str, ...]) -> dict[str, Floats]:
    """Of the products that have demand."""
    tonnes = fates(market)
    return {name: tonnes[rows].sum(axis=0) for name in products if (rows := market["product"] == name).any()}


def product_rows(result: Result) -> Iterator[list[str]]:
    """Each product's name, demand, share won and fates; then those of all, if there are several."""
    assert result.case.timing is not None
    rows = list(fates_by_product(result.market, result.case.timing.products.names).items())
    for name, tonnes in [*rows, ("All products", fates(result.market).sum(axis=0))] if len(rows) > 1 else rows:
        share = tonnes[: len(WON)].sum() / (tonnes.sum() or 1)
        yield [name, f"{tonnes.sum():,.1f}", f"{share:.0%}", *(f"{each:,.1f}" for each in tonnes)]


def what_trains_add(result: Result, digits: int) -> str:
    """The plan against the passenger trains' holds alone, as a sentence; or nothing, if either has no profit."""
    alone, currency = result.profit_without_trains, result.case.currency
    if alone is None or result.profit is None:
        return ""
    earned = f"{alone:,.{digits}f} {currency}" if alone else "nothing"
    if not result.trains:
        return f"No freight train runs, and the passenger trains' holds alone earn {earned}."
    added = result.profit - alone
    change = f"{abs(added):,.{digits}f} {currency} {'less' if added < 0 else 'more'}"
    trains = counted(result.trains, "freight train")
    return f"The passenger trains' holds alone would earn {earned}. With {trains}, the plan earns {change}."


def trains_without_path(result: Result) -> str:
    """A sentence, or nothing if every train has one."""
    blocked = (result.trains or 0) - len(set(result.schedule["train"].tolist()))
    if result.case.timing is None or not blocked:
        return ""
    which = "The plan's only train" if result.trains == 1 else f"Of the plan's {result.trains:,} trains, {blocked:,}"
    return f"{which} {'has' if blocked == 1 else 'have'} no path, so it has no profit."
