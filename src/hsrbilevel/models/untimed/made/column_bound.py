"""A bound for made patterns under shared-hold, by column generation.

A column is one train: its stops, its load as the operator would choose it, and its tariff. It loses its cost, and what
its freight pays below the top tariff. Any prices on the pairs and the stations prove a least loss, by Lagrangian
relaxation, once the train that gains most at those prices is known. The linear programme only proposes prices.
"""

from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from hsrbilevel._core import stops as kernel
from hsrbilevel.common.frozen import Bools, Floats
from hsrbilevel.common.linear import release
from hsrbilevel.common.workers import Workers
from hsrbilevel.models.untimed.made.fleet import Fleet

MOST_OPTIONAL_STOPS = 26
MOST_TIERS = 4
SMOOTHING = 0.8  # the share of the best prices so far in the next that are tried
LEAST_WORK = 7_000  # by pairs squared: the first prices prove nothing, so less would be wasted
WORK_TO_REFUTE = 1e9
WORK_BY_PIVOT_AND_ROW = 60


class Tiers(NamedTuple):
    """The best paid first. The last has room for every train."""

    shortfall: Floats  # of its tariff from the top one
    room: Floats


def least_loss(fleet: Fleet, known: Bools, known_loss: float, work: float, workers: Workers) -> float:
    """Of any plan. The trains with the stops `known` lose no more than `known_loss`."""
    if not _is_small(fleet) or not fleet.stop_cost or work < LEAST_WORK * np.count_nonzero(fleet.mean_holds) ** 2:
        return 0.0
    left_for_trains = known_loss - fleet.stop_cost * fleet.least_extra_stops
    most_trains = int(min(left_for_trains / max(fleet.train_cost, 1e-9 * known_loss), len(fleet.slots)))
    tiers = _tiers(fleet, len(known))
    in_stops = replace(fleet, train_cost=fleet.train_cost / fleet.stop_cost, stop_cost=1.0)
    generator = _Generator(
        in_stops, tiers._replace(shortfall=tiers.shortfall / fleet.stop_cost), max(most_trains, len(known)), workers
    )
    return fleet.stop_cost * workers.run(lambda: generator.prove(known, known_loss / fleet.stop_cost - 0.5, work))


def cannot_fit(fleet: Fleet, workers: Workers) -> bool:
    """With free trains and stops, any loss is that of freight which no train takes."""
    if not _is_small(fleet):
        return False
    generator = _Generator(
        replace(fleet, train_cost=0.0, stop_cost=0.0), Tiers(np.zeros(1), np.full(1, np.inf)), len(fleet.slots), workers
    )
    return workers.run(lambda: generator.prove(np.ones((1, len(fleet.always)), dtype=bool), 0.5, WORK_TO_REFUTE)) > 0.5


def _is_small(fleet: Fleet) -> bool:
    return bool((~fleet.always).sum() <= MOST_OPTIONAL_STOPS and len(fleet.always) < 64)


def _tiers(fleet: Fleet, trains: int) -> Tiers:
    """Those that the known plan uses, or the first few of them and the last."""
    tariffs, first = np.unique(-fleet.tariffs[:trains], return_index=True)
    kept = np.unique(np.linspace(0, len(first) - 1, MOST_TIERS).round().astype(int))
    return Tiers(tariffs[kept] - tariffs[0], np.diff(first[kept], append=np.inf))


