from typing import Any

import numpy as np
from numpy.typing import NDArray

# A row for each train: period, pattern, and two words of stops.
_Trains = NDArray[np.int64]

class Chain:
    """One run of annealing. Its course depends on its seed and its calls alone. One thread may use it at a time."""

    profit: float
    best_profit: float
    evaluations: int

    def __init__(self, arrays: Any, limits: Any, seed: int, halt: NDArray[np.int64]) -> None: ...
    def start_from(self, rows: _Trains) -> bool:
        """Go on from a feasible plan. False, and no change, if its freight cannot be carried."""

    def anneal(self, sweeps: int, temperature: float, class_moves: float, cost_filter_scale: float) -> None:
        """Try moves until their equilibria have cost so many sweeps, or `halt[0]` is set.

        The share `class_moves` of the moves only changes trains' classes. A change of stops that costs more is
        valued with a chance that falls by a factor of e for each `cost_filter_scale` that it adds.
        """

    def best(self) -> _Trains:
        """The best plan met, with each train in its best period."""

    def present(self) -> _Trains:
        """The plan in hand, with each train in the first period of its class."""
