"""The timed model, as a search sees it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hsrbilevel._core import market as kernel
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.remarks import Remark, Violation
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.data.plan import Plan
from hsrbilevel.models.timed import markets
from hsrbilevel.models.timed.bound import Prospects, prospects
from hsrbilevel.models.timed.evaluation import Accuracy, evaluate_plan
from hsrbilevel.models.timed.feasibility import can_run, first_trains, those_that_fit
from hsrbilevel.models.timed.line import line_of
from hsrbilevel.models.timed.local_search import LocalSearch
from hsrbilevel.models.timed.trains import Trains, plan_of, trains_of
from hsrbilevel.results.result import Result, scenario_table
from hsrbilevel.search.enumeration import plans_within_limits
from hsrbilevel.search.model import AllPlans, FirstPlan
from hsrbilevel.search.parameters import SearchParameters
from hsrbilevel.search.state import SearchState, part_of_progress

# Listed plans are first valued to this share of revenue, and set aside only if they fall short by far more.
ESTIMATE = 2e-4
DOUBT = 4e-3


class TimedModel:
    """`search.model.Model` says what each method gives."""

    def __init__(self, case: Case, demands: Floats | None = None, scenario_names: tuple[str, ...] = ()) -> None:
        self.case, self.scenario_names = case, scenario_names
        self.demands = case.demand[None] if demands is None else demands
        self._line = line_of(case, self.demands)
        self._without_trains: float | None = None
        self._known_prospects: Prospects | None = None
        self._conflict: list[Violation] = []

    def first_plan(self, workers: Workers) -> FirstPlan:
        """The trains that the services' terms require, which are usually none."""
        first, self._conflict, is_proven = first_trains(self.case, self._line, workers)
        if first is None:
            return FirstPlan(None, -np.inf if is_proven else np.inf)
        bound = self._prospects(workers).profit_with_trains
        if not first:
            without = self._profit_without_trains(workers)
            bound = np.inf if without is None else max(bound, without)
        return FirstPlan(plan_of(self.case, first), bound)

    def repaired(self, plan: Plan, feasible: Plan, workers: Workers) -> Plan:
        return plan_of(
            self.case, those_that_fit(self.case, self._line, self._trains_of(feasible), self._trains_of(plan), workers)
        )

    def is_feasible(self, plan: Plan, workers: Workers) -> bool:
        return can_run(self.case, self._line, self._trains_of(plan), workers)

    def profits(self, plan: Plan, workers: Workers) -> Floats:
        profits: Floats = markets.profits(self.case, self._line, [self._trains_of(plan)], markets.EXACT, workers)[0]
        return profits

    def all_plans(self, parameters: SearchParameters) -> AllPlans | None:
        paths = max(kernel.path_count(self._line, 1), 1) * len(self.demands)
        affordable = int(parameters.effort * parameters.most_enumerated_paths / paths)
        if (plans := plans_within_limits(self.case, min(parameters.most_enumerated_plans, affordable))) is None:
            return None
        if plans.sum(axis=(1, 2)).max(initial=0) > markets.most_trains_on(self._line):
            return None

        def estimate(some: Ints, workers: Workers) -> Floats:
            mean: Floats = markets.profits(self.case, self._line, [*map(self._trains, some)], ESTIMATE, workers).mean(
                axis=1
            )
            return mean

        revenue = self._known_prospects.revenue if self._known_prospects else np.inf
        return AllPlans(plans, revenue - (plans * self.case.train_cost).sum(axis=(1, 2)), estimate, DOUBT * revenue)

    def improve(
        self, starts: Sequence[Plan], state: SearchState, rng: np.random.Generator, parameters: SearchParameters
    ) -> None:
        """With several scenarios, search on their mean, and then briefly in all of them."""
        if state.fallback is None and not starts:
            state.warnings += [each.message for each in self._conflict]
            return
        plans = [self._trains_of(plan) for plan in (*starts, *filter(None, [state.fallback]))]
        if len(self.demands) == 1:
            LocalSearch(self.case, self._line, state, rng, parameters).run(plans)
            return
        sketch = SearchState(state.workers, lambda progress: not state.report("searching", progress.done / 2))
        elites = LocalSearch(
            self.case, line_of(self.case, self.demands.mean(axis=0)[None]), sketch, rng, parameters
        ).run(plans)
        state.evaluations += sketch.evaluations
        state.fallback = next(iter(sketch.best_first()), state.fallback)
        whole, state.callback = state.callback, part_of_progress(state.callback, 0.5, 1)
        polish = parameters.scaled(1 / len(self.demands))
        LocalSearch(self.case, self._line, state, rng, polish).run(elites[:8], builds=False)
        state.callback = whole

    def tighten_bound(self, state: SearchState, parameters: SearchParameters) -> None:
        """The first plan's bound is the only one."""

    def evaluate(self, plan: Plan, workers: Workers, *, accuracy: Accuracy | None = None) -> Result:
        result = evaluate_plan(self.case, plan, accuracy or Accuracy(), workers)
        if self.scenario_names and result.cost is not None and result.revenue is not None:
            profits = self.profits(plan, workers)
            if np.isnan(profits).any():
                return replace(result, status="unknown")
            table = scenario_table(self.scenario_names, profits)
            result = replace(result, revenue=float(profits.mean()) + result.cost, scenarios=table)
        without = result.profit if not result.trains else self._profit_without_trains(workers)
        return replace(
            result, profit_without_trains=without, warnings=(*self._late_products(workers), *result.warnings)
        )

    def explain_infeasibility(self, workers: Workers) -> tuple[list[Violation], list[Remark]]:
        return self._conflict, [Remark("remedy", "Require fewer trains: lower min_trains in the table services.")]

    def _prospects(self, workers: Workers) -> Prospects:
        if self._known_prospects is None:
            self._known_prospects = workers.run(lambda: prospects(self.case, self._line, workers.halt))
        return self._known_prospects

    def _trains(self, counts: Ints) -> Trains:
        return trains_of(self.case, counts, self.case.patterns.stops)

    def _trains_of(self, plan: Plan) -> Trains:
        return trains_of(self.case, plan.trains, plan.patterns.stops)

    def _profit_without_trains(self, workers: Workers) -> float | None:
        """None if the run is stopped first."""
        if self._without_trains is None:
            profit = float(markets.profits(self.case, self._line, [()], markets.EXACT, workers).mean())
            self._without_trains = None if np.isnan(profit) else profit
        return self._without_trains

    def _late_products(self, workers: Workers) -> list[str]:
        assert self.case.timing is not None
        products = self.case.timing.products
        late = np.flatnonzero(~self._prospects(workers).on_time & (products.share > 0)) if self.demands.any() else ()
        return [
            f"No train could deliver the product {products.names[at]} on time, so all of it goes to the rival. "
            "Look at its within_h and due_by, and at the ready times."
            for at in late
        ]
