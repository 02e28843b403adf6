"""One plan for several demand scenarios."""

from typing import Any

import numpy as np

from hsrbilevel.api.solver import Start, run_search, starting_plan
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.data.settings import Settings, solve_settings
from hsrbilevel.formats.scenarios import ScenarioSource, named_scenarios
from hsrbilevel.models.untimed.mip.plan_mip import Master
from hsrbilevel.models.untimed.problem import Problem
from hsrbilevel.models.untimed.strategy import search
from hsrbilevel.results.result import Result
from hsrbilevel.search.state import Callback, Run

# A scenario's own search starts from the robust plan, which is nearly right already.
EFFORT_ALONE = 0.5


def solve_robust(
    case: Case,
    scenarios: ScenarioSource,
    *,
    capacity: str | None = None,
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    start: Start = None,
    callback: Callback | None = None,
    **reading: Any,
) -> Result:
    """The plan that is feasible in every scenario, with the highest mean profit.

    `scenarios` is a path or {name: demand}. The result's profit, revenue and bound are means, and its table
    `scenarios` has the profit in each. Its case and its flows are those of the mean demand.
    """
    settings = solve_settings(case, capacity=capacity, seed=seed, threads=threads, time_limit=time_limit)
    first = starting_plan(case, start)
    problem, notes = _problem(case, settings.capacity, scenarios, reading)

    def course(master: Master, run: Run) -> None:
        run.warnings += notes
        with run.part_of_progress(0, 0.4):
            search(master, settings, run, first)
        _plan_for_each_alone(problem, settings, run)

    recorded = {"capacity": settings.capacity, "seed": settings.seed, "time_limit": settings.time_limit}
    return run_search(problem, settings, recorded | ({"start": first.to_list()} if first else {}), callback, course)


def _problem(
    case: Case, capacity: str, scenarios: ScenarioSource, reading: dict[str, Any]
) -> tuple[Problem, list[str]]:
    """The problem, and what reading its scenarios set aside or guessed."""
    demands, faults, notes = {}, [], []
    for name, scenario in named_scenarios(case, scenarios, **reading):
        if isinstance(scenario, InputError):
            faults += [Fault(str(fault), f"scenario {name}") for fault in scenario.faults]
            continue
        demands[name] = scenario.demand
        # A file's first note only counts its tonnes.
        notes += [f"Scenario {name}: {note}" for note in scenario.notes[1:]]
        if (tonnes := scenario.demand_set_aside.sum()) and not scenario.notes:
            notes.append(f"Scenario {name}: {tonnes:g} t do not run in this direction, and are set aside.")
    if faults or not demands:
        raise InputError(faults or "there are no scenarios")
    stacked = np.array(list(demands.values()))
    return Problem(case.with_demand(stacked.mean(axis=0)), capacity, stacked, tuple(demands)), notes


def _plan_for_each_alone(problem: Problem, settings: Settings, run: Run) -> None:
    """A thread to a scenario, so that the integer programmes run side by side too."""
    robust = next(run.best_first(), None)
    if robust is None:
        return

    def best_alone(demand: np.ndarray) -> tuple[float, int]:
        with Workers(1, within=run.workers) as workers:
            own = Run(workers)
            master = Master(Problem(problem.case, problem.capacity, demand[None]))
            search(master, settings, own, robust, EFFORT_ALONE, tighten_bound=False)
            return np.nan if workers.stopped else own.best_profit, own.evaluations

    count, at_once = len(problem.demands), 2 * run.workers.threads
    for first in range(0, count, at_once):
        if not run.report("planning for each scenario alone", 0.4 + 0.6 * first / count):
            break
        for profit, evaluations in run.workers.map(best_alone, problem.demands[first : first + at_once]):
            run.best_alone.append(profit)
            run.evaluations += evaluations
