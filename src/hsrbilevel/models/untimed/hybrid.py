"""The default search: a small population that starts from the integer programme's plan, anneals, and breeds."""

from collections.abc import Sequence
from functools import partial
from math import log2

import numpy as np

from hsrbilevel._core import annealer
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.data.plan import Plan
from hsrbilevel.models.untimed.chains import Levels
from hsrbilevel.models.untimed.problem import Problem
from hsrbilevel.search.state import Run

MEMBERS = 4
GENERATIONS = 25
# Temperatures, as shares of the most that the mean train could earn.
HOTTEST = 0.02
COLDEST = 0.0003
# The share of moves that only change trains' levels.
LEVEL_MOVES = 0.15
LEVEL_MOVES_WITH_MADE_PATTERNS = 0.35
# Moves that add much more cost than this, in the temperatures' measure, are seldom valued.
THRIFT = 0.03

SWEEPS_PER_TRAIN_AND_BIT = 1_100
MOST_PATH_VISITS = 6e9


def sweeps_for(problem: Problem, trains: int) -> float:
    """The length of a search. It grows with the choices to make, until the sweeps themselves are too dear."""
    case, rule = problem.case, problem.case.pattern_rule
    bits = min(int((~rule.always_stop).sum()), 12) if rule else log2(len(case.patterns))
    stations, trains = len(case.stations), max(trains, 12)
    paths = stations * (stations + 8) / 2 * min(trains, np.inf if case.makes_patterns else case.tariff.size)
    wanted = SWEEPS_PER_TRAIN_AND_BIT * trains * max(trains / 25, 1) ** 0.5 * max(bits, 2)
    return float(min(wanted, MOST_PATH_VISITS * (1.5 if case.makes_patterns else 1) / paths))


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
    if not problem.case.period_limit.any():
        return
    trains = max(int(plan.trains.sum()) for plan in starts)
    levels = Levels(problem, trains, problem.demands if demands is None else demands)
    chains = [levels.chain(seed, run.workers.halt) for seed in random.integers(2**63, size=MEMBERS).tolist()]
    sweeps = max(round(effort * sweeps_for(problem, trains) / (MEMBERS * GENERATIONS)), 1)
    earnings = problem.top_tariff * problem.tonne_km / max(trains, 1)
    temperatures = earnings * (COLDEST + warmth * HOTTEST * np.linspace(1, 0, GENERATIONS - 1) ** 1.5)
    newcomers: list[Ints | None] = [*_founders([levels.rows_of(plan) for plan in starts], problem, random)]
    level_moves = LEVEL_MOVES_WITH_MADE_PATTERNS if problem.case.makes_patterns else LEVEL_MOVES
    earlier = run.evaluations
    # The first generation only finds the right levels for the starting trains, before any heat can scatter them.
    for generation, temperature in enumerate([0.0, *temperatures], start=1):
        grow = partial(_grow, sweeps, temperature, level_moves if generation > 1 else 1.0, THRIFT * earnings)
        run.workers.map(grow, zip(chains, newcomers, strict=True))
        run.evaluations = earlier + sum(chain.evaluations for chain in chains)
        best = max(chains, key=lambda chain: chain.best_profit)
        if best.best_profit == -np.inf:
            return
        if best.best_profit > run.best_profit:
            run.offer(levels.plan_of(best.best()), best.best_profit)
        run.end_generation(float(np.mean([chain.profit for chain in chains])))
        if run.bound is not None and run.best_profit >= run.bound - 1e-9 * earnings:
            run.stop_reason = "bound-reached"
            return
        if not run.report("searching", generation / GENERATIONS):
            return
        # The worst member gives way to a child of the best plan and one of the others.
        *others, worst = np.argsort([-chain.profit for chain in chains], kind="stable").tolist()
        newcomers = [None] * MEMBERS
        newcomers[worst] = _crossed(best.best(), chains[random.choice(others)].present(), problem)


def _grow(
    sweeps: int, temperature: float, level_moves: float, thrift: float, member: tuple["annealer.Chain", Ints | None]
) -> None:
    chain, newcomer = member
    if newcomer is not None:
        chain.start_from(newcomer)
    chain.anneal(sweeps, temperature, level_moves, thrift)


def _founders(starts: list[Ints], problem: Problem, random: np.random.Generator) -> list[Ints]:
    """The starts, and then the last of them with its periods dealt out anew.

    Whether the expresses or the stopping trains should have the best paid periods is hard to change train by train.
    """
    trains = starts[-1]
    if not _periods_are_free(problem):
        return (starts * MEMBERS)[:MEMBERS]
    best_paid = trains[np.argsort(-problem.case.tariff[trains[:, 0]].mean(axis=1), kind="stable"), 0]
    expresses_first = np.argsort(_stop_counts(trains[:, 2:]), kind="stable")
    orders = expresses_first, expresses_first[::-1], random.permutation(len(trains))
    return [*starts, *(np.column_stack([best_paid, trains[order, 1:]]) for order in orders)][:MEMBERS]


def _periods_are_free(problem: Problem) -> bool:
    """Whether any two trains may exchange periods, with no service's terms in the way."""
    case = problem.case
    return not (case.min_trains.any() or (case.max_trains < case.period_limit[:, None]).any())


def _stop_counts(words: Ints) -> Ints:
    counts: Ints = np.bitwise_count(np.ascontiguousarray(words).view(np.uint64)).sum(axis=1, dtype=np.int64)
    return counts


def _crossed(mother: Ints, father: Ints, problem: Problem) -> Ints:
    """The father's trains, in the levels of the mother's most similar ones.

    The father's stops meet Eq. (12) and (13), and the mother's levels Eq. (11), so the child needs no repair.
    Where that does not follow, the child is the mother.
    """
    if len(mother) != len(father) or not _periods_are_free(problem):
        return mother
    child, unmatched = mother.copy(), np.ones(len(father), dtype=bool)
    has_twin = np.isin(mother[:, 2] ^ mother[:, 3], father[:, 2] ^ father[:, 3])
    for train in np.argsort(~has_twin, kind="stable"):
        unlike = _stop_counts(mother[train, 2:] ^ father[:, 2:])
        match = np.where(unmatched, unlike, np.inf).argmin()
        child[train, 1:], unmatched[match] = father[match, 1:], False
    return child
