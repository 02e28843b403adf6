import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Ints = NDArray[np.int64]
_Bools = NDArray[np.bool_]

def pack(
    demand: _Floats,
    start: _Ints,
    optional: _Ints,
    max_stops: _Floats,
    fixed_trains: int,
    seed: int,
    schedule: tuple[float, float, float, int],
    halt: _Ints,
) -> list[_Bools]:
    """The last good stops found, the best first, as trains × stations. The freight fits them to single precision.

    `demand` is counted in holds. `start` must serve every pair within `max_stops`, and need not fit. Only the
    `optional` stations change, and none of the first `fixed_trains`. `schedule` has the work, in pairs restowed; the
    first and last temperature, in stops; and how many stops below the best to hold the search.
    """

def best_trains(
    value: _Floats,
    size: _Floats,
    stop_cost: _Floats,
    always: _Ints,
    promising: _Ints,
    floor: float,
    most_work: int,
    halt: _Ints,
) -> tuple[float, _Bools, _Floats, int]:
    """The most that a train can gain, or `floor` if that is more; the stops and loads of some good ones; and the work.

    A pair offers `size` holds of freight, at `value` for a whole hold. The stops in `promising` are tried first. The
    most is infinite if the work ran out.
    """
