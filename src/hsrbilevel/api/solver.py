"""Finding the best plan for a case, or whether it has one."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from hsrbilevel.api.conclusion import conclude, explain_failure
from hsrbilevel.common.errors import InputError
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.data.plan import Plan, plan_from_list, plan_on
from hsrbilevel.data.settings import Settings, solve_settings
from hsrbilevel.models.untimed.mip.cheapest import cheapest_plan, fewest_trains
from hsrbilevel.models.untimed.mip.plan_mip import Master
from hsrbilevel.models.untimed.problem import Problem
from hsrbilevel.models.untimed.strategy import search
from hsrbilevel.results.progress import Interrupted
from hsrbilevel.results.result import Result
from hsrbilevel.search.state import Callback, Run

Start = Plan | ArrayLike | os.PathLike[str] | Sequence[Mapping[str, Any]] | None


def solve(
    case: Case,
    *,
    method: str = "hybrid",
    capacity: str | None = None,
    formulation: str = "consistent",
    seed: int = 0,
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

    `start` is a Plan, an integer array, a plan file, or a result's `plan` list. `callback` gets a `Progress`, and
    stops the run by returning True. Ctrl-C raises `Interrupted`, which holds the best plan so far.
    """
    settings = solve_settings(
        case,
        method=method,
        capacity=capacity,
        formulation=formulation,
        seed=seed,
        threads=threads,
        time_limit=time_limit,
        population=population,
        generations=generations,
        crossover=crossover,
        mutation=mutation,
    )
    first = starting_plan(case, start)
    recorded = settings.to_dict() | ({} if first is None else {"start": first.to_list()})
    problem = Problem.of(case, settings.capacity)
    return run_search(problem, settings, recorded, callback, lambda master, run: search(master, settings, run, first))


def check(case: Case, *, capacity: str | None = None, time_limit: float | None = None) -> Result:
    """Whether the case has a feasible plan: a first one with what binds it, or the constraints that conflict."""
    settings = solve_settings(case, capacity=capacity, threads=1, time_limit=time_limit)

    def find_any_plan(master: Master, run: Run) -> None:
        cheapest = cheapest_plan(master, run.workers)
        run.fallback, run.fewest_trains = cheapest.plan, fewest_trains(master, run.workers)
        run.stop_reason = "infeasible" if cheapest.least_cost == float("inf") else "checked"

    recorded = {"capacity": settings.capacity, "time_limit": settings.time_limit}
    return run_search(Problem.of(case, settings.capacity), settings, recorded, None, find_any_plan)


def run_search(
    problem: Problem,
    settings: Settings,
    recorded: dict[str, Any],
    callback: Callback | None,
    course: Callable[[Master, Run], None],
) -> Result:
    """Follow a course of search until it ends or is stopped, and make a result of what it found."""
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, found {callback!r}")
    with Workers(settings.threads, settings.time_limit) as workers:
        run = Run(workers, callback)
        try:
            master = Master(problem)
            course(master, run)
            explain_failure(master, run)
        except KeyboardInterrupt:
            workers.stop("interrupted")
    result = replace(conclude(problem, settings, run), settings=recorded, seconds=workers.seconds)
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
