# A case as read-only arrays. assignment/corridor.py makes them, and says what each means.

from libc.stdint cimport int64_t

from hsrbilevel._core.common.buffers cimport doubles, indices, integers
from hsrbilevel._core.common.stops cimport MOST_STATIONS, Stops


cdef enum Rule:
    DAILY_QUOTA
    TRAIN_QUOTA
    SHARED_HOLD


cdef struct Corridor:
    Py_ssize_t stations, periods, patterns, scenarios
    const double* km         # [station]
    const double* demand     # [scenario][origin][destination]
    const double* crowding   # [stop][next stop]
    const double* quota      # [origin][destination]
    const double* departure  # [period][station]
    const double* stop       # [period][station]
    const double* travel     # [period]
    const int64_t* merged    # [period]
    const Stops* stops       # [pattern]
    const double* hold       # [pattern]
    const double* tariff     # [period][pattern]
    const double* cost       # [period][pattern]
    double unit_cost, alpha, beta, gamma
    int rule
    bint literal


cdef inline int bind_corridor(Corridor* corridor, object arrays) except -1:
    stations, periods, patterns = len(arrays.km), len(arrays.travel), len(arrays.hold)
    scenarios = len(arrays.demand)
    if not 2 <= stations <= MOST_STATIONS or min(periods, patterns, scenarios) < 1:
        raise ValueError("the corridor is empty, or has too many stations")
    corridor.stations, corridor.periods = stations, periods
    corridor.patterns, corridor.scenarios = patterns, scenarios
    corridor.km = doubles(arrays.km, (stations,))
    corridor.demand = doubles(arrays.demand, (scenarios, stations, stations))
    corridor.crowding = doubles(arrays.crowding, (stations, stations))
    corridor.quota = doubles(arrays.quota, (stations, stations))
    corridor.departure = doubles(arrays.departure, (periods, stations))
    corridor.stop = doubles(arrays.stop, (periods, stations))
    corridor.travel = doubles(arrays.travel, (periods,))
    corridor.merged = indices(arrays.merged, periods, periods)
    corridor.stops = <const Stops*>integers(arrays.stops, (patterns, 2))
    corridor.hold = doubles(arrays.hold, (patterns,))
    corridor.tariff = doubles(arrays.tariff, (periods, patterns))
    corridor.cost = doubles(arrays.cost, (periods, patterns))
    corridor.unit_cost, corridor.alpha = arrays.unit_cost, arrays.alpha
    corridor.beta, corridor.gamma = arrays.beta, arrays.gamma
    corridor.rule, corridor.literal = arrays.rule, arrays.literal
    return 0
