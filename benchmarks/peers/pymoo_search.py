"""pymoo's genetic algorithm on `hb.profits`, with the first plans and the repair of our own."""

import time
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.repair import Repair as PymooRepair
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.pm import PM

import hsrbilevel as hb
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.constraints import breaches
from hsrbilevel.models.untimed.genetic.operators import random_plans
from hsrbilevel.models.untimed.genetic.repair import Repair
from hsrbilevel.models.untimed.problem import Problem

# In a few seconds, this population gets further than one of 100 or of the paper's 200.
POPULATION = 50


class _Repair(PymooRepair):
    def __init__(self, problem: Problem, random: np.random.Generator, workers: Workers) -> None:
        super().__init__()
        self._repair, self._shape, self._workers = Repair(problem, random), problem.case.shape, workers

    def _do(self, _: PymooProblem, genes: Floats, **__: Any) -> Ints:
        plans = np.rint(genes).astype(np.int64).reshape(-1, *self._shape)
        return self._repair(plans, self._workers)[0].reshape(genes.shape)


class _Planning(PymooProblem):
    """Keeps the best feasible plan, and the seconds and profit of each record."""

    def __init__(self, problem: Problem, threads: int) -> None:
        most = problem.most_trains.ravel()
        super().__init__(n_var=len(most), n_obj=1, n_ieq_constr=1, xl=problem.case.min_trains.ravel(), xu=most)
        self._problem, self._threads, self._started = problem, threads, time.perf_counter()
        self.records: list[tuple[float, float]] = []
        self.best: Ints | None = None

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def _evaluate(self, genes: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        problem, case = self._problem, self._problem.case
        plans = genes.astype(np.int64).reshape(-1, *case.shape)
        stops = case.patterns.stops.astype(np.float64)
        offered = np.tensordot(plans.sum(axis=1) * case.hold_t, stops[:, :, None] * stops[:, None, :], 1)
        feasible = breaches(problem.case, plans).none & (offered >= problem.needed).all(axis=(1, 2))
        profits = np.full(len(plans), -np.inf)
        profits[feasible] = hb.profits(case, plans[feasible], threads=self._threads)
        if profits.max() > (self.records[-1][1] if self.records else -np.inf):
            self.records.append((self.seconds, float(profits.max())))
            self.best = plans[profits.argmax()]
        out["F"], out["G"] = -profits, 1.0 - feasible


def pymoo_search(
    case: hb.Case, seed: int, seconds: float, threads: int
) -> tuple[Ints | None, list[tuple[float, float]]]:
    """The best plan, and the seconds and profit of each record."""
    problem, random = Problem.of(case, "daily-quota"), np.random.default_rng(seed)
    planning = _Planning(problem, threads)
    with Workers(1) as workers:
        algorithm = GA(
            pop_size=POPULATION,
            sampling=random_plans(POPULATION, case.min_trains, problem.most_trains, random).reshape(POPULATION, -1),
            crossover=TwoPointCrossover(),
            mutation=PM(vtype=float),
            repair=_Repair(problem, random, workers),
            eliminate_duplicates=True,
        )
        algorithm.setup(planning, termination=("n_gen", 10**6), seed=seed)
        algorithm.next()
        while planning.seconds < seconds:
            algorithm.next()
    return planning.best, planning.records
