"""Values the neighbours of one plan, each from that plan's equilibrium, so that threads cannot change a result."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hsrbilevel._core import market as kernel
from hsrbilevel.data.case import Case
from hsrbilevel.models.timed.line import Line
from hsrbilevel.models.timed.markets import market_for, most_trains_on
from hsrbilevel.models.timed.trains import Trains, cost_of, keeps_limits, rows_of
from hsrbilevel.search.state import SearchState

# Errors allowed, as shares of revenue: for any plan, and for one that may be the best so far.
ROUGH = 1.5e-3
CLOSE = 3e-5
MOST_SWEEPS = 400
SPARE_TRAINS = 8


class Value(NamedTuple):
    profit: float  # -inf for a plan that breaks a constraint
    is_close: bool


class Neighbours:
    def __init__(self, case: Case, line: Line, state: SearchState) -> None:
        self._case, self._line, self._state = case, line, state
        self.most_trains = most_trains_on(line)
        self.known: dict[Trains, Value] = {}
        self.revenue = 0.0  # of the plan in the centre
        self._centre: Trains | None = None
        self._markets: list[kernel.Market] = []  # the centre's, and then one for each thread
        self._room = -1

    def centre_on(self, trains: Trains) -> float:
        """Returns the feasible plan's profit."""
        if trains != self._centre:
            solved = self._markets[0] if self._markets else None
            self._make_room(len(trains) + 1)
            markets = self._markets
            self.known[trains] = self._state.workers.run(
                lambda: self._value(markets[1], solved, trains, -np.inf, -np.inf)
            )
            markets[0], markets[1], self._centre = markets[1], markets[0], trains
            self.revenue = markets[0].revenue
            self._state.evaluations += len(self._line.demand)
        return self.known[trains].profit

    def profits(self, plans: Sequence[Trains], floors: Sequence[float], record: float) -> list[float]:
        """Of plans with at most one train more than the centre: only roughly for those below their floor."""
        new = {plan: floor for plan, floor in zip(plans, floors, strict=True) if plan not in self.known}
        queue = iter(new.items())

        def value_some(market: "kernel.Market") -> None:
            for plan, floor in queue:
                self.known[plan] = self._value(market, self._markets[0], plan, floor, record)

        if new:
            self._state.workers.map(value_some, self._markets[1 : 1 + len(new)])
            self._state.evaluations += len(self._line.demand) * sum(self.known[plan].profit > -np.inf for plan in new)
        return [self.known[plan].profit for plan in plans]

    def _make_room(self, trains: int) -> None:
        if min(trains, self.most_trains) > self._room:
            self._room, workers = max(min(trains + SPARE_TRAINS, self.most_trains), trains - 1), self._state.workers
            self._markets = [
                market_for(self._line, self._room, workers.halt) for _ in range(1 + min(workers.threads, 32))
            ]

    def _value(
        self, market: "kernel.Market", solved: "kernel.Market | None", trains: Trains, floor: float, record: float
    ) -> Value:
        halt, scenarios = self._state.workers.halt, len(self._line.demand)
        if len(trains) > self._room or not keeps_limits(self._case, trains) or market.dispatch(rows_of(trains)):
            return Value(-np.inf, True)
        cost = cost_of(self._case, trains)
        for tolerance in (ROUGH, CLOSE):
            profit, error = -cost, 0.0
            for scenario in range(scenarios):
                if tolerance == ROUGH or scenarios > 1:
                    market.begin(scenario, solved)
                market.settle(tolerance, 1, MOST_SWEEPS, cost + floor if scenarios == 1 else -np.inf)
                profit, error = profit + market.revenue / scenarios, error + market.error / scenarios
                if halt[0]:
                    return Value(-np.inf, False)
            if profit + error < max(floor, record):
                return Value(profit, False)
            floor = max(floor, record)
        return Value(profit, True)
