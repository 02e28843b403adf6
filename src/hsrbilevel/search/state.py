"""The state of one search: its best plans, its bound and its history."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from hsrbilevel.common.remarks import Remark, Violation
from hsrbilevel.common.table import Table
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.plan import Plan
from hsrbilevel.results.progress import Progress
from hsrbilevel.results.result import TABLE_COLUMNS

Callback = Callable[[Progress], bool | None]


class Run:
    def __init__(self, workers: Workers, callback: Callback | None = None) -> None:
        self.workers = workers
        self.evaluations = 0
        self.bound: float | None = None
        self.fewest_trains = 0
        self.stop_reason = "completed"
        self.warnings: list[str] = []
        self.records: list[tuple[float, Plan]] = []  # each better than the one before
        self.fallback: Plan | None = None  # feasible, but not yet valued
        self.start: tuple[float, Plan] | None = None  # a feasible start, with its exact profit
        self.best_alone: list[float] = []  # by scenario, for a robust plan
        self.conflict: list[Violation] = []
        self.remedies: list[Remark] = []
        self._callback = callback
        self._span = 0.0, 1.0
        self._history: list[tuple[int, int, float, float]] = []

    @property
    def best_profit(self) -> float:
        return self.records[-1][0] if self.records else -np.inf

    def offer(self, plan: Plan, profit: float) -> None:
        """Keep a feasible plan if it is the best so far."""
        if profit > self.best_profit:
            self.records.append((profit, plan))

    def best_first(self) -> Iterator[Plan]:
        yield from (plan for _, plan in reversed(self.records))
        if self.fallback is not None:
            yield self.fallback

    @contextmanager
    def part_of_progress(self, first: float, last: float) -> Iterator[None]:
        """What is reported inside the block runs from `first` to `last` of the whole."""
        whole = offset, width = self._span
        self._span = offset + width * first, width * (last - first)
        yield
        self._span = whole

    def lower_bound_to(self, bound: float) -> None:
        if np.isfinite(bound):
            self.bound = bound if self.bound is None else min(self.bound, bound)

    def end_generation(self, mean_profit: float) -> None:
        if np.isfinite(self.best_profit) and np.isfinite(mean_profit):
            self._history.append((len(self._history), self.evaluations, self.best_profit, mean_profit))

    def report(self, phase: str, done: float) -> bool:
        """Tell the caller, and return whether to go on."""
        if self._callback is not None and not self.workers.stopped:
            best = self.best_profit if np.isfinite(self.best_profit) else None
            done = self._span[0] + self._span[1] * done
            if self._callback(Progress(phase, done, self.evaluations, best, self.bound, self.workers.seconds)):
                self.workers.stop("callback")
        return not self.workers.stopped

    def history(self) -> Table:
        kinds = TABLE_COLUMNS["history"].items()
        return Table(
            {name: np.array([row[at] for row in self._history], kind) for at, (name, kind) in enumerate(kinds)}
        )
