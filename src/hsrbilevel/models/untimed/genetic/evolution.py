"""The paper's search, Section V: a genetic algorithm that values its plans by Frank-Wolfe."""

from collections.abc import Sequence
from itertools import repeat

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

    def __call__(self, plans: Ints, parents: Floats | None = None) -> Floats:
        """Repair the plans in place. Those that cannot be repaired get NaN.

        Those that plainly cannot take the place of one of the `parents` get a rough figure.
        """
        if len(self._known) > REMEMBERED_PLANS:
            self._known = dict(list(self._known.items())[-REMEMBERED_PLANS // 2 :])
        keys, known = self._keys(plans), self._known
        profits = self._recall(keys)
        unknown = np.flatnonzero(np.isnan(profits))
        if not len(unknown):
            return profits
        repaired, feasible = self._repair(plans[unknown], self._state.workers)
        plans[unknown], keys = repaired, self._keys(repaired)
        profits[unknown] = self._recall(keys)
        if new := {key: at for at, key in enumerate(keys) if feasible[at] and key not in known}:
            floor = -np.inf if parents is None else _last_of_elite(profits, parents)
            known.update(zip(new, self._solve(repaired[list(new.values())], floor).tolist(), strict=True))
            profits[unknown] = self._recall(keys)
        return profits

    def _recall(self, keys: list[int]) -> Floats:
        return np.fromiter(map(self._known.get, keys, repeat(np.nan)), np.float64, len(keys))

    def _keys(self, plans: Ints) -> list[int]:
        """A random linear hash of 64 bits."""
        keys: list[int] = np.einsum("ng,g->n", plans.reshape(len(plans), -1), self._weights).tolist()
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


def _last_of_elite(children: Floats, parents: Floats) -> float:
    """The least profit in the next generation, if no more children were valued."""
    last = -np.sort(-np.append(children, parents))[len(parents) - 1]
    return -np.inf if np.isnan(last) else float(last)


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
    # Each generation copies and compares the whole population, so its genes take as few bytes as they can.
    plans = random_plans(size, least, most, rng).astype(np.min_scalar_type(-1 - most.max()))
    for at, plan in enumerate(starts):
        plans[at] = np.minimum(plan.trains, most)
    profits = value(plans)
    for generation in range(genetics.generations + 1):
        valued = profits[~np.isnan(profits)]
        if len(valued) and not state.workers.stopped:
            state.end_generation(float(valued.mean()))
        if (
            not state.report("searching", generation / max(genetics.generations, 1))
            or generation == genetics.generations
        ):
            break
        parents = plans[roulette(valuation.fitness(profits), size, rng)]
        children = two_point_crossover(parents, genetics.crossover, rng)
        children = uniform_mutation(children, genetics.mutation, least, most, rng)
        # The elite: a parent keeps its place until a child is better.
        worth = value(children, parents=profits)
        is_elite = np.zeros(2 * size, dtype=bool)
        is_elite[np.argsort(-np.append(worth, profits), kind="stable")[:size]] = True
        entering, leaving = is_elite[:size], ~is_elite[size:]
        plans[leaving], profits[leaving] = children[entering], worth[entering]
    state.stop_reason = "generations"
