"""Makes the genetic algorithm's plans feasible, a whole population at a time."""

import numpy as np

from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.constraints import breaches
from hsrbilevel.models.untimed.problem import Problem

ROUNDS = 4


class Repair:
    """Removes trains for Eq. (11) and (13), and adds or exchanges trains for Eq. (12)."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        case = problem.case
        self._problem, self._case, self._rng = problem, case, rng
        self._stops = case.patterns.stops.astype(np.float64)
        ends, self._needed = problem.distinct_needs
        self._serves = (np.einsum("ki,gi->kg", ends, self._stops) == 2).astype(np.float64)
        self._helps = self._serves * problem.most_trains.any(axis=0)
        self._required = case.min_trains.sum(axis=0)
        self._period_room = (case.period_limit - case.min_trains.sum(axis=1)).clip(0)
        self._station_room = (case.stations.max_stops - np.einsum("g,gi->i", self._required, self._stops)).clip(0)

    def __call__(self, plans: Ints, workers: Workers) -> tuple[Ints, Bools]:
        """The repaired plans, and which of them are feasible."""
        case = self._case
        plans = np.maximum(np.minimum(plans, self._problem.most_trains), case.min_trains)
        self._thin_periods(plans)
        self._thin_stations(plans)
        for _ in range(ROUNDS):
            short = np.flatnonzero(self._lacking(_fleets(plans)).any(axis=1))
            if not len(short):
                break
            plans[short] = self._serve_demand(plans[short], workers)
        return plans, breaches(case, plans).none & ~self._lacking(_fleets(plans)).any(axis=1)

    def _lacking(self, fleets: Ints) -> Bools:
        lacking: Bools = np.einsum("ng,kg->nk", fleets * self._case.hold_t, self._serves) < self._needed
        return lacking

    def _full(self, fleets: Ints, spare: int = 0) -> Bools:
        """Plans × stations: those with no stop to spare, or, with `spare` at -1, with too many."""
        full: Bools = np.einsum("ng,gi->ni", fleets, self._stops) + spare >= self._case.stations.max_stops
        return full

    def _draw(self, weights: Floats | Ints | Bools) -> tuple[Ints, Bools]:
        """For each row, a column drawn in proportion to its weight; and whether the row had any weight."""
        totals = weights.cumsum(axis=1)
        whole = totals[:, -1]
        return (totals > (self._rng.random(len(whole)) * whole)[:, None]).argmax(axis=1), whole > 0

    def _thin_periods(self, plans: Ints) -> None:
        case = self._case
        plan, period = np.nonzero(np.einsum("npg->np", plans) > case.period_limit)
        if len(plan):
            least = case.min_trains[period]
            plans[plan, period] = least + self._keep(plans[plan, period] - least, self._period_room[period])

    def _thin_stations(self, plans: Ints) -> None:
        case, fleets = self._case, _fleets(plans)
        crowded = np.flatnonzero(self._full(fleets, -1).any(axis=0))
        for station in crowded[np.argsort(self._station_room[crowded], kind="stable")]:
            stopping = case.patterns.stops[:, station]
            over = np.flatnonzero(fleets @ stopping > case.stations.max_stops[station])
            if len(over):
                spare = (plans[over] - case.min_trains) * stopping
                kept = self._keep(spare.reshape(len(over), -1), np.full(len(over), int(self._station_room[station])))
                plans[over] += kept.reshape(spare.shape) - spare
                fleets[over] = _fleets(plans[over])

    def _keep(self, counts: Ints, room: Ints) -> Ints:
        """Thin each row to its room, evenly: a comb of equally spaced teeth, at a random offset, picks the trains."""
        totals = counts.cumsum(axis=1)
        whole = np.maximum(totals[:, -1:], 1)
        kept: Ints = (totals * np.minimum(room[:, None], whole) + self._rng.integers(whole)) // whole
        kept[:, 1:] = kept[:, 1:] - kept[:, :-1]
        return kept

    def _serve_demand(self, plans: Ints, workers: Workers) -> Ints:
        """Train by train, serve as many short pairs as possible. Where no train can be added, one makes way."""
        case = self._case
        fleets, leaving = _fleets(plans), np.einsum("npg->np", plans)
        active = np.arange(len(plans))
        for _ in range(int(min(case.period_limit.sum(), 2 * self._needed.max() / case.hold_t.min() + 8))):
            lacking = self._lacking(fleets[active])
            is_short = lacking.any(axis=1)
            active = active[is_short]
            if not len(active) or workers.stopped:
                break
            helps = np.einsum("nk,kg->ng", lacking[is_short], self._helps)
            behind = helps.max(axis=1, keepdims=True) - helps
            pattern, _ = self._draw((behind == 0) & (helps > 0))
            in_the_way = self._full(fleets[active]) & case.patterns.stops[pattern]
            has_room = plans[active, :, pattern] < self._problem.most_trains.T[pattern]
            period, adds = self._draw(has_room & (leaving[active] < case.period_limit))
            blocked = (in_the_way.any(axis=1) | ~adds).nonzero()[0]
            if len(blocked):
                # The train that makes way frees every full station, and is one that helps little.
                frees = np.einsum("ni,gi->ng", in_the_way[blocked], 1 - self._stops) == 0
                loser, found = self._draw((fleets[active[blocked]] - self._required) * frees * (behind[blocked] + 0.01))
                swaps, loser = blocked[found], loser[found]
                freed, _ = self._draw(plans[active[swaps], :, loser] - case.min_trains.T[loser])
                self._change(plans, fleets, leaving, (active[swaps], freed, loser), -1)
                fits_there = has_room[swaps, freed]
                period[swaps[fits_there]] = freed[fits_there]
                adds[swaps] |= fits_there
                adds[blocked[~found]] = False
            self._change(plans, fleets, leaving, (active[adds], period[adds], pattern[adds]), 1)
        return plans

    @staticmethod
    def _change(plans: Ints, fleets: Ints, leaving: Ints, at: tuple[Ints, Ints, Ints], trains: int) -> None:
        plan, period, pattern = at
        plans[at] += trains
        fleets[plan, pattern] += trains
        leaving[plan, period] += trains


def _fleets(plans: Ints) -> Ints:
    """Plans × patterns. It is quicker than `sum` over a short axis."""
    fleets: Ints = np.einsum("npg->ng", plans)
    return fleets
