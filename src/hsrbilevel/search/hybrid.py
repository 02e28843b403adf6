"""The default search: a small population that starts from the integer programme's plans, anneals, and breeds."""

import os
from collections.abc import Sequence

import numpy as np

from hsrbilevel._core import annealer
from hsrbilevel.model.frozen import Floats, Ints
from hsrbilevel.model.plan import Plan
from hsrbilevel.search.chains import Levels
from hsrbilevel.search.problem import Problem
from hsrbilevel.search.run import Run

MEMBERS = int(os.environ.get("MEMBERS", 4))
GENERATIONS = 20
# Temperatures, as shares of what the mean train earns.
HOTTEST = float(os.environ.get("HOT", 0.03))
COLDEST = float(os.environ.get("COLD", 0.0005))
BREED = int(os.environ.get("BREED", 1))


def moves_for(problem: Problem, trains: int) -> int:
    """The equilibria to spend: more for more trains, and fewer where each is dear."""
    return int(os.environ.get("MOVES", 8000))


def improve(
    problem: Problem,
    starts: Sequence[Plan],
    run: Run,
    random: np.random.Generator,
    effort: float = 1.0,
    warmth: float = 1.0,
    demands: Floats | None = None,
) -> None:
    """Offer the run ever better plans. They are valued on `demands`, by default all the problem's scenarios."""
    workers = run.workers
    if not problem.case.period_limit.any():
        return
    trains = max(int(plan.trains.sum()) for plan in starts)
    levels = Levels(problem, trains, problem.demands if demands is None else demands)
    chains = [levels.chain(seed, workers.halt) for seed in random.integers(2**63, size=MEMBERS).tolist()]
    rows = [levels.rows_of(plan) for plan in starts]
    workers.map(lambda nth: chains[nth].start_from(rows[nth % len(rows)]), range(MEMBERS))
    moves = max(round(effort * moves_for(problem, trains) / (MEMBERS * GENERATIONS)), 1)
    earnings = problem.top_tariff * problem.tonne_km / max(trains, 1)
    temperatures = earnings * np.geomspace(max(HOTTEST * warmth, COLDEST), COLDEST, GENERATIONS)
    earlier = run.evaluations
    for generation in range(GENERATIONS + 1):
        best = max(chains, key=lambda chain: chain.best_profit)
        run.evaluations = earlier + sum(chain.evaluations for chain in chains)
        if best.best_profit > run.best_profit:
            run.offer(levels.plan_of(best.best()), best.best_profit)
        run.end_generation(float(np.mean([chain.profit for chain in chains])))
        if run.bound is not None and run.best_profit >= run.bound - 1e-9 * earnings:
            run.stop_reason = "bound-reached"
            return
        if not run.report("searching", generation / GENERATIONS) or generation == GENERATIONS:
            run.sweeps = sum(chain.sweeps for chain in chains)
            return
        starts_anew = _offspring(chains, problem, levels, random) if generation and BREED else {}

        def grow(nth: int, temperature: float = temperatures[generation], anew: dict[int, Ints] = starts_anew) -> None:
            if nth in anew:
                chains[nth].start_from(anew[nth])
            chains[nth].anneal(moves, temperature)

        workers.map(grow, range(MEMBERS))


def _offspring(
    chains: list["annealer.Chain"], problem: Problem, levels: Levels, random: np.random.Generator
) -> dict[int, Ints]:
    """The worst member gives way to a child of the best and another."""
    ranks = np.argsort([-chain.profit for chain in chains], kind="stable").tolist()
    mother = max(chains, key=lambda chain: chain.best_profit).best()
    father = chains[random.choice(ranks[:-1])].present()
    return {ranks[-1]: _crossed(mother, father, problem) if BREED == 2 else mother}


def _crossed(mother: Ints, father: Ints, problem: Problem) -> Ints:
    """The father's trains, in the levels of the mother's most similar ones.

    The father's stops meet Eq. (12) and (13), and the mother's levels Eq. (11), so the child needs no repair.
    """
    case = problem.case
    if len(mother) != len(father) or case.min_trains.any() or (case.max_trains < case.period_limit.sum()).any():
        return mother
    unlike = np.bitwise_count((mother[:, None, 2:] ^ father[:, 2:]).view(np.uint64)).sum(axis=2).astype(np.float64)
    child = mother.copy()
    for train in np.argsort(unlike.min(axis=1), kind="stable"):
        match = unlike[train].argmin()
        child[train, 1:], unlike[:, match] = father[match, 1:], np.inf
    return child
