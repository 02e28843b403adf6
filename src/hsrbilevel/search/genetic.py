"""The paper's search, Section V.A: a genetic algorithm that values its plans by Frank-Wolfe."""

from collections import OrderedDict
from collections.abc import Sequence
from hashlib import blake2b

import numpy as np

from hsrbilevel._core import valuation
from hsrbilevel.assignment.corridor import Corridor, corridor_of
from hsrbilevel.assignment.equilibrium import FAST, PAPER, value_plans
from hsrbilevel.model.frozen import Bools, Floats, Ints
from hsrbilevel.model.plan import Plan
from hsrbilevel.model.settings import Genetics
from hsrbilevel.search.operators import roulette, two_point_crossover, uniform_mutation
from hsrbilevel.search.problem import Problem
from hsrbilevel.search.repair import Repair
from hsrbilevel.search.run import Run

REMEMBERED_PLANS = 50_000
# Frank-Wolfe errs by less than this share of revenue, so a plan further behind the best cannot be better.
DOUBT = 0.005


class Valuer:
    """Frank-Wolfe profits, from a cache where it can. It also keeps the best plan by the exact equilibrium."""

    def __init__(self, problem: Problem, formulation: str, run: Run) -> None:
        self._problem, self._run = problem, run
        self._corridor: Corridor = corridor_of(problem.case, problem.capacity, formulation)
        self._known: OrderedDict[bytes, float] = OrderedDict()

    def __call__(self, plans: Ints, feasible: Bools) -> Floats:
        """NaN for the plans that are not feasible."""
        keys = {at: blake2b(plans[at].astype(np.int16), digest_size=16).digest() for at in np.flatnonzero(feasible)}
        new = {key: at for at, key in keys.items() if key not in self._known}
        fresh = plans[list(new.values())]
        rough = value_plans(self._corridor, fresh, PAPER, self._run.workers)[0][:, 0]
        self._run.evaluations += len(new)
        self._known.update(zip(new, rough.tolist(), strict=True))
        self._offer_best(fresh, rough)
        profits = np.full(len(plans), np.nan)
        for at, key in keys.items():
            profits[at] = self._known[key]
            self._known.move_to_end(key)
        while len(self._known) > REMEMBERED_PLANS:
            self._known.popitem(last=False)
        return profits

    def _offer_best(self, plans: Ints, rough: Floats) -> None:
        run, case = self._run, self._problem.case
        doubt = DOUBT * (rough + (plans * case.train_cost).sum(axis=(1, 2)))
        contenders = plans[rough + doubt >= np.nanmax(rough - doubt, initial=run.best_profit)]
        if len(contenders):
            exact = value_plans(self._corridor, contenders, FAST, run.workers)[0][:, 0]
            if not run.workers.stopped:
                run.offer(Plan(case, contenders[exact.argmax()]), float(exact.max()))


def evolve(
    problem: Problem,
    starts: Sequence[Plan],
    run: Run,
    random: np.random.Generator,
    genetics: Genetics,
    formulation: str,
) -> None:
    case, size = problem.case, genetics.population
    least, most = case.min_trains, np.maximum(problem.most_trains, case.min_trains)
    repair, value = Repair(problem, random), Valuer(problem, formulation, run)
    plans = random.integers(least, most, size=(size, *case.shape), endpoint=True)
    for at, plan in enumerate(starts):
        plans[at] = plan.trains
    plans, feasible = repair(plans, run.workers)
    for generation in range(genetics.generations + 1):
        profits = value(plans, feasible)
        fitness = valuation.fitness(profits)
        if feasible.any() and not run.workers.stopped:
            run.end_generation(float(np.nanmean(profits)))
        if not run.report("searching", generation / max(genetics.generations, 1)) or generation == genetics.generations:
            break
        children = two_point_crossover(plans[roulette(fitness, size, random)], genetics.crossover, random)
        children = uniform_mutation(children, genetics.mutation, least, most, random)
        children[0] = plans[fitness.argmax()]
        plans, feasible = repair(children, run.workers)
    run.stop_reason = "generations"
