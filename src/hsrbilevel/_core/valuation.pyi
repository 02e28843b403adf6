from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Ints = NDArray[np.int64]

# By Frank-Wolfe?; its Ω, or else the error allowed in revenue; the relative gap, or 1 for any; the most iterations;
# and the profit below which Frank-Wolfe need not finish.
_Method = tuple[bool, float, float, int, float]

class _Equilibrium(TypedDict):
    services: list[tuple[int, int]]  # merged period, pattern
    flows: _Floats  # services × origins × destinations
    free: list[_Floats]  # departing, stopping and travelling arcs, each services × stations; without ut · L
    slope: list[_Floats]
    revenue: float
    cost: float
    converged: bool
    relative_gap: float
    beckmann: float
    trace: _Floats  # iterations × (relative gap, step, Beckmann sum)

BUNDLE: int  # plans that are solved together, one in each vector lane

def bundled_profits(arrays: Any, plans: _Ints, tolerance: float, halt: _Ints) -> _Floats:
    """Exact profits under daily-quota, in the first scenario, of each `BUNDLE` plans in turn.

    NaN leaves a plan to `profits`: it is left over, unlike its neighbours, slow to settle, or cannot carry the freight.
    """

def profits(arrays: Any, plans: _Ints, method: _Method, halt: _Ints) -> tuple[_Floats, NDArray[np.bool_]]:
    """Profits, as plans × scenarios, and which plans did not converge.

    A profit is NaN where the freight cannot be carried, or `halt[0]` was set first.
    """

def equilibrium(arrays: Any, trains: _Ints, method: _Method, halt: _Ints) -> _Equilibrium | None:
    """One plan in full, in the first scenario. None if the freight cannot be carried."""

def repair(rules: Any, plans: _Ints, seed: int, halt: _Ints) -> NDArray[np.bool_]:
    """Repair the plans in place, and return which of them now meet Eq. (12)."""

def fitness(profit: _Floats) -> _Floats:
    """Eq. (23), from 0 for the worst plan to 1 for the best."""

def line_search(at_zero: float, growth: float) -> float:
    """The root in [0, 1] of at_zero + σ · growth, by bisection."""
