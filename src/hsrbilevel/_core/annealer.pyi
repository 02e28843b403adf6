from typing import Any

import numpy as np
from numpy.typing import NDArray

# A row for each train: period, pattern, and two words of stops.
_Trains = NDArray[np.int64]

class Chain:
    """One run of annealing. Its course depends on its seed and its calls alone. One thread may use it at a time."""

    profit: float
    best_profit: float  # as rough as the temperature at which it was met
    evaluations: int

    def __init__(self, arrays: Any, limits: Any, seed: int, halt: NDArray[np.int64]) -> None: ...
    def start_from(self, rows: _Trains, temperature: float) -> bool:
        """Go on from a plan. False, and no change, if it is not feasible."""

    def anneal(self, moves: int, sweeps: int, temperature: float, class_moves: float, ejections: float) -> None:
        """Try so many moves, or fewer once their equilibria have cost so many sweeps, or `halt[0]` is set.

        The share `ejections` of the moves are ejection chains, which need listed patterns. Of the others, the share
        `class_moves` only change trains' classes.
        """

    def settle_best(self, record: float) -> float:
        """The best plan's profit, closely unless it is below `record`. The next best plan must then beat both."""

    def best(self) -> _Trains:
        """The best plan met. Each train is in the first period of its class, and the fullest come first."""
