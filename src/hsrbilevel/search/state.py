"""A search in progress, and what it has found at its end."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hsrbilevel.common.remarks import Remark, Violation
from hsrbilevel.common.table import Table, table_of
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.plan import Plan
from hsrbilevel.results.progress import Progress
from hsrbilevel.results.result import TABLE_COLUMNS

Callback = Callable[[Progress], bool | None]


class Incumbent(NamedTuple):
    profit: float
    plan: Plan


@dataclass(frozen=True)
class Outcome:
    plans: tuple[Plan, ...]  # feasible by the search's own account, the best first
    best_profit: float  # the search's estimate
    start: Incumbent | None  # a feasible start, with its exact profit
    bound: float | None
    stop_reason: str
    evaluations: int
    history: Table
    warnings: tuple[str, ...]
    conflict: tuple[Violation, ...] = ()
    remedies: tuple[Remark, ...] = ()


class SearchState:
    def __init__(self, workers: Workers, callback: Callback | None = None) -> None:
        self.workers = workers
        self.callback = callback
        self.evaluations = 0
        self.bound: float | None = None
        self.stop_reason = "completed"
        self.warnings: list[str] = []
        self.incumbents: list[Incumbent] = []  # each better than the one before
        self.fallback: Plan | None = None  # feasible, but not yet valued
        self.start: Incumbent | None = None
        self._history: list[tuple[int, int, float, float]] = []

    @property
    def best_profit(self) -> float:
        return self.incumbents[-1].profit if self.incumbents else -np.inf

    def update_incumbent(self, plan: Plan, profit: float) -> None:
        """Keep a feasible plan if it is the best so far."""
        if profit > self.best_profit:
            self.incumbents.append(Incumbent(profit, plan))

    def best_first(self) -> tuple[Plan, ...]:
        return (*(each.plan for each in reversed(self.incumbents)), *filter(None, [self.fallback]))

    def tighten_upper_bound(self, bound: float) -> None:
        if np.isfinite(bound):
            self.bound = float(bound if self.bound is None else min(self.bound, bound))

    def stop_at_bound(self, tolerance: float) -> bool:
        """End the search if the best plan meets the bound. A bound far below it is wrong, and ends nothing."""
        if self.bound is not None and -tolerance <= self.best_profit - self.bound <= 1e4 * tolerance:
            self.stop_reason = "bound-reached"
        return self.stop_reason == "bound-reached"

    def end_generation(self, mean_profit: float) -> None:
        if np.isfinite(self.best_profit) and np.isfinite(mean_profit):
            self._history.append((len(self._history), self.evaluations, self.best_profit, mean_profit))

    def report(self, phase: str, done: float) -> bool:
        """Tell the caller, and return whether to go on."""
        if self.callback is not None and not self.workers.stopped:
            best = self.best_profit if np.isfinite(self.best_profit) else None
            if self.callback(Progress(phase, done, self.evaluations, best, self.bound, self.workers.seconds)):
                self.workers.stop("callback")
        return not self.workers.stopped

    def outcome(self) -> Outcome:
        return Outcome(
            plans=self.best_first(),
            best_profit=self.best_profit,
            start=self.start,
            bound=self.bound,
            stop_reason=self.stop_reason,
            evaluations=self.evaluations,
            history=table_of(TABLE_COLUMNS["history"], self._history),
            warnings=tuple(self.warnings),
        )


def part_of_progress(callback: Callback | None, first: float, last: float) -> Callback | None:
    """A callback for the part of a search that runs from `first` to `last` of the whole."""
    if callback is None:
        return None
    return lambda progress: callback(replace(progress, done=first + (last - first) * progress.done))
