"""The untimed model, as a search sees it."""

from collections.abc import Sequence

import numpy as np

from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.remarks import Remark, Violation
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.data.plan import Plan
from hsrbilevel.models.untimed import annealing
from hsrbilevel.models.untimed.assignment.equilibrium import EXACT, FAST
from hsrbilevel.models.untimed.evaluation import evaluate_plan, evaluate_robust_plan
from hsrbilevel.models.untimed.mip.bound import tiered_relaxation, top_tariff_bound
from hsrbilevel.models.untimed.mip.cheapest import NODES, cheapest_plan, fewest_trains, nearest_plan
from hsrbilevel.models.untimed.mip.plan_mip import PlanMip
from hsrbilevel.models.untimed.needs import offered_space
from hsrbilevel.models.untimed.problem import Problem
from hsrbilevel.results.result import Result
from hsrbilevel.search.enumeration import plans_within_limits
from hsrbilevel.search.model import AllPlans, FirstPlan
from hsrbilevel.search.parameters import SearchParameters
from hsrbilevel.search.state import SearchState

SECONDS_TO_PROVE_FIRST = 30


class UntimedModel:
    """`search.model.Model` says what each method gives."""

    def __init__(self, problem: Problem, formulation: str = "consistent") -> None:
        self.problem, self.formulation = problem, formulation
        self._mip = PlanMip(problem)
        self._least_cost = -np.inf
        self._fewest_trains = 0
        self._is_proven = False

    @property
    def case(self) -> Case:
        return self.problem.case

    @property
    def demands(self) -> Floats:
        return self.problem.demands

    @property
    def scenario_names(self) -> tuple[str, ...]:
        return self.problem.names

    def first_plan(self, workers: Workers) -> FirstPlan:
        cheapest = cheapest_plan(self._mip, workers)
        self._least_cost = cheapest.least_cost
        if cheapest.least_cost == np.inf:
            return FirstPlan(None, -np.inf)
        self._fewest_trains = fewest_trains(self._mip, workers)
        bound = top_tariff_bound(self.problem, max(cheapest.least_cost, 0)) if self._has_bounds else np.inf
        return FirstPlan(cheapest.plan, bound)

    def repaired(self, plan: Plan, feasible: Plan, workers: Workers) -> Plan:
        return nearest_plan(self.problem, plan, feasible, workers)

    def is_feasible(self, plan: Plan, workers: Workers) -> bool:
        return self.problem.is_feasible(plan, workers)

    def profits(self, plan: Plan, workers: Workers) -> Floats:
        listed = self.problem.listing_patterns_of(plan)
        profits: Floats = listed.profits(plan.trains[None], EXACT, workers, self.formulation)[0]
        return profits

    def all_plans(self, parameters: SearchParameters) -> AllPlans | None:
        problem, case = self.problem, self.case
        if (plans := plans_within_limits(case, parameters.most_enumerated_plans)) is None:
            return None
        fleets, fleet = np.unique(plans.sum(axis=1), axis=0, return_inverse=True)
        is_enough = np.array([(offered_space(case, each) >= problem.needed).all() for each in fleets], dtype=bool)
        plans = plans.compress(is_enough[fleet.ravel()], axis=0)
        most_revenue = np.where(plans > 0, case.tariff, 0).max(axis=(1, 2)) * problem.tonne_km

        def estimate(some: Ints, workers: Workers) -> Floats:
            mean: Floats = problem.profits(some, FAST, workers).mean(axis=1)
            return mean

        bounds = most_revenue - (plans * case.train_cost).sum(axis=(1, 2))
        return AllPlans(plans, bounds, estimate, 10 * FAST.tolerance * problem.top_tariff * problem.tonne_km)

    def improve(
        self, starts: Sequence[Plan], state: SearchState, rng: np.random.Generator, parameters: SearchParameters
    ) -> None:
        starts = list(starts)
        # A bound ends the search as soon as a plan meets it. Under a short time limit the search matters more.
        if parameters.proves and (plan := self._prove(state, parameters, quick_only=_is_hurried(state.workers))):
            # Where more trains, or other sizes, bring better tariffs, this plan is far from the cheapest.
            starts += [plan] if self.is_feasible(plan, state.workers) else []
        starts += [state.fallback] if state.fallback else []
        if starts:
            annealing.improve(self.problem, starts, state, rng, parameters)

    def tighten_bound(self, state: SearchState, parameters: SearchParameters) -> None:
        if state.stop_reason not in ("bound-reached", "listed"):
            self._prove(state, parameters)

    def evaluate(self, plan: Plan, workers: Workers) -> Result:
        problem = self.problem
        if problem.names:
            return evaluate_robust_plan(problem, plan, EXACT, workers, self._fewest_trains)
        return evaluate_plan(self.case, plan, problem.capacity, self.formulation, EXACT, workers, self._fewest_trains)

    def explain_infeasibility(self, workers: Workers) -> tuple[list[Violation], list[Remark]]:
        from hsrbilevel.models.untimed.explain.conflict import conflict
        from hsrbilevel.models.untimed.explain.remedies import remedies

        return conflict(self._mip, workers, self.problem.names), list(remedies(self.problem, workers))

    @property
    def _has_bounds(self) -> bool:
        """The literal formulation bills a tonne more than once, which the bounds do not allow for."""
        return self.formulation != "literal"

    def _prove(self, state: SearchState, parameters: SearchParameters, *, quick_only: bool = False) -> Plan | None:
        """Tighten the bound, once. A small programme also gives a plan, which need not fit the holds."""
        if self._is_proven or not self._has_bounds:
            return None
        effort = parameters.effort
        tiers = tiered_relaxation(self.problem, self._least_cost, effort)
        if quick_only and not (tiers and tiers.mip.programme.is_small()):
            return None
        self._is_proven = True
        if tiers is not None:
            bound, plan = tiers.solve(state.workers)
            state.tighten_upper_bound(bound)
            return plan
        if effort > 1 and np.isfinite(cost := self._mip.programme.minimise(state.workers, NODES, effort).bound):
            state.tighten_upper_bound(top_tariff_bound(self.problem, cost))
        return None


def _is_hurried(workers: Workers) -> bool:
    return workers.time_limit is not None and workers.time_limit < SECONDS_TO_PROVE_FIRST
