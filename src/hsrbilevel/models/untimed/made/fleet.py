"""A case that makes its patterns under shared-hold, as a question of how many trains stop where."""

from dataclasses import dataclass

import numpy as np

from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.common.limits import MAX_TRAINS
from hsrbilevel.data.sections import crossing_tonnes
from hsrbilevel.models.untimed.needs import SLACK
from hsrbilevel.models.untimed.problem import Problem


@dataclass(frozen=True)
class Fleet:
    always: Bools  # by station: whether every train stops
    max_stops: Floats
    least_stops: Floats  # that a station's own freight needs
    least_trains: int
    train_cost: float  # with no extra stop
    stop_cost: float  # of each extra one
    slots: Ints  # a period for each train that could run, the best paid first
    tariffs: Floats  # of those
    mean_holds: Floats  # origins × destinations: the demand in holds, less the slack that a hold has
    peak_holds: Floats  # each pair's most in any scenario
    hold_km: Floats  # origins × destinations: the tonne-km of a full hold

    @property
    def least_extra_stops(self) -> float:
        return float(self.least_stops[~self.always].sum())

    def cost(self, stops: Bools) -> float:
        """Of trains × stations."""
        return float(self.train_cost * len(stops) + self.stop_cost * (stops & ~self.always).sum())

    def rough_loss(self, stops: Bools) -> float:
        """The cost, and what trains below the top tariff would lose if they carried half as much as the mean."""
        mean_tonne_km = (self.mean_holds * self.hold_km).sum() / max(len(stops), 1)
        return self.cost(stops) + float((self.tariffs[:1] - self.tariffs[: len(stops)]).sum() * mean_tonne_km / 2)


def fleet_of(problem: Problem) -> Fleet:
    case, rule = problem.case, problem.case.pattern_rule
    assert rule is not None
    holds = problem.demands / (case.train_capacity_t * (1 + SLACK))
    best_paid = np.argsort(-case.periods.tariff, kind="stable")
    slots = np.repeat(best_paid, case.period_limit[best_paid].clip(max=MAX_TRAINS))
    slots = slots[: int(min(case.stations.max_stops[rule.always_stop].min(), MAX_TRAINS))]
    return Fleet(
        always=rule.always_stop,
        max_stops=case.stations.max_stops,
        least_stops=np.ceil(np.maximum(holds.sum(axis=1), holds.sum(axis=2)).max(axis=0)),
        least_trains=int(np.ceil(crossing_tonnes(holds).max())),
        train_cost=rule.run_cost + rule.stop_cost,
        stop_cost=rule.run_cost_per_stop + rule.stop_cost_per_stop,
        slots=slots,
        tariffs=case.periods.tariff[slots],
        mean_holds=holds.mean(axis=0),
        peak_holds=holds.max(axis=0),
        hold_km=case.train_capacity_t * case.distance,
    )
