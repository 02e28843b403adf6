"""Linear and integer programmes, built from arrays and solved by HiGHS."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.workers import Workers

# HiGHS's nested searches can take long, and do not answer to Ctrl-C or to the limit on nodes.
OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_pscost_minreliable": 0} | {
    f"mip_heuristic_run_{heuristic}": False for heuristic in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
}
# In a larger programme, branching takes seconds and gains little.
MOST_ENTRIES_TO_BRANCH = 4_000
USUAL_COST = 10_000
FEASIBLE = 2  # HiGHS's kSolutionStatusFeasible


@dataclass(frozen=True)
class Solution:
    """`values` is None where no solution was found. `bound` is a proven lower bound: infinite if there is none."""

    values: Floats | None
    bound: float
    duals: Floats

    @property
    def infeasible(self) -> bool:
        return self.bound == np.inf

    def improved_by(self, later: "Solution") -> "Solution":
        return Solution(self.values if later.values is None else later.values, max(self.bound, later.bound), self.duals)


UNSOLVED = Solution(None, -np.inf, np.zeros(0))


class LinearModel:
    """Minimise cost · x over x ≥ 0. The cost must be bounded below."""

    def __init__(self) -> None:
        self.cost, self.most, self.integer = np.zeros(0), np.zeros(0), np.zeros(0, dtype=bool)
        self.lower, self.upper = np.zeros(0), np.zeros(0)
        self._entries: tuple[tuple[Ints, Ints, Floats], ...] = ()

    # Nothing is changed in place, so `copy.copy` gives an independent programme.

    def add_columns(self, cost: ArrayLike, most: ArrayLike = np.inf, *, integer: bool = False) -> Ints:
        """Columns in the shape of `cost`."""
        cost = np.asarray(cost, dtype=np.float64)
        columns = len(self.cost) + np.arange(cost.size).reshape(cost.shape)
        self.cost = np.append(self.cost, cost)
        self.most = np.append(self.most, np.broadcast_to(most, cost.shape))
        self.integer = np.append(self.integer, np.full(cost.size, integer))
        return columns

    def add_rows(self, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        lower, upper = np.broadcast_arrays(lower, upper)
        rows = len(self.lower) + np.arange(lower.size).reshape(lower.shape)
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        return rows

    def set_coefficients(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        """Set coefficients, each once. The three broadcast together."""
        rows, columns, values = np.broadcast_arrays(rows, columns, values)
        kept = values != 0
        self._entries += ((rows[kept], columns[kept], values[kept].astype(np.float64)),)

    @property
    def entries(self) -> int:
        return sum(len(values) for _, _, values in self._entries)

    def relaxed(self) -> "LinearModel":
        relaxation = copy(self)
        relaxation.integer = np.zeros_like(self.integer)
        return relaxation

    def solve(self, workers: Workers, nodes: int = 1, start: Floats | None = None, **options: Any) -> Solution:
        """Solve on one of the workers' threads. A limit on `nodes`, unlike one on time, gives the same on any day."""

        def task() -> Solution:
            with self._loaded(workers, options | {"mip_max_nodes": nodes}) as highs:
                if start is not None:
                    highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
                return _run(highs, self._cost_unit(), is_integer=bool(self.integer.any()))

        return UNSOLVED if workers.stopped else workers.run(task)

    def minimise(self, workers: Workers, nodes: int, effort: float = 1) -> Solution:
        """Dive, and then branch if the dive left a gap and the programme is small. `effort` scales both limits."""
        found = self._dive(workers)
        if found.infeasible or not self.is_small(effort):
            return found
        if found.values is not None and (found.values * self.cost).sum() <= found.bound + 1e-12 * abs(found.bound):
            return found
        return found.improved_by(self.solve(workers, int(np.clip(nodes * effort, 1, 1e9)), found.values))

    def is_small(self, effort: float = 1) -> bool:
        return self.entries <= MOST_ENTRIES_TO_BRANCH * max(effort, 1)

    def _dive(self, workers: Workers) -> Solution:
        """Round the relaxation one column at a time, solving it again after each. It may find nothing."""

        def task() -> Solution:
            with self.relaxed()._loaded(workers, {}) as highs:
                root = _run(highs, self._cost_unit())
                return Solution(self._rounded(highs, root), root.bound, root.duals)

        return UNSOLVED if workers.stopped else workers.run(task)

    def _rounded(self, highs: Any, solution: Solution) -> Floats | None:
        least, most = np.zeros_like(self.cost), self.most.copy()
        while (values := solution.values) is not None and np.isfinite(solution.bound):
            fraction = np.where(self.integer & (np.abs(values - np.rint(values)) > 1e-7), values % 1, 0)
            if not fraction.any():
                return np.where(self.integer, np.rint(values), values)
            # Fractions that tie would be told apart by their rounding, which depends on the units.
            column = int(np.argmax(fraction > fraction.max() - 1e-8))
            for span in ((np.ceil(values[column]), most[column]), (least[column], np.floor(values[column]))):
                highs.changeColBounds(column, *span)
                if not (solution := _run(highs, 1)).infeasible:
                    least[column], most[column] = span
                    break
        return None

    def _cost_unit(self) -> float:
        """HiGHS's tolerances are absolute, so it gets costs of one size in any unit. Powers of two are exact."""
        sizes = np.sort(np.abs(self.cost[self.cost != 0]))
        if not len(sizes):
            return 1
        return float(2 ** np.floor(np.log2(max(sizes[len(sizes) // 2], 1e-9 * sizes[-1]) / USUAL_COST)))

    @contextmanager
    def _loaded(self, workers: Workers, options: dict[str, Any]) -> Iterator[Any]:
        highs = import_module("highspy").Highs()
        # A small linear programme is solved sooner than it is presolved.
        presolve = "off" if self.is_small() and not self.integer.any() else "choose"
        for name, value in (OPTIONS | {"time_limit": workers.seconds_left, "presolve": presolve} | options).items():
            highs.setOptionValue(name, value)
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        order = np.argsort(columns, kind="stable")
        starts = np.searchsorted(columns[order], np.arange(len(self.cost)))
        highs.passModel(
            *(len(self.cost), len(self.lower), len(values), 1, 1, 0.0),  # by columns; minimise; no offset
            *(self.cost / self._cost_unit(), np.zeros_like(self.cost), self.most, self.lower, self.upper),
            *(starts.astype(np.int32), rows[order].astype(np.int32), values[order], self.integer.astype(np.int32)),
        )
        interrupts = highs.cbMipInterrupt if self.integer.any() else highs.cbSimplexInterrupt
        interrupts.subscribe(lambda event: event.interrupt(bool(workers.halt[0])))
        try:
            yield highs
        finally:
            release(highs)


def release(highs: Any) -> None:
    """In older highspy, a `Highs` and its callbacks refer to each other, and so wait for the garbage collector."""
    highs.callbacks.clear()


def _run(highs: Any, cost_unit: float, is_integer: bool = False) -> Solution:
    highs.run()
    status, info, solution = highs.getModelStatus().name, highs.getInfo(), highs.getSolution()
    if status in ("kInfeasible", "kUnboundedOrInfeasible"):
        return Solution(None, np.inf, np.zeros(0))
    bound = -np.inf
    if is_integer and status in ("kOptimal", "kSolutionLimit", "kTimeLimit", "kInterrupt"):
        bound = info.mip_dual_bound if np.isfinite(info.mip_dual_bound) else -np.inf
    elif status == "kOptimal":
        bound = info.objective_function_value
    is_feasible = info.primal_solution_status == FEASIBLE
    values = np.array(solution.col_value) if is_feasible else None
    return Solution(values, bound * cost_unit, np.array(solution.row_dual) * cost_unit)
