"""The course of a search, for any model: a first plan, then better ones, then a tighter bound."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from hsrbilevel.common.workers import Workers
from hsrbilevel.data.plan import Plan
from hsrbilevel.search.enumeration import enumerate_plans
from hsrbilevel.search.model import Model
from hsrbilevel.search.parameters import SearchParameters
from hsrbilevel.search.state import Incumbent, Outcome, SearchState


def search(model: Model, state: SearchState, start: Plan | None, seed: int, parameters: SearchParameters) -> Outcome:
    """What was found by the end, or by the time that the search was stopped."""
    with stopping_at_ctrl_c(state.workers):
        starts = _take_start(model, state, start)
        _find_first_plan(model, state)
        if state.stop_reason == "infeasible":
            return _explain(model, state)
        if start is not None and not starts:
            starts = _repair_start(model, state, start)
        if state.workers.stopped:
            return state.outcome()
        if (plans := model.all_plans(parameters)) is not None:
            enumerate_plans(model, plans, state)
        else:
            model.improve(starts, state, np.random.default_rng(seed), parameters)
        if parameters.proves and state.report("bounding", 1):
            model.tighten_bound(state, parameters)
    return state.outcome()


def find_any_plan(model: Model, state: SearchState) -> Outcome:
    """A first plan, or the reasons why there is none."""
    with stopping_at_ctrl_c(state.workers):
        _find_first_plan(model, state)
        if state.stop_reason == "infeasible":
            return _explain(model, state)
    return replace(state.outcome(), bound=None, stop_reason="checked")


@contextmanager
def stopping_at_ctrl_c(workers: Workers) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        workers.stop("interrupted")


def _take_start(model: Model, state: SearchState, start: Plan | None) -> list[Plan]:
    """Value a feasible start whatever the time limit, so that the result is never worse."""
    if start is None:
        return []
    with Workers(1) as workers:
        if model.is_feasible(start, workers):
            state.start = Incumbent(float(model.profits(start, workers).mean()), start)
            state.update_incumbent(start, state.start.profit)
        workers.raise_if_interrupted()
    return [] if state.start is None else [start]


def _find_first_plan(model: Model, state: SearchState) -> None:
    state.report("finding a first plan", 0)
    state.fallback, bound = model.first_plan(state.workers)
    state.tighten_upper_bound(bound)
    if bound == -np.inf and state.start is None:
        state.stop_reason = "infeasible"


def _repair_start(model: Model, state: SearchState, start: Plan) -> list[Plan]:
    if state.fallback is None:
        return []
    state.warnings.append("The starting plan is not feasible, so the search began from a repaired one.")
    return [model.repaired(start, state.fallback, state.workers)]


def _explain(model: Model, state: SearchState) -> Outcome:
    conflict, remedies = model.explain_infeasibility(state.workers) if state.report("explaining", 1) else ([], [])
    return replace(state.outcome(), conflict=tuple(conflict), remedies=tuple(remedies))
