"""The search for a timed plan: best first, over the best plan known for each choice of periods.

Good plans run few trains, and a plan's periods decide most of its profit. A choice of periods that looks a little worse
may win once its stops suit it, so each keeps its own best plan, and is searched on when its turn comes.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from hsrbilevel._core import market as kernel
from hsrbilevel.data.case import Case
from hsrbilevel.models.timed.line import Line
from hsrbilevel.models.timed.moves import Move, Moves
from hsrbilevel.models.timed.neighbours import Neighbours
from hsrbilevel.models.timed.trains import Trains, plan_of
from hsrbilevel.search.parameters import SearchParameters
from hsrbilevel.search.state import SearchState


@dataclass
class Elite:
    """The best plan known with its periods, and the scans around it that are still to be made."""

    trains: Trains
    profit: float
    scans: list[list[Move]] | None = None  # made when its turn first comes; an empty scan stands for adding a train
    skipped: list[Move] = field(default_factory=list)

    @property
    def is_spent(self) -> bool:
        return self.scans == [] and not self.skipped


class LocalSearch:
    def __init__(
        self, case: Case, line: Line, state: SearchState, rng: np.random.Generator, parameters: SearchParameters
    ) -> None:
        self._case, self._state, self._rng, self._parameters = case, state, rng, parameters
        self._moves, self._neighbours = Moves(case, rng), Neighbours(case, line, state)
        self._elites: dict[tuple[int, ...], Elite] = {}
        self._gains: dict[Move, float] = {}  # what each move brought when it was last tried
        self._tried_with: Counter[int] = Counter()  # plans, by the centre's number of trains
        self._paths = max(kernel.path_count(line, 1), 1)
        self._best = Elite((), -np.inf)

    def run(self, starts: Sequence[Trains], *, builds: bool = True) -> list[Trains]:
        """Returns the elites, the best first."""
        for trains in starts:
            self._consider(trains, self._neighbours.centre_on(trains))
        if not self._elites:
            return []
        while builds and self._state.report("adding trains", 0) and self._add_train(self._best):
            self._state.end_generation(self._best.profit)
        done = 0.0
        while self._state.report("searching", done) and (elite := self._next_elite()):
            self._scan_around(elite)
            self._state.end_generation(elite.profit)
            done = max(done, min(len(self._neighbours.known) / self._budget(), 1))
        if list(self._elites) == [()] and self._case.period_limit.any() and not self._state.workers.stopped:
            self._state.warnings.append(
                "No freight train that was tried can run. Evaluate a plan to see what blocks it."
            )
        return [elite.trains for elite in sorted(self._elites.values(), key=lambda elite: -elite.profit)]

    def _budget(self) -> float:
        """In plans."""
        parameters, neighbourhood = self._parameters, (len(self._best.trains) + 1) * self._moves.choices_by_train
        affordable = min(parameters.most_timed_plans, max(parameters.most_timed_paths / self._paths, 2 * neighbourhood))
        return parameters.effort * max(min(parameters.neighbourhoods * neighbourhood, affordable), 1)

    def _next_elite(self) -> Elite | None:
        """Near the end of the budget only the best plan, which is then also given the moves that it skipped."""
        best, budget, spent = self._best, self._budget(), len(self._neighbours.known)
        if spent >= budget:
            return best if spent < 1.5 * budget and not best.is_spent else None
        # A fleet one train larger or smaller needs other stops throughout before it can show its worth.
        head_start = self._parameters.head_start * self._neighbours.revenue

        def promise(elite: Elite) -> tuple[bool, float]:
            neglect = max(1 - 8 * self._tried_with[len(elite.trains)] / budget, 0)
            return elite.scans != [], elite.profit + head_start * neglect

        return max((elite for elite in self._elites.values() if not elite.is_spent), key=promise, default=None)

    def _scan_around(self, elite: Elite) -> None:
        before = len(self._neighbours.known)
        if elite.scans is None:
            elite.scans = [[], *filter(None, self._moves.scans(elite.trains))]
        if not elite.scans:
            skipped, elite.skipped = elite.skipped, []
            self._try(elite, skipped)
        elif scan := elite.scans.pop():
            hopeless = -self._parameters.hopeless * self._neighbours.revenue
            is_tried = [self._gains.get(move, 0) > hopeless or self._rng.random() < 0.1 for move in scan]
            elite.skipped += [move for move, tried in zip(scan, is_tried, strict=True) if not tried]
            self._try(elite, [move for move, tried in zip(scan, is_tried, strict=True) if tried])
        else:
            self._add_train(elite)
        self._tried_with[len(elite.trains)] += len(self._neighbours.known) - before

    def _add_train(self, elite: Elite) -> bool:
        """In the best period, with the best stops for that. Whether the best plan changed."""
        best, trains = self._best, self._moves.new_trains()
        profits = self._try(elite, [Move((), (train,)) for train in trains])
        # If none of them fits, their stops may be what no period can take.
        trains = [trains[int(np.argmax(profits))]] if np.isfinite(profits).any() else trains[:3]
        self._try(elite, [Move((), (other,)) for train in trains for other in self._moves.with_other_stops(train)])
        return self._best is not best

    def _try(self, elite: Elite, moves: list[Move]) -> list[float]:
        if not moves:
            return []
        elite.profit = self._neighbours.centre_on(elite.trains)
        self._consider(elite.trains, elite.profit)
        plans = [move.applied_to(elite.trains) for move in moves]
        profits = self._profits(plans, elite)
        self._gains.update((move, profit - elite.profit) for move, profit in zip(moves, profits, strict=True))
        # Once the best of these moves is made, the others lead on from there.
        top, best = max(zip(profits, moves, strict=True))
        for move, profit in zip(moves, profits, strict=True):
            if move.removed == best.removed and top > -np.inf:
                self._gains[Move(best.added, move.added)] = profit - top
        if self._case.makes_patterns:
            self._profits(_combined(elite, moves, profits), elite)
        return profits

    def _profits(self, plans: list[Trains], centre: Elite) -> list[float]:
        lowest = centre.profit - self._parameters.window * self._neighbours.revenue
        rivals = (self._elites.get(_periods(plan)) for plan in plans)
        floors = [lowest if rival is None else max(lowest, rival.profit) for rival in rivals]
        profits = self._neighbours.profits(plans, floors, self._best.profit)
        for plan, profit in zip(plans, profits, strict=True):
            self._consider(plan, profit)
        return profits

    def _consider(self, trains: Trains, profit: float) -> None:
        elite = self._elites.get(_periods(trains))
        if profit > (-np.inf if elite is None else elite.profit) and (elite is None or elite.trains != trains):
            elite = self._elites[_periods(trains)] = Elite(trains, profit)
        if elite is not None and elite.profit > self._best.profit and self._neighbours.known[elite.trains].is_close:
            self._best = elite
            self._state.update_incumbent(plan_of(self._case, elite.trains), elite.profit)


def _periods(trains: Trains) -> tuple[int, ...]:
    return tuple(train.period for train in trains)


def _combined(elite: Elite, moves: list[Move], profits: list[float]) -> list[Trains]:
    """Changes of single stops are nearly independent: the best two of those that pay, the best three, and so on."""
    best = moves[int(np.argmax(profits))]
    paying = [
        moves[at]
        for at in np.argsort(profits)[::-1]
        if profits[at] > elite.profit
        and len(moves[at].removed) == len(moves[at].added) == 1
        and (moves[at].removed[0].stops ^ moves[at].added[0].stops).bit_count() == 1
        and moves[at].removed == best.removed
    ]
    plans, changed = [], 0
    for (old,), (new,) in paying:
        changed |= old.stops ^ new.stops
        plans.append(Move((old,), (old._replace(stops=old.stops ^ changed),)).applied_to(elite.trains))
    return plans[1:]
