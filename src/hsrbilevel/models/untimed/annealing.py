"""The default search: a small population that starts from the integer programme's plan, anneals, and breeds."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import log2

import numpy as np

from hsrbilevel._core import annealer
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.data.plan import Plan
from hsrbilevel.models.untimed.period_classes import PATTERN_AND_STOPS, PERIOD, STOPS, PeriodClasses
from hsrbilevel.models.untimed.problem import Problem
from hsrbilevel.search.parameters import SearchParameters
from hsrbilevel.search.state import SearchState, part_of_progress


def improve(
    problem: Problem, starts: Sequence[Plan], state: SearchState, rng: np.random.Generator, parameters: SearchParameters
) -> None:
    """With many scenarios, search where a plan takes one equilibrium, and then polish it in all of them."""
    scenarios = len(problem.demands)
    if scenarios <= parameters.few_scenarios:
        anneal(problem, problem.demands, starts, state, rng, parameters.scaled(scenarios))
        return
    sketch = SearchState(state.workers, lambda progress: not state.report("searching", progress.done / 4))
    anneal(problem, problem.mean_demand[None], starts, sketch, rng, parameters)
    state.evaluations += sketch.evaluations
    best = next((plan for plan in sketch.best_first() if problem.is_feasible(plan, state.workers)), None)
    state.fallback = best or state.fallback
    # Under shared-hold the sketch knows too little of what fits, and may have strayed.
    is_close = best is not None and best is sketch.best_first()[0]
    starts = starts if best is None else [best] if is_close else [best, *starts]
    polish = replace(parameters, hottest=(0.1 if is_close else 1) * parameters.hottest)
    whole, state.callback = state.callback, part_of_progress(state.callback, 0.25, 1)
    anneal(problem, problem.demands, starts, state, rng, polish.scaled(max(polish.few_scenarios, 0.15 * scenarios)))
    state.callback = whole


def anneal(
    problem: Problem,
    demands: Floats,
    starts: Sequence[Plan],
    state: SearchState,
    rng: np.random.Generator,
    parameters: SearchParameters,
) -> None:
    """Hand the state ever better plans, as valued on `demands`."""
    if not problem.case.period_limit.any():
        return
    members, generations = parameters.members, parameters.generations
    trains = max(int(plan.trains.sum()) for plan in starts)
    classes = PeriodClasses(problem, trains, demands)
    chains = [classes.chain(seed, state.workers.halt) for seed in rng.integers(2**63, size=members).tolist()]
    sweeps = max(round(_sweeps_for(problem, trains, parameters) / (members * generations)), 1)
    earnings = problem.top_tariff * problem.tonne_km / max(trains, 1)
    heat = parameters.coldest + parameters.hottest * np.linspace(1, 0, generations - 1) ** 1.5
    offspring: list[Ints | None] = [*_initial_population([*map(classes.rows_of, starts)], problem, rng, members)]
    class_moves = parameters.class_moves_with_made_patterns if problem.case.makes_patterns else parameters.class_moves
    earlier, cost_filter = state.evaluations, parameters.cost_filter_scale * earnings
    # The first generation only finds the right classes for the starting trains, before any heat can scatter them.
    for generation, temperature in enumerate([0.0, *(earnings * heat)], start=1):
        grow = partial(_grow, sweeps, temperature, class_moves if generation > 1 else 1.0, cost_filter)
        state.workers.map(grow, zip(chains, offspring, strict=True))
        state.evaluations = earlier + sum(chain.evaluations for chain in chains)
        best = max(chains, key=lambda chain: chain.best_profit)
        if best.best_profit == -np.inf:
            return
        if best.best_profit > state.best_profit:
            state.update_incumbent(classes.plan_of(best.best()), best.best_profit)
        state.end_generation(float(np.mean([chain.profit for chain in chains])))
        if state.stop_at_bound(1e-9 * earnings) or not state.report("searching", generation / generations):
            return
        # The worst member gives way to a child of the best plan and one of the others.
        *others, worst = np.argsort([-chain.profit for chain in chains], kind="stable").tolist()
        offspring = [None] * members
        offspring[worst] = _crossed(best.best(), chains[rng.choice(others)].present(), problem)


def _sweeps_for(problem: Problem, trains: int, parameters: SearchParameters) -> float:
    """The length of a search. It grows with the choices to make, until the sweeps themselves are too dear."""
    case, rule = problem.case, problem.case.pattern_rule
    bits = min(int((~rule.always_stop).sum()), 12) if rule else log2(len(case.patterns))
    stations, trains = len(case.stations), max(trains, 12)
    paths = stations * (stations + 8) / 2 * min(trains, np.inf if case.makes_patterns else case.tariff.size)
    wanted = parameters.sweeps_per_train_and_bit * trains * max(trains / 25, 1) ** 0.5 * max(bits, 2)
    affordable = parameters.most_path_visits * (1.5 if case.makes_patterns else 1) / paths
    return parameters.effort * float(min(wanted, affordable))


def _grow(
    sweeps: int,
    temperature: float,
    class_moves: float,
    cost_filter: float,
    member: tuple["annealer.Chain", Ints | None],
) -> None:
    chain, offspring = member
    if offspring is not None:
        chain.start_from(offspring)
    chain.anneal(sweeps, temperature, class_moves, cost_filter)


def _initial_population(starts: list[Ints], problem: Problem, rng: np.random.Generator, members: int) -> list[Ints]:
    """The starts, and then the last of them with its periods dealt out anew.

    Whether the expresses or the stopping trains should have the best paid periods is hard to change train by train.
    """
    trains = starts[-1]
    if not _periods_are_free(problem):
        return (starts * members)[:members]
    periods = trains[:, PERIOD]
    best_paid = periods[np.argsort(-problem.case.tariff[periods].mean(axis=1), kind="stable")]
    expresses_first = np.argsort(_stop_counts(trains[:, STOPS]), kind="stable")
    orders = expresses_first, expresses_first[::-1], rng.permutation(len(trains))
    dealt = [np.column_stack([best_paid, trains[order, PATTERN_AND_STOPS]]) for order in orders]
    return ([*starts, *dealt] * members)[:members]


def _periods_are_free(problem: Problem) -> bool:
    """Whether any two trains may exchange periods, with no service's terms in the way."""
    case = problem.case
    return not (case.min_trains.any() or (case.max_trains < case.period_limit[:, None]).any())


def _stop_counts(words: Ints) -> Ints:
    counts: Ints = np.bitwise_count(np.ascontiguousarray(words).view(np.uint64)).sum(axis=-1, dtype=np.int64)
    return counts


def _crossed(mother: Ints, father: Ints, problem: Problem) -> Ints:
    """The father's trains, in the classes of the mother's most similar ones.

    The father's stops meet Eq. (12) and (13), and the mother's classes Eq. (11), so the child needs no repair.
    Where that does not follow, the child is the mother.
    """
    if len(mother) != len(father) or not len(mother) or not _periods_are_free(problem):
        return mother
    child, unmatched = mother.copy(), np.ones(len(father), dtype=bool)
    has_twin = np.isin(*(np.bitwise_xor.reduce(parent[:, STOPS], axis=1) for parent in (mother, father)))
    for train in np.argsort(~has_twin, kind="stable"):
        unlike = _stop_counts(mother[train, STOPS] ^ father[:, STOPS])
        match = np.where(unmatched, unlike, np.inf).argmin()
        child[train, PATTERN_AND_STOPS], unmatched[match] = father[match, PATTERN_AND_STOPS], False
    return child
