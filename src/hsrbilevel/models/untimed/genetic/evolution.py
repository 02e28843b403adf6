"""The paper's search, Section V: a genetic algorithm that values its plans by Frank-Wolfe."""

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
        self._weights = rng.integers(-(2**63), 2**63, size=problem.case.tariff.size)
        self._known: dict[int, float] = {}

    def __call__(self, plans: Ints, floor: float = -np.inf) -> Floats:
        """Repair the plans in place. Those that cannot be repaired get NaN, and those below `floor` a rough figure."""
        if len(self._known) > REMEMBERED_PLANS:
            self._known = dict(list(self._known.items())[-REMEMBERED_PLANS // 2 :])
        keys, known = self._keys(plans), self._known
        unknown = np.array([at for at, key in enumerate(keys.tolist()) if key not in known], dtype=np.int64)
        if len(unknown):
            plans[unknown], feasible = self._repair(plans[unknown], self._state.workers)
            keys[unknown] = self._keys(plans[unknown])
            if new := {key: at for at in unknown[feasible] if (key := int(keys[at])) not in known}:
                known.update(zip(new, self._solve(plans[list(new.values())], floor).tolist(), strict=True))
        return np.array([known.get(key, np.nan) for key in keys.tolist()])

    def _keys(self, plans: Ints) -> Ints:
        """A random linear hash of 64 bits."""
        keys: Ints = plans.reshape(len(plans), -1) @ self._weights
        return keys

    def _solve(self, plans: Ints, floor: float) -> Floats:
        state = self._state
        rough = value_plans(self._corridor, plans, PAPER._replace(floor=floor), state.workers)[0][:, 0]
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
        worth = value(children, floor=-np.inf if np.isnan(profits).any() else profits.min())
        is_elite = np.zeros(2 * size, dtype=bool)
        is_elite[np.argsort(-np.append(worth, profits), kind="stable")[:size]] = True
        entering, leaving = is_elite[:size], ~is_elite[size:]
        plans[leaving], profits[leaving] = children[entering], worth[entering]
    state.stop_reason = "generations"
