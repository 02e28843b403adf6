"""The untimed model where patterns are made by rule and holds are shared: profit then turns on the number of stops."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hsrbilevel.common.frozen import Bools
from hsrbilevel.common.remarks import Remark, Violation
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.plan import Plan, plan_of_trains
from hsrbilevel.models.untimed import annealing
from hsrbilevel.models.untimed.made.column_bound import least_loss
from hsrbilevel.models.untimed.made.fleet import fleet_of
from hsrbilevel.models.untimed.made.stop_limits import linked_stations, no_loads_fit
from hsrbilevel.models.untimed.made.stop_search import fewest_stops, first_fit
from hsrbilevel.models.untimed.model import UntimedModel
from hsrbilevel.models.untimed.problem import Problem
from hsrbilevel.search.model import FirstPlan
from hsrbilevel.search.parameters import SearchParameters
from hsrbilevel.search.state import SearchState, part_of_progress


class MadePatternModel(UntimedModel):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._fleet = fleet_of(problem)
        self._top_revenue = problem.top_tariff * problem.tonne_km
        self._conflict: list[Violation] = []

    def first_plan(self, workers: Workers) -> FirstPlan:
        first = super().first_plan(workers)
        if first.plan is not None or first.bound == -np.inf:
            return first
        self._conflict = linked_stations(self.problem)
        plans = [] if self._conflict else self._feasible(first_fit(self._fleet, workers), 1, workers)
        if not plans and not self._conflict:
            self._conflict = no_loads_fit(self.problem, self._fleet, workers)
        return FirstPlan(next(iter(plans), None), -np.inf if self._conflict else first.bound)

    def improve(
        self, starts: Sequence[Plan], state: SearchState, rng: np.random.Generator, parameters: SearchParameters
    ) -> None:
        """Pack the stops. Only trains with unlike tariffs then need equilibria, to choose among them."""
        fleet, starts = self._fleet, [*starts, *filter(None, [state.fallback])]
        whole, state.callback = state.callback, part_of_progress(state.callback, 0, 0.7)
        found = fewest_stops(fleet, [*map(_stops_by_train, starts)], state, rng, parameters)
        state.callback = part_of_progress(whole, 0.7, 1)
        has_one_tariff = bool(found) and fleet.tariffs[len(found[0]) - 1] == fleet.tariffs[0]
        with Workers(1) as patient:  # a stopped search still hands over what it has
            plans = self._feasible(found, 1 if has_one_tariff or state.workers.stopped else parameters.members, patient)
        state.fallback = next(iter(plans), state.fallback)
        is_settled = bool(plans) and fleet.tariffs[plans[0].trains.sum() - 1] == fleet.tariffs[0]
        if is_settled:
            state.update_incumbent(plans[0], self._top_revenue - fleet.cost(_stops_by_train(plans[0])))
            state.end_generation(state.best_profit)
        if not is_settled or len(self.demands) > 1:
            polish = replace(parameters.scaled(parameters.effort_after_packing), hottest=parameters.hottest / 20)
            if (starts := plans or starts) and not state.stop_at_bound(1e-9 * self._top_revenue):
                annealing.improve(self.problem, starts, state, rng, polish if plans else parameters)
        state.callback = whole

    def tighten_bound(self, state: SearchState, parameters: SearchParameters) -> None:
        if state.incumbents and not state.stop_at_bound(1e-9 * self._top_revenue):
            profit, plan = state.incumbents[-1]
            # The search's own figure may be a little high, which must not shut the plan itself out.
            loss = self._top_revenue * (1 + 1e-5) - profit
            work = parameters.effort * parameters.column_work
            state.tighten_upper_bound(
                self._top_revenue - least_loss(self._fleet, _stops_by_train(plan), loss, work, state.workers)
            )

    def explain_infeasibility(self, workers: Workers) -> tuple[list[Violation], list[Remark]]:
        if not self._conflict:
            return super().explain_infeasibility(workers)
        return self._conflict, [
            Remark("remedy", "Allow more stops at those stations, or give the trains larger holds.")
        ]

    def _feasible(self, found: list[Bools], wanted: int, workers: Workers) -> list[Plan]:
        """The first few that the linear programme confirms. Trains with few stops fill up, so they are paid best."""
        plans: list[Plan] = []
        for stops in found[: wanted + 4]:
            plan = plan_of_trains(
                self.case, self._fleet.slots[: len(stops)], stops[np.argsort(stops.sum(axis=1), kind="stable")]
            )
            if len(plans) < wanted and plan not in plans and self.is_feasible(plan, workers):
                plans.append(plan)
        return plans


def _stops_by_train(plan: Plan) -> Bools:
    return np.repeat(plan.patterns.stops, plan.trains.sum(axis=0), axis=0)
