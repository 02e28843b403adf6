"""Finding the best plan for a case, or whether it has one."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from hsrbilevel.api.models import model_of
from hsrbilevel.common.errors import InputError
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.data.plan import Plan, plan_from_list, plan_on
from hsrbilevel.data.settings import Settings, solve_settings
from hsrbilevel.results.progress import Interrupted
from hsrbilevel.results.result import Result
from hsrbilevel.search import parameters
from hsrbilevel.search.conclusion import build_result
from hsrbilevel.search.course import find_any_plan, search
from hsrbilevel.search.state import Callback, SearchState

Start = Plan | ArrayLike | os.PathLike[str] | Sequence[Mapping[str, Any]] | None


def solve(
    case: Case,
    *,
    method: str = "hybrid",
    capacity: str | None = None,
    formulation: str = "consistent",
    seed: int = 0,
    effort: float = 1.0,
    threads: int | None = None,
    time_limit: float | None = None,
    start: Start = None,
    callback: Callback | None = None,
    population: int | None = None,
    generations: int | None = None,
    crossover: float | None = None,
    mutation: float | None = None,
) -> Result:
    """The best plan found, with its exact profit and a bound on any plan's.

    Args:
        case: What `load_case` returns.
        method: "hybrid", or "ga" for the paper's genetic algorithm.
        capacity: "daily-quota", "train-quota" or "shared-hold". By default the first, or the last without quotas.
        formulation: "consistent", or with "ga" also "literal", which is only for comparison with the paper.
        seed: One seed gives one result, on any number of threads.
        effort: Scales the work of the hybrid search and of its bound.
        threads: How many to use; by default one for each core.
        time_limit: Seconds, after which the best plan so far is returned.
        start: A Plan, an integer array, a plan file, or a result's `plan` list. The result is no worse.
        callback: Gets a `Progress` now and then, and stops the run by returning True.
        population: Plans in a generation of "ga" (200).
        generations: Generations of "ga" (100).
        crossover: The chance that "ga" crosses two plans (0.8).
        mutation: The chance that "ga" mutates a plan (0.07).

    Ctrl-C raises `Interrupted`, which holds the best plan so far.
    """
    settings = solve_settings(
        case,
        method=method,
        capacity=capacity,
        formulation=formulation,
        seed=seed,
        effort=effort,
        threads=threads,
        time_limit=time_limit,
        population=population,
        generations=generations,
        crossover=crossover,
        mutation=mutation,
    )
    first = starting_plan(case, start)

    def find(state: SearchState) -> Result:
        model = model_of(case, settings)
        outcome = search(model, state, first, settings.seed, parameters.DEFAULT.scaled(settings.effort))
        return build_result(model, outcome, state.workers)

    return run_search(find, settings, settings.to_dict() | recorded_start(first), callback)


def check(case: Case, *, capacity: str | None = None, time_limit: float | None = None) -> Result:
    """Whether the case has a feasible plan: a first one with what binds it, or the constraints that conflict.

    Args:
        case: What `load_case` returns.
        capacity: As for `solve`.
        time_limit: Seconds, after which the status is "unknown".
    """
    settings = solve_settings(case, capacity=capacity, threads=1, time_limit=time_limit)

    def find(state: SearchState) -> Result:
        model = model_of(case, settings)
        return build_result(model, find_any_plan(model, state), state.workers)

    return run_search(find, settings, {"capacity": settings.capacity, "time_limit": settings.time_limit}, None)


def run_search(
    find: Callable[[SearchState], Result], settings: Settings, recorded: dict[str, Any], callback: Callback | None
) -> Result:
    """Give a search its threads and its clock, and raise Interrupted if Ctrl-C ended it."""
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, found {callback!r}")
    with Workers(settings.threads, settings.time_limit) as workers:
        result = replace(find(SearchState(workers, callback)), settings=recorded, seconds=workers.seconds)
    if result.stop_reason == "interrupted":
        raise Interrupted(result)
    return result


def starting_plan(case: Case, start: Start) -> Plan | None:
    if start is None:
        return None
    if isinstance(start, str | os.PathLike):
        from hsrbilevel.formats.plan_files import load_plan

        return load_plan(case, start)
    if isinstance(start, list | tuple) and all(isinstance(service, Mapping) for service in start):
        return plan_from_list(case, start)
    return plan_on(case, start)  # type: ignore[arg-type]


def recorded_start(start: Plan | None) -> dict[str, Any]:
    return {} if start is None else {"start": start.to_list()}
