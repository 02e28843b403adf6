"""One plan for several demand scenarios."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hsrbilevel.api.models import model_of
from hsrbilevel.api.solver import Start, recorded_start, run_search, starting_plan
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.frozen import Floats
from hsrbilevel.common.phrases import listed
from hsrbilevel.common.remarks import Remark
from hsrbilevel.common.table import Table
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.data.settings import Settings, solve_settings
from hsrbilevel.formats.scenarios import ScenarioSource, named_scenarios
from hsrbilevel.results.result import Result, scenario_table
from hsrbilevel.search import parameters
from hsrbilevel.search.conclusion import build_result
from hsrbilevel.search.course import search, stopping_at_ctrl_c
from hsrbilevel.search.model import Model
from hsrbilevel.search.state import Callback, Outcome, SearchState, part_of_progress


def solve_robust(
    case: Case,
    scenarios: ScenarioSource,
    *,
    capacity: str | None = None,
    seed: int = 0,
    effort: float = 1.0,
    threads: int | None = None,
    time_limit: float | None = None,
    start: Start = None,
    callback: Callback | None = None,
    **reading: Any,
) -> Result:
    """The plan that is feasible in every scenario, with the highest mean profit.

    The result's profit, revenue and bound are means, and its table `scenarios` has the profit in each. Its case and
    its flows are those of the mean demand.

    Args:
        case: What `load_case` returns.
        scenarios: A path, or {name: demand}.
        capacity: As for `solve`.
        seed: As for `solve`.
        effort: As for `solve`.
        threads: As for `solve`.
        time_limit: As for `solve`.
        start: As for `solve`.
        callback: As for `solve`.
        **reading: The reading options of `load_case`, for scenarios in files.
    """
    settings = solve_settings(case, capacity=capacity, seed=seed, effort=effort, threads=threads, time_limit=time_limit)
    first = starting_plan(case, start)
    demands, notes = _demands(case, scenarios, reading)
    stacked = np.array(list(demands.values()))
    tuned = parameters.DEFAULT.scaled(settings.effort)

    def find(state: SearchState) -> Result:
        model = model_of(case.with_demand(stacked.mean(axis=0)), settings, stacked, tuple(demands))
        state.warnings += notes
        state.callback = part_of_progress(callback, 0, 0.4)
        outcome = search(model, state, first, settings.seed, tuned)
        state.callback = part_of_progress(callback, 0.4, 1)
        best_alone = _best_for_each_alone(model, outcome, settings, state, tuned)
        result = build_result(model, replace(outcome, evaluations=state.evaluations), state.workers)
        if not result.scenarios.height:
            return result
        table = scenario_table(model.scenario_names, result.scenarios["profit"], best_alone)
        return replace(result, scenarios=table, explanations=(*_spread_of(case, table), *result.explanations))

    recorded = {name: getattr(settings, name) for name in ("capacity", "seed", "effort", "time_limit")}
    return run_search(find, settings, recorded | recorded_start(first), callback)


def _demands(case: Case, scenarios: ScenarioSource, reading: dict[str, Any]) -> tuple[dict[str, Floats], list[str]]:
    """Each scenario's demand, and what reading them set aside or guessed."""
    demands, faults = {}, []
    noted: dict[str, list[str]] = {}
    for name, scenario in named_scenarios(case, scenarios, **reading):
        if isinstance(scenario, InputError):
            faults += [Fault(str(fault), f"scenario {name}") for fault in scenario.faults]
            continue
        demands[name] = scenario.demand
        # A file's first note only says what was read. It is kept once, where reading had more to say.
        found = list(scenario.notes[1 if noted or len(scenario.notes) == 1 else 0 :])
        if (tonnes := scenario.demand_set_aside.sum()) and not scenario.notes:
            found.append(f"{tonnes:g} t do not run in this direction, and are set aside.")
        for note in found:
            noted.setdefault(note, []).append(name)
    if faults or not demands:
        raise InputError(faults or "there are no scenarios")
    return demands, [f"Scenario{'s' * (len(names) > 1)} {listed(names)}: {note}" for note, names in noted.items()]


def _best_for_each_alone(
    model: Model, robust: Outcome, settings: Settings, state: SearchState, tuned: parameters.SearchParameters
) -> list[float]:
    """A thread to a scenario, so that the integer programmes run side by side too. A stopped run gives fewer."""
    tuned = replace(tuned.scaled(tuned.effort_alone), proves=False)

    def search_alone(demand: Floats) -> tuple[float, int]:
        with Workers(1, within=state.workers) as workers:
            alone = model_of(model.case, settings, demand[None])
            outcome = search(alone, SearchState(workers), robust.plans[0], settings.seed, tuned)
            return np.nan if workers.stopped else outcome.best_profit, outcome.evaluations

    profits: list[float] = []
    count, at_once = len(model.demands) if robust.plans else 0, 2 * state.workers.threads
    with stopping_at_ctrl_c(state.workers):
        for first in range(0, count, at_once):
            if not state.report("planning for each scenario alone", first / count):
                break
            for profit, evaluations in state.workers.map(search_alone, model.demands[first : first + at_once]):
                profits.append(profit)
                state.evaluations += evaluations
    return profits


def _spread_of(case: Case, scenarios: Table) -> Iterator[Remark]:
    """What a robust plan earns at worst, and what it gives up."""
    worst, given_up = scenarios["profit"].argmin(), scenarios["given_up"]
    earned = f"{scenarios['profit'][worst]:,.2f} {case.currency}"
    yield Remark("worst-case", f"The worst case is scenario {scenarios['scenario'][worst]}, with {earned}.")
    if not np.isnan(given_up).any():
        yield Remark(
            "given-up",
            f"Against a plan for each scenario alone, it gives up {given_up.mean():,.2f} {case.currency} on average, "
            f"and most in scenario {scenarios['scenario'][given_up.argmax()]}: {given_up.max():,.2f}.",
        )
