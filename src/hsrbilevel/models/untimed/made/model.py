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
from hsrbilevel.models.untimed.period_classes import PeriodClasses
from hsrbilevel.models.untimed.problem import Problem
from hsrbilevel.search.model import FirstPlan
from hsrbilevel.search.parameters import SearchParameters
from hsrbilevel.search.state import SearchState, part_of_progress

MOST_CANDIDATES = 48
GRACE_SECONDS = 0.2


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
        plans = [] if self._conflict else self._confirmed(first_fit(self._fleet, workers), workers)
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
        packed = self._confirmed(found, state.workers)
        state.fallback = next(iter(packed), state.fallback)
        if not packed:
            if starts:
                annealing.improve(self.problem, starts, state, rng, parameters)
        elif fleet.tariffs[packed[0].trains.sum() - 1] == fleet.tariffs[0] and len(self.demands) == 1:
            state.update_incumbent(packed[0], self._top_revenue - fleet.cost(_stops_by_train(packed[0])))
            state.end_generation(state.best_profit)
        else:
            polish = replace(parameters.scaled(parameters.effort_after_packing), hottest=parameters.hottest / 20)
            annealing.improve(self.problem, self._best_paid(packed, state)[: parameters.members], state, rng, polish)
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

    def _confirmed(self, found: list[Bools], workers: Workers) -> list[Plan]:
        """From the first that the linear programme confirms. A stopped search still gets a moment for that."""
        plans = [self._plan_of(stops) for stops in found[:MOST_CANDIDATES]]
        with Workers(1, GRACE_SECONDS) if workers.stopped else Workers(1, within=workers) as patient:
            first = next((at for at, plan in enumerate(plans) if self.is_feasible(plan, patient)), len(plans))
        if patient.stop_reason == "interrupted":
            workers.stop("interrupted")
        return [plan for at, plan in enumerate(plans) if at == first or (at > first and plan not in plans[:at])]

    def _best_paid(self, plans: list[Plan], state: SearchState) -> list[Plan]:
        """Plans with equally many stops differ in how much freight takes their worst paid trains."""
        most = max(int(plan.trains.sum()) for plan in plans)
        classes = PeriodClasses(self.problem, most, self.problem.mean_demand[None])

        def profit(plan: Plan) -> float:
            chain = classes.chain(0, state.workers.halt)
            chain.start_from(classes.rows_of(plan), 1e-4 * self._top_revenue)
            return chain.profit

        profits = np.array(state.workers.map(profit, plans))
        state.evaluations += len(plans)
        return [plans[at] for at in np.argsort(-profits, kind="stable")]

    def _plan_of(self, stops: Bools) -> Plan:
        """Trains with few stops fill up, so they get the best paid periods."""
        by_size = stops[np.argsort(stops.sum(axis=1), kind="stable")]
        return plan_of_trains(self.case, self._fleet.slots[: len(stops)], by_size)


def _stops_by_train(plan: Plan) -> Bools:
    return np.repeat(plan.patterns.stops, plan.trains.sum(axis=0), axis=0)
