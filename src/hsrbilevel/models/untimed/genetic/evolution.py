"""The paper's search, Section V: a genetic algorithm that values its plans by Frank-Wolfe."""

from collections import OrderedDict
from collections.abc import Sequence

import numpy as np

from hsrbilevel._core import valuation
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.data.plan import Plan
from hsrbilevel.data.settings import Genetics
from hsrbilevel.models.untimed.assignment.corridor import corridor_of
from hsrbilevel.models.untimed.assignment.equilibrium import FAST, PAPER, value_plans
from hsrbilevel.models.untimed.genetic.operators import random_plans, roulette, two_point_crossover, uniform_mutation
from hsrbilevel.models.untimed.genetic.repair import Repair
from hsrbilevel.models.untimed.problem import Problem
from hsrbilevel.search.state import SearchState

REMEMBERED_PLANS = 50_000
# Frank-Wolfe errs by less than this share of revenue, so a plan further behind the best cannot be better.
DOUBT = 0.005


class Valuer:
    """Repairs plans and values them by Frank-Wolfe. It offers the state the best by the exact equilibrium."""

    def __init__(self, problem: Problem, formulation: str, state: SearchState, rng: np.random.Generator) -> None:
        self._case, self._state, self._repair = problem.case, state, Repair(problem, rng)
        self._corridor = corridor_of(problem.case, problem.capacity, formulation)
        self._weights = rng.integers(-(2**63), 2**63, size=problem.case.shape)
        self._known: OrderedDict[int, float] = OrderedDict()

    def __call__(self, plans: Ints) -> Floats:
        """Repair the plans in place. Those that cannot be repaired get NaN."""
        keys = self._keys(plans)
        unknown = np.flatnonzero([key not in self._known for key in keys.tolist()])
        feasible = np.ones(len(plans), dtype=bool)
        if len(unknown):
            plans[unknown], feasible[unknown] = self._repair(plans[unknown], self._state.workers)
            keys[unknown] = self._keys(plans[unknown])
        new = {key: at for at, key in enumerate(keys.tolist()) if feasible[at] and key not in self._known}
        if new:
            self._known.update(zip(new, self._solve(plans[list(new.values())]).tolist(), strict=True))
        profits = np.full(len(plans), np.nan)
        profits[feasible] = [self._recall(key) for key in keys[feasible].tolist()]
        while len(self._known) > REMEMBERED_PLANS:
            self._known.popitem(last=False)
        return profits

    def _keys(self, plans: Ints) -> Ints:
        """A random linear hash of 64 bits."""
        keys: Ints = np.einsum("npg,pg->n", plans, self._weights)
        return keys

    def _recall(self, key: int) -> float:
        self._known.move_to_end(key)
        return self._known[key]

    def _solve(self, plans: Ints) -> Floats:
        state = self._state
        rough = value_plans(self._corridor, plans, PAPER, state.workers)[0][:, 0]
        doubt = DOUBT * (rough + np.einsum("npg,pg->n", plans, self._case.train_cost))
        contenders = plans[rough + doubt >= np.nanmax(rough - doubt, initial=state.best_profit)]
        if len(contenders):
            exact = value_plans(self._corridor, contenders, FAST, state.workers)[0][:, 0]
            if not state.workers.stopped:
                state.update_incumbent(Plan(self._case, contenders[exact.argmax()]), float(exact.max()))
        state.evaluations += len(plans) + len(contenders)
        return rough


def evolve(
    problem: Problem,
    starts: Sequence[Plan],
    state: SearchState,
    rng: np.random.Generator,
    genetics: Genetics,
    formulation: str,
) -> None:
    size, least = genetics.population, problem.case.min_trains
    most = np.maximum(problem.most_trains, least)
    value = Valuer(problem, formulation, state, rng)
    plans = random_plans(size, least, most, rng)
    for at, plan in enumerate(starts):
        plans[at] = plan.trains
    profits = value(plans)
    for generation in range(genetics.generations + 1):
        if not np.isnan(profits).all() and not state.workers.stopped:
            state.end_generation(float(np.nanmean(profits)))
        if (
            not state.report("searching", generation / max(genetics.generations, 1))
            or generation == genetics.generations
        ):
            break
        parents = plans[roulette(valuation.fitness(profits), size, rng)]
        children = two_point_crossover(parents, genetics.crossover, rng)
        children = uniform_mutation(children, genetics.mutation, least, most, rng)
        # The elite: a parent keeps its place until a child is better.
        profits = np.concatenate([value(children), profits])
        elite = np.argsort(-profits, kind="stable")[:size]
        plans, profits = np.concatenate([children, plans])[elite], profits[elite]
    state.stop_reason = "generations"
