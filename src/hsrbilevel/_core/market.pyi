from typing import Any

import numpy as np
from numpy.typing import NDArray

_Ints = NDArray[np.int64]
_Floats = NDArray[np.float64]

class Market:
    """One timed plan at a time: its paths, and then its equilibrium. One thread may change it at a time.

    Trains are numbered with the passenger trains that have holds first, and then the plan's in the order of dispatch.
    Consignments are numbered by origin, destination from the last, ready time and product.
    """

    @property
    def revenue(self) -> float: ...
    @property
    def error(self) -> float:
        """The revenue's usual error, after a start from a neighbouring plan."""

    @property
    def sweeps(self) -> int: ...
    @property
    def relative_gap(self) -> float: ...
    @property
    def beckmann(self) -> float: ...
    def __init__(self, arrays: Any, most_trains: int, halt: _Ints) -> None: ...
    def dispatch(self, rows: _Ints) -> int:
        """Find paths for trains given as period, pattern and two words of stops. Returns how many get none."""

    def schedule(self) -> tuple[_Ints, _Ints, _Ints, _Ints]:
        """In the order of dispatch: those rows, blockages, and arrivals and departures by station.

        A blockage is the section, or -1, and the first and the last minute at which the train could have entered it.
        """

    def begin(self, scenario: int, solved: Market | None = None, cheapest: _Floats | None = None) -> None:
        """Start from the flows of another market of the same arrays, or from empty trains.

        `cheapest` gets each consignment's least impedance by rail at that start: infinite if no train is on time.
        """

    def settle(self, tolerance: float, gap: float, most_sweeps: int, floor: float = ...) -> bool:
        """Sweep until the revenue is right to that share and the gap is reached, or it will hardly reach `floor`.

        False if `most_sweeps` in all, or `halt[0]`, came first. A gap of 1 asks for none.
        """

    def flows(self) -> tuple[_Ints, _Ints, _Floats]:
        """Consignments, trains and tonnes."""

    def arcs(self) -> tuple[list[_Floats], list[_Floats]]:
        """The free impedances and the slopes of the departing, stopping and travelling arcs, as trains × stations."""

def path_count(arrays: Any, freight_trains: int) -> int:
    """The consignments times the trains that stop for them, if every freight train does."""
