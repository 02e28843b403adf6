"""Makes the genetic algorithm's plans feasible, a whole population at a time."""

import numpy as np

from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.constraints import breaches
from hsrbilevel.models.untimed.assignment.corridor import first_alike
from hsrbilevel.models.untimed.problem import Problem

ROUNDS = 4


class Repair:
    """Removes trains for Eq. (11) and (13), and adds or exchanges trains for Eq. (12)."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        case = problem.case
        self._problem, self._case, self._rng = problem, case, rng
        self._stops = case.patterns.stops.astype(np.float64)
        origins, destinations = np.nonzero(problem.needed)
        serves = (case.patterns.stops[:, origins] & case.patterns.stops[:, destinations]).T
        # Of the pairs that the same patterns serve, only the neediest counts.
        kept, alike = np.unique(first_alike([serves]), return_inverse=True)
        self._needed = np.zeros(len(kept))
        np.maximum.at(self._needed, alike, problem.needed[origins, destinations])
        self._serves = serves[kept].astype(np.float64)

    def __call__(self, plans: Ints, workers: Workers) -> tuple[Ints, Bools]:
        """The repaired plans, and which of them are feasible."""
        case = self._case
        plans = np.maximum(np.minimum(plans, self._problem.most_trains), case.min_trains)
        self._thin_periods(plans)
        self._thin_stations(plans)
        for _ in range(ROUNDS):
            short = np.flatnonzero(self._lacking(plans.sum(axis=1)).any(axis=1))
            if not len(short):
                break
            plans[short] = self._serve_demand(plans[short], workers)
        return plans, breaches(case, plans).none & ~self._lacking(plans.sum(axis=1)).any(axis=1)

    def _lacking(self, fleets: Ints) -> Bools:
        lacking: Bools = np.einsum("ng,kg->nk", fleets * self._case.hold_t, self._serves) < self._needed
        return lacking

    def _draw(self, weights: Floats | Ints | Bools) -> tuple[Ints, Bools]:
        """For each row, a column drawn in proportion to its weight; and whether the row had any weight."""
        totals: Floats = np.cumsum(weights, axis=1, dtype=np.float64)
        drawn = (totals <= self._rng.random((len(totals), 1)) * totals[:, -1:]).sum(axis=1)
        return drawn.clip(max=totals.shape[1] - 1), totals[:, -1] > 0

    def _thin_periods(self, plans: Ints) -> None:
        case = self._case
        plan, period = np.nonzero(plans.sum(axis=2) > case.period_limit)
        spare = plans[plan, period] - case.min_trains[period]
        room = (case.period_limit - case.min_trains.sum(axis=1)).clip(0)[period]
        plans[plan, period] = case.min_trains[period] + self._keep(spare, room)

    def _thin_stations(self, plans: Ints) -> None:
        case = self._case
        fixed = np.einsum("g,gi->i", case.min_trains.sum(axis=0), self._stops)
        room = (case.stations.max_stops - fixed).clip(0)
        for station in np.argsort(room, kind="stable"):
            stopping = case.patterns.stops[:, station]
            over = np.flatnonzero(plans.sum(axis=1)[:, stopping].sum(axis=1) > case.stations.max_stops[station])
            if len(over):
                spare = (plans[over] - case.min_trains) * stopping
                kept = self._keep(spare.reshape(len(over), -1), np.full(len(over), int(room[station])))
                plans[over] += kept.reshape(spare.shape) - spare

    def _keep(self, counts: Ints, room: Ints) -> Ints:
        """Thin each row to its room, evenly: a comb of equally spaced teeth, at a random offset, picks the trains."""
        totals = np.cumsum(counts, axis=1)
        whole = totals[:, -1:].clip(1)
        offset = self._rng.integers(whole)
        kept: Ints = np.diff((totals * np.minimum(room[:, None], whole) + offset) // whole, prepend=0)
        return kept

    def _serve_demand(self, plans: Ints, workers: Workers) -> Ints:
        """Train by train, serve as many short pairs as possible. Where no train can be added, one makes way."""
        case = self._case
        fleets, leaving = plans.sum(axis=1), plans.sum(axis=2)
        active = np.arange(len(plans))
        for _ in range(int(min(case.period_limit.sum(), 2 * self._needed.max() / case.hold_t.min() + 8))):
            lacking = self._lacking(fleets[active])
            active, lacking = active[lacking.any(axis=1)], lacking[lacking.any(axis=1)]
            if not len(active) or workers.stopped:
                break
            helps = np.einsum("nk,kg->ng", lacking, self._serves) * self._problem.most_trains.any(axis=0)
            pattern, _ = self._draw((helps == helps.max(axis=1, keepdims=True)) & (helps > 0))
            full = np.einsum("ng,gi->ni", fleets[active], self._stops) >= case.stations.max_stops
            in_the_way = full & case.patterns.stops[pattern]
            has_room = plans[active, :, pattern] < self._problem.most_trains[:, pattern].T
            blocked = in_the_way.any(axis=1) | ~(has_room & (leaving[active] < case.period_limit)).any(axis=1)
            # The train that makes way frees every full station, and is one that helps little.
            frees = np.einsum("ni,gi->ng", in_the_way, 1 - self._stops) == 0
            removable = (fleets[active] - case.min_trains.sum(axis=0)) * frees
            loser, found = self._draw(removable * (helps.max(axis=1, keepdims=True) - helps + 0.01))
            swaps = blocked & found
            plan, loser = active[swaps], loser[swaps]
            period, _ = self._draw(plans[plan, :, loser] - case.min_trains[:, loser].T)
            self._change(plans, fleets, leaving, (plan, period, loser), -1)
            choices = has_room & (leaving[active] < case.period_limit)
            new_period, adds = self._draw(choices)
            new_period[swaps] = np.where(choices[swaps, period], period, new_period[swaps])
            adds &= swaps | ~blocked
            self._change(plans, fleets, leaving, (active[adds], new_period[adds], pattern[adds]), 1)
        return plans

    @staticmethod
    def _change(plans: Ints, fleets: Ints, leaving: Ints, at: tuple[Ints, Ints, Ints], trains: int) -> None:
        plan, period, pattern = at
        plans[at] += trains
        fleets[plan, pattern] += trains
        leaving[plan, period] += trains
