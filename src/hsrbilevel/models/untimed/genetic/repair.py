"""Makes the genetic algorithm's plans feasible, a whole population at a time."""

from functools import partial
from typing import NamedTuple

import numpy as np

from hsrbilevel._core import valuation
from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.constraints import breaches
from hsrbilevel.models.untimed.problem import Problem

# Exchanges can undo each other, so a plan gets this many steps for each train that it may need.
STEPS_PER_TRAIN = 4
# Steps × needs × patterns. So little work is done in the caller's thread, which need not watch the clock meanwhile.
MOST_WORK_AT_HAND = 10**8


class Rules(NamedTuple):
    """The constraints, as the arrays that the kernel reads."""

    least: Ints  # periods × patterns
    most: Ints
    period_limit: Ints
    max_stops: Floats
    tightest_first: Ints  # the stations, by the stops that they have to spare
    stops: Ints  # patterns × stations
    space: Floats  # patterns × needs: what one train offers
    helps: Floats  # needs × patterns: 1 where the pattern serves the need, and may run
    needed: Floats
    most_steps: int


class Repair:
    """Removes trains for Eq. (11) and (13), and adds or exchanges trains for Eq. (12)."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        case = problem.case
        self._case, self._rng = case, rng
        ends, needed = problem.distinct_needs
        stops = np.ascontiguousarray(case.patterns.stops, dtype=np.int64)
        serves = ends @ stops.T == 2
        trains = min(case.period_limit.sum(), 2 * needed.max(initial=0) / case.hold_t.min() + 8)
        self._rules = Rules(
            least=case.min_trains,
            most=problem.most_trains,
            period_limit=case.period_limit,
            max_stops=case.stations.max_stops,
            tightest_first=np.argsort(case.stations.max_stops - case.min_trains.sum(axis=0) @ stops, kind="stable"),
            stops=stops,
            space=np.ascontiguousarray((serves * case.hold_t).T),
            helps=np.ascontiguousarray(serves & problem.most_trains.any(axis=0), dtype=np.float64),
            needed=needed,
            most_steps=STEPS_PER_TRAIN * int(trains),
        )

    def __call__(self, plans: Ints, workers: Workers) -> tuple[Ints, Bools]:
        """The repaired plans, and which of them are feasible."""
        rules, plans = self._rules, np.array(plans, dtype=np.int64, order="C")
        repair = partial(valuation.repair, rules, plans, int(self._rng.integers(2**63)), workers.halt)
        is_brief = len(plans) * rules.most_steps * rules.helps.size <= MOST_WORK_AT_HAND
        meets_needs = repair() if is_brief else workers.run(repair)
        return plans, meets_needs & breaches(self._case, plans).none
