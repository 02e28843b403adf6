"""Changes to a timed plan, in scans: each scan varies one thing about one train."""

from collections.abc import Iterable
from itertools import combinations, groupby
from typing import NamedTuple

import numpy as np

from hsrbilevel.data.case import Case
from hsrbilevel.data.constraints import most_trains
from hsrbilevel.models.timed.trains import Train, Trains, bits_of

PATTERNS_SCANNED = 64
TRADES = 16
RUNGS = 8


class Move(NamedTuple):
    removed: Trains
    added: Trains

    def applied_to(self, trains: Trains) -> Trains:
        kept = list(trains)
        for train in self.removed:
            kept.remove(train)
        return tuple(sorted([*kept, *self.added]))


class Moves:
    def __init__(self, case: Case, rng: np.random.Generator) -> None:
        self._rng, self._is_allowed = rng, most_trains(case) > 0
        self._periods = np.flatnonzero(self._is_allowed.any(axis=1)).tolist()
        self._makes_patterns = case.makes_patterns
        self._optional: list[int] = []
        self._patterns = list(enumerate(bits_of(case.patterns.stops)))
        if case.pattern_rule and case.makes_patterns:
            # A ladder of patterns, which take in the stations with the most freight first.
            tonne_km = case.demand * case.distance
            busiest = np.argsort(-(tonne_km.sum(axis=0) + tonne_km.sum(axis=1)), kind="stable").tolist()
            self._optional = [1 << station for station in busiest if not case.pattern_rule.always_stop[station]]
            sizes = np.unique(np.linspace(0, len(self._optional), RUNGS).round().astype(int))
            self._patterns = [(0, self._patterns[0][1] + sum(self._optional[:size])) for size in sizes]

    @property
    def choices_by_train(self) -> int:
        return len(self._periods) + min(len(self._patterns), PATTERNS_SCANNED) + 2 * len(self._optional)

    def scans(self, trains: Trains) -> list[list[Move]]:
        """All but those that add a train, in random order."""
        distinct = list(dict.fromkeys(trains))
        scans = [[Move((train,), ()) for train in distinct], self._exchanges(distinct)]
        for train in distinct:
            scans.append([Move((train,), (other,)) for other in self.in_each_period(train) if other != train])
            scans.append([Move((train,), (other,)) for other in self.with_other_stops(train)])
            scans.append(self._trades(train, trains))
        # Shippers fill the cheapest trains first, so one alone may gain nothing by moving to a better paid period.
        for _, group in groupby(trains, key=lambda train: train.period):
            if len(block := tuple(group)) > 1:
                moved = (tuple(train._replace(period=period) for train in block) for period in self._periods)
                scans.append([Move(block, other) for other in moved if other != block])
        return [scans[at] for at in self._rng.permutation(len(scans))]

    def new_trains(self) -> list[Train]:
        """One for each period, with as like stops as its services allow: the longest of a few patterns drawn."""
        drawn = [self._patterns[at] for at in self._rng.integers(len(self._patterns), size=3)]
        wanted = max(drawn, key=lambda pattern: pattern[1].bit_count())[1]
        return [self._nearest(period, wanted) for period in self._periods]

    def in_each_period(self, train: Train) -> list[Train]:
        return [*self._allowed(train._replace(period=period) for period in self._periods)]

    def with_other_stops(self, train: Train) -> list[Train]:
        """Of a long list of patterns, the nearest and some others."""
        others = [*self._allowed(Train(train.period, *each) for each in self._patterns)]
        if len(others) > PATTERNS_SCANNED:
            others.sort(key=lambda other: (other.stops ^ train.stops).bit_count() + self._rng.random())
            near = 3 * PATTERNS_SCANNED // 4
            others[near:] = [others[at] for at in self._rng.integers(near, len(others), size=PATTERNS_SCANNED - near)]
        others += [train._replace(stops=train.stops ^ station) for station in self._optional]
        return [other for other in others if other != train]

    def _exchanges(self, trains: list[Train]) -> list[Move]:
        """Two trains exchange their periods."""
        pairs = [(one, other) for one, other in combinations(trains, 2) if one.period != other.period]
        pairs = [pairs[at] for at in self._rng.permutation(len(pairs))[: 4 * len(trains)]]
        return [Move((a, b), (a._replace(period=b.period), b._replace(period=a.period))) for a, b in pairs]

    def _trades(self, train: Train, trains: Trains) -> list[Move]:
        """The train changes a few stops, and another makes up for that as nearly as the patterns allow."""
        partners, moves = Move((train,), ()).applied_to(trains), []
        nearest = sorted(self.with_other_stops(train), key=lambda other: (other.stops ^ train.stops).bit_count())
        for changed in nearest[: max(TRADES, len(self._optional)) if partners else 0]:
            partner = partners[self._rng.integers(len(partners))]
            wanted = (partner.stops | train.stops & ~changed.stops) & ~(changed.stops & ~train.stops)
            other = partner._replace(stops=wanted) if self._makes_patterns else self._nearest(partner.period, wanted)
            moves += [Move((train, partner), (changed, other))] * (other != partner)
        return moves

    def _nearest(self, period: int, stops: int) -> Train:
        allowed = self._allowed(Train(period, *each) for each in self._patterns)
        return min(allowed, key=lambda train: (train.stops ^ stops).bit_count())

    def _allowed(self, trains: Iterable[Train]) -> "filter[Train]":
        return filter(lambda train: self._is_allowed[train.period, train.pattern], trains)