@dataclass
class _Generator:
    """A stop costs 1, or nothing. Rows are the pairs, the stations, the tiers and the number of trains."""

    fleet: Fleet
    tiers: Tiers
    most_trains: int
    workers: Workers

    def __post_init__(self) -> None:
        fleet = self.fleet
        self._pairs = np.nonzero(fleet.mean_holds)
        self._holds, self._train_cost = fleet.mean_holds[self._pairs], fleet.train_cost
        self._loss_by_hold = self.tiers.shortfall[:, None, None] * fleet.hold_km
        self._least = np.concatenate([np.ones(len(self._holds)), np.where(fleet.always, 0, fleet.least_stops)])
        self._most = np.concatenate(
            [np.full(len(self._holds), np.inf), np.where(fleet.always, np.inf, fleet.max_stops)]
        )

    def prove(self, known: Bools, enough: float, work: float) -> float:
        """The least loss, as far as the work goes or until it is `enough`."""
        highs, priced = self._master(), len(self._least)
        best, centre, smoothing, promising = -np.inf, np.zeros(priced), 0.0, np.unique(known, axis=0)
        while work > 0 and not self.workers.halt[0] and self._rounded_up(best) < enough:
            highs.run()
            if highs.getModelStatus().name != "kOptimal":
                break
            info, duals = highs.getInfo(), np.array(highs.getSolution().row_dual)
            if self._rounded_up(info.objective_function_value) <= self._rounded_up(best) + 1e-3:
                break
            prices = smoothing * centre + (1 - smoothing) * duals[:priced]
            prices = np.where(np.isinf(self._most), prices.clip(0), prices)
            bound, trains, spent = self._price(prices, promising, work)
            work -= spent + WORK_BY_PIVOT_AND_ROW * len(duals) * (info.simplex_iteration_count + 50)
            if bound > best:
                best, centre = bound, prices
            promising = np.unique(np.vstack([known, *(stops for stops, _ in trains)]), axis=0)
            added = sum(self._add_columns(highs, duals, tier, *each) for tier, each in enumerate(trains))
            if not added and not smoothing:
                break
            smoothing = SMOOTHING if added else max(smoothing - 0.2, 0)
        release(highs)
        return self._rounded_up(best)

    def _rounded_up(self, stops: float) -> float:
        """With one tier the loss is a cost, of whole trains and whole stops."""
        if not np.isfinite(stops):
            return 0.0
        stops -= 1e-6 + 1e-9 * abs(stops)
        if len(self.tiers.room) == 1:
            trains = self._train_cost * np.arange(self.fleet.least_trains, self.most_trains + 1)
            stops = float(
                (trains + np.ceil(stops - trains).clip(self.fleet.stop_cost * self.fleet.least_extra_stops)).min()
            )
        return stops

    def _master(self) -> Any:
        """At first each pair and station can only be served by a dear artificial column."""
        highs = import_module("highspy").Highs()
        for name, value in {"output_flag": False, "threads": 1, "presolve": "off", "simplex_strategy": 4}.items():
            highs.setOptionValue(name, value)
        least = np.concatenate([self._least, np.zeros(len(self.tiers.room)), [self.fleet.least_trains]])
        most = np.concatenate([self._most, self.tiers.room, [self.most_trains]])
        highs.addRows(len(least), least, most, 0, np.zeros(len(least), np.int32), np.zeros(0, np.int32), np.zeros(0))
        by_pair = 3 + self._holds * (len(self.fleet.always) + self._train_cost + self._loss_by_hold[-1][self._pairs])
        cost = np.concatenate([by_pair, np.full(len(least) - len(by_pair), 3 + self._train_cost)])
        rows = np.arange(len(least), dtype=np.int32)
        highs.addCols(len(rows), cost, 0 * cost, cost + np.inf, len(rows), rows, rows, np.ones(len(rows)))
        return highs

    def _price(self, prices: Floats, promising: Bools, work: float) -> tuple[float, list[tuple[Bools, Floats]], int]:
        """The least loss that the prices prove; each tier's best trains; and the work."""
        fleet, by_hold = self.fleet, np.zeros_like(self.fleet.mean_holds)
        by_hold[self._pairs] = prices[: len(self._holds)] / self._holds
        stop_cost = np.where(fleet.always, 0, fleet.stop_cost - prices[len(self._holds) :])
        size, always, tried = fleet.mean_holds.clip(max=1), fleet.always.astype(np.int64), promising.astype(np.int64)
        found = [
            kernel.best_trains(by_hold - loss, size, stop_cost, always, tried, -np.inf, int(work), self.workers.halt)
            for loss in self._loss_by_hold
        ]
        room = np.diff(np.cumsum(self.tiers.room).clip(max=self.most_trains), prepend=0).astype(np.int64)
        gains = np.repeat([each[0] for each in found], room) - self._train_cost
        gained = gains[: fleet.least_trains].sum() + gains[fleet.least_trains :].clip(0).sum()
        bound = (prices * np.where(prices >= 0, self._least, self._most)).sum() - gained
        return float(bound), [each[1:3] for each in found], sum(each[3] for each in found)

    def _add_columns(self, highs: Any, duals: Floats, tier: int, stops: Bools, carried: Floats) -> int:
        """Those that the programme's own prices favour."""
        extra = stops & ~self.fleet.always
        cost = (
            self._train_cost
            + self.fleet.stop_cost * extra.sum(axis=1)
            + (carried * self._loss_by_hold[tier]).sum(axis=(1, 2))
        )
        in_tier = np.tile(np.append(np.arange(len(self.tiers.room)) == tier, 1), (len(stops), 1))
        entries = np.hstack([carried[:, self._pairs[0], self._pairs[1]] / self._holds, extra, in_tier])
        pays = cost - (entries * duals).sum(axis=1) < -1e-6
        cost, entries = cost[pays], entries[pays]
        column, row = np.nonzero(entries > 1e-8)
        starts = np.searchsorted(column, np.arange(len(cost))).astype(np.int32)
        highs.addCols(
            len(cost), cost, 0 * cost, cost + np.inf, len(row), starts, row.astype(np.int32), entries[column, row]
        )
        return len(cost)
