"""The default search: a few chains that start from the integer programme's plan and anneal."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hsrbilevel._core import annealer
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.data.plan import Plan
from hsrbilevel.models.untimed.assignment.equilibrium import EXACT
from hsrbilevel.models.untimed.period_classes import PATTERN, PATTERN_AND_STOPS, PERIOD, STOPS, PeriodClasses
from hsrbilevel.models.untimed.problem import Problem
from hsrbilevel.models.untimed.schedule import Round, rounds_of
from hsrbilevel.search.parameters import SearchParameters
from hsrbilevel.search.state import SearchState, part_of_progress

# As shares of the most that the freight could pay: a plan near the bound is valued exactly, and one at it is best.
NEAR_BOUND, AT_BOUND = 1e-5, 4e-9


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
    trains, members = max(int(plan.trains.sum()) for plan in starts), parameters.members
    classes, rounds = PeriodClasses(problem, trains, demands), rounds_of(problem, trains, parameters)
    chains = [classes.chain(seed, state.workers.halt) for seed in rng.integers(2**63, size=members).tolist()]
    given = [classes.rows_of(plan) for plan in starts]
    newcomers: list[Ints | None] = [*([*given, *_dealt_anew(given[-1], problem, rng, 3)] * members)[:members]]
    earlier, best = state.evaluations, given[-1]
    for generation, each in enumerate(rounds, start=1):
        if each.opening == "deal":
            newcomers = [*_dealt_anew(best, problem, rng, members)]
        elif each.opening == "follow":
            newcomers[int(np.argmin([chain.profit for chain in chains]))] = best
        state.workers.map(partial(_grow, each), zip(chains, newcomers, strict=True))
        newcomers = [None] * members
        for chain in sorted(chains, key=lambda chain: -chain.best_profit):
            if _takes_record(chain, problem, classes, state):
                best = chain.best()
        state.evaluations = earlier + sum(chain.evaluations for chain in chains)
        profits = [chain.profit for chain in chains]
        state.end_generation(sum(profits) / members)
        if max(profits) == -np.inf or state.stop_at_bound(AT_BOUND * problem.top_tariff * problem.tonne_km):
            return
        if not state.report("searching", generation / len(rounds)):
            return


def _grow(generation: Round, member: tuple["annealer.Chain", Ints | None]) -> None:
    chain, newcomer = member
    if newcomer is not None:
        chain.start_from(newcomer, generation.temperature)
    chain.anneal(
        generation.moves, generation.sweeps, generation.temperature, generation.class_moves, generation.ejections
    )


def _takes_record(chain: "annealer.Chain", problem: Problem, classes: PeriodClasses, state: SearchState) -> bool:
    """Value the chain's best plan closely if it may be the best of all. A stopped run takes the chain's word."""
    record, rough, workers = state.best_profit, chain.best_profit, state.workers
    if rough <= record:
        return False
    profit = workers.run(partial(chain.settle_best, record))
    if (profit := rough if workers.stopped else profit) <= record:
        return False
    plan = classes.plan_of(chain.best())
    if state.bound is not None and state.bound - profit < NEAR_BOUND * problem.top_tariff * problem.tonne_km:
        exact = problem.listing_patterns_of(plan).profits(plan.trains[None], EXACT, workers).mean()
        profit = profit if workers.stopped else exact
    state.update_incumbent(plan, profit)
    return True


def _dealt_anew(trains: Ints, problem: Problem, rng: np.random.Generator, count: int) -> list[Ints]:
    """The same trains with their periods dealt out anew: by their stops either way, or by pattern at random.

    Whether the expresses or the stopping trains should have the best paid periods is hard to change train by train.
    """
    if not _periods_are_free(problem):
        return [trains] * count
    periods = trains[:, PERIOD]
    best_paid = periods[np.argsort(-problem.case.tariff[periods].mean(axis=1), kind="stable")]
    stops = np.bitwise_count(np.ascontiguousarray(trains[:, STOPS]).view(np.uint64)).sum(axis=1, dtype=np.int64)
    luck = rng.random((count, len(problem.case.patterns)))[:, trains[:, PATTERN]]
    orders = np.argsort(luck + np.resize([-1, 1, 0, -0.3], count)[:, None] * stops, kind="stable")
    return [np.column_stack([best_paid, trains[order, PATTERN_AND_STOPS]]) for order in orders]


def _periods_are_free(problem: Problem) -> bool:
    """Whether any two trains may exchange periods, with no service's terms in the way."""
    case = problem.case
    return not (case.min_trains.any() or (case.max_trains < case.period_limit[:, None]).any())
