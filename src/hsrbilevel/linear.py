"""Linear and integer programmes, built from arrays and solved by HiGHS."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hsrbilevel.model.frozen import Floats, Ints
from hsrbilevel.workers import Workers


@dataclass(frozen=True)
class Solution:
    """`values` is None where no solution was found. `bound` is a proven lower bound: infinite if there is none."""

    values: Floats | None
    bound: float
    duals: Floats

    @property
    def infeasible(self) -> bool:
        return self.bound == np.inf


class Programme:
    """Minimise cost · x over x ≥ 0. The cost must be bounded below."""

    def __init__(self) -> None:
        self.cost, self.most, self.whole = np.zeros(0), np.zeros(0), np.zeros(0, dtype=bool)
        self.lower, self.upper = np.zeros(0), np.zeros(0)
        self._entries: tuple[tuple[Ints, Ints, Floats], ...] = ()

    # Nothing is changed in place, so `copy.copy` gives an independent programme.

    def add_columns(self, cost: ArrayLike, most: ArrayLike = np.inf, *, whole: bool = False) -> Ints:
        """Columns in the shape of `cost`."""
        cost = np.asarray(cost, dtype=np.float64)
        columns = len(self.cost) + np.arange(cost.size).reshape(cost.shape)
        self.cost = np.append(self.cost, cost)
        self.most = np.append(self.most, np.broadcast_to(most, cost.shape))
        self.whole = np.append(self.whole, np.full(cost.size, whole))
        return columns

    def add_rows(self, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        lower, upper = np.broadcast_arrays(lower, upper)
        rows = len(self.lower) + np.arange(lower.size).reshape(lower.shape)
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        return rows

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        """Set coefficients, each once. The three broadcast together."""
        rows, columns, values = np.broadcast_arrays(rows, columns, values)
        kept = values != 0
        self._entries += ((rows[kept], columns[kept], values[kept].astype(np.float64)),)

    def solve(self, workers: Workers, nodes: int = 0, start: Floats | None = None, **options: Any) -> Solution:
        """Solve on one of the workers' threads. A limit on `nodes`, unlike one on time, gives the same on any day."""
        if workers.stopped:
            return Solution(None, -np.inf, np.zeros(0))
        return workers.run(lambda: self._solve(workers, nodes, start, options))

    def _solve(self, workers: Workers, nodes: int, start: Floats | None, options: dict[str, Any]) -> Solution:
        import highspy

        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        is_integer = bool(self.whole.any())
        options = {"output_flag": False, "threads": 1, "time_limit": workers.seconds_left, "mip_rel_gap": 0.0} | options
        for name, value in (options | ({"mip_max_nodes": nodes} if nodes else {})).items():
            highs.setOptionValue(name, value)
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        order = np.argsort(columns, kind="stable")
        starts = np.searchsorted(columns[order], np.arange(len(self.cost)))
        highs.passModel(
            *(len(self.cost), len(self.lower), len(values), 1, 1, 0.0),  # by columns; minimise; no offset
            *(self.cost, np.zeros_like(self.cost), self.most, self.lower, self.upper),
            *(starts.astype(np.int32), rows[order].astype(np.int32), values[order], self.whole.astype(np.int32)),
        )
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        interrupts = highs.cbMipInterrupt if is_integer else highs.cbSimplexInterrupt
        interrupts.subscribe(lambda event: event.interrupt(bool(workers.halt[0])))
        highs.run()
        status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
        interrupts.clear()
        states = highspy.HighsModelStatus
        if status in (states.kInfeasible, states.kUnboundedOrInfeasible):
            return Solution(None, np.inf, np.zeros(0))
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        bound = -np.inf
        if is_integer and status in (states.kOptimal, states.kSolutionLimit, states.kTimeLimit, states.kInterrupt):
            bound = info.mip_dual_bound if np.isfinite(info.mip_dual_bound) else -np.inf
        elif status == states.kOptimal:
            bound = info.objective_function_value
        return Solution(np.array(solution.col_value) if found else None, bound, np.array(solution.row_dual))
