# A plan as the search holds it: a list of trains, each with its stops and its level, and tallies of the constraints.
#
# A level is a set of periods that differ only in tariff. It goes by the best paid of them.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from hsrbilevel._core.common.buffers cimport doubles, indices, integers
from hsrbilevel._core.common.chance cimport scrambled
from hsrbilevel._core.untimed.corridor cimport Corridor
from hsrbilevel._core.common.memory cimport Pool, take
from hsrbilevel._core.common.stops cimport MOST_STATIONS, Stops, differing, is_empty, joined, list_stops, only, stop_count


cdef struct Limits:  # search/chains.py says what each means
    const Corridor* corridor
    const double* needed        # [origin][destination]
    const double* max_stops     # [station]
    const int64_t* period_limit  # [period]
    const int64_t* level_limit  # [period]
    const int64_t* following    # [period]
    const int64_t* levels       # [level]
    const int64_t* min_trains   # [period][pattern]
    const int64_t* max_trains   # [period][pattern]
    Py_ssize_t level_count, most_trains
    bint makes_patterns
    double cost_per_stop, largest_hold


cdef struct Train:
    Stops stops
    int level
    int pattern  # 0, the shortest, for stops that the search made


cdef struct Roster:
    Py_ssize_t count
    Train* trains
    double* offered  # [origin][destination]: Σ θ
    int* stopping    # [station]
    int* leaving     # [level]
    uint64_t key     # the same for the same trains in any order


cdef inline int bind_limits(Limits* limits, const Corridor* corridor, object arrays) except -1:
    cdef Py_ssize_t periods = corridor.periods
    limits.corridor, limits.level_count, limits.most_trains = corridor, len(arrays.levels), arrays.most_trains
    if limits.level_count < 1 or limits.most_trains < 0:
        raise ValueError("the search has no room for trains")
    limits.needed = doubles(arrays.needed, (corridor.stations, corridor.stations))
    limits.max_stops = doubles(arrays.max_stops, (corridor.stations,))
    limits.period_limit = integers(arrays.period_limit, (periods,))
    limits.level_limit = integers(arrays.level_limit, (periods,))
    limits.following = indices(arrays.following, periods, periods + 1)
    limits.levels = indices(arrays.levels, limits.level_count, periods)
    limits.min_trains = integers(arrays.min_trains, (periods, corridor.patterns))
    limits.max_trains = integers(arrays.max_trains, (periods, corridor.patterns))
    limits.makes_patterns, limits.cost_per_stop = arrays.makes_patterns, arrays.cost_per_stop
    limits.largest_hold = arrays.largest_hold
    return 0


cdef inline int reserve_roster(Roster* roster, Pool* pool, const Limits* limits) except -1:
    cdef const Corridor* corridor = limits.corridor
    roster.trains = <Train*>take(pool, limits.most_trains, sizeof(Train))
    roster.offered = <double*>take(pool, corridor.stations * corridor.stations, sizeof(double))
    roster.stopping = <int*>take(pool, corridor.stations, sizeof(int))
    roster.leaving = <int*>take(pool, corridor.periods, sizeof(int))
    empty_roster(roster, corridor)
    return 0


cdef inline void empty_roster(Roster* roster, const Corridor* corridor) noexcept nogil:
    roster.count = roster.key = 0
    memset(roster.offered, 0, corridor.stations * corridor.stations * sizeof(double))
    memset(roster.stopping, 0, corridor.stations * sizeof(int))
    memset(roster.leaving, 0, corridor.periods * sizeof(int))


cdef inline void copy_roster(Roster* copy, const Roster* roster, const Corridor* corridor) noexcept nogil:
    copy.count, copy.key = roster.count, roster.key
    memcpy(copy.trains, roster.trains, roster.count * sizeof(Train))
    memcpy(copy.offered, roster.offered, corridor.stations * corridor.stations * sizeof(double))
    memcpy(copy.stopping, roster.stopping, corridor.stations * sizeof(int))
    memcpy(copy.leaving, roster.leaving, corridor.periods * sizeof(int))


cdef inline bint are_alike(Train one, Train other) noexcept nogil:
    return one.level == other.level and one.pattern == other.pattern and is_empty(differing(one.stops, other.stops))


cdef inline Py_ssize_t find_train(const Roster* roster, Train train) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(roster.count):
        if are_alike(roster.trains[at], train):
            return at
    return -1


cdef inline uint64_t train_key(Train train) noexcept nogil:
    cdef uint64_t place = scrambled(((<uint64_t>train.level + 1) << 32) + train.pattern)
    return scrambled(scrambled(place ^ train.stops.low) ^ train.stops.high)


cdef inline void tally(Roster* roster, const Corridor* corridor, Train train, int sign) noexcept nogil:
    cdef int[MOST_STATIONS] stops
    cdef Py_ssize_t origin, destination, count = list_stops(train.stops, corridor.stations, stops)
    cdef double space = sign * corridor.hold[train.pattern]
    roster.key += <uint64_t>sign * train_key(train)
    roster.leaving[train.level] += sign
    for origin in range(count):
        roster.stopping[stops[origin]] += sign
        for destination in range(origin + 1, count):
            roster.offered[stops[origin] * corridor.stations + stops[destination]] += space


cdef inline void add_train(Roster* roster, const Corridor* corridor, Train train) noexcept nogil:
    roster.trains[roster.count] = train
    roster.count += 1
    tally(roster, corridor, train, 1)


cdef inline Train remove_train(Roster* roster, const Corridor* corridor, Py_ssize_t at) noexcept nogil:
    cdef Train train = roster.trains[at]
    roster.count -= 1
    roster.trains[at] = roster.trains[roster.count]
    tally(roster, corridor, train, -1)
    return train


cdef inline void set_level(Roster* roster, Train* train, int level) noexcept nogil:
    roster.key -= train_key(train[0])
    roster.leaving[train.level] -= 1
    train.level = level
    roster.key += train_key(train[0])
    roster.leaving[level] += 1


cdef inline double roster_cost(const Roster* roster, const Limits* limits) noexcept nogil:
    cdef const Corridor* corridor = limits.corridor
    cdef Py_ssize_t at
    cdef double cost = 0
    for at in range(roster.count):
        cost += corridor.cost[roster.trains[at].level * corridor.patterns + roster.trains[at].pattern]
        if limits.makes_patterns:
            cost += limits.cost_per_stop * stop_count(differing(roster.trains[at].stops, corridor.stops[0]))
    return cost


cdef inline double shortfall(const Roster* roster, const Limits* limits, double coming, Stops* lacking) noexcept nogil:
    """The most space that a pair lacks, Eq. (12), even with `coming` more. `lacking` gets such pairs' stations."""
    cdef Py_ssize_t origin, destination, stations = limits.corridor.stations
    cdef double short_by, most = -INFINITY
    lacking.low = lacking.high = 0
    for origin in range(stations - 1):
        for destination in range(origin + 1, stations):
            short_by = limits.needed[origin * stations + destination]
            short_by -= roster.offered[origin * stations + destination] + coming
            if short_by > 0 and limits.needed[origin * stations + destination] > 0:
                most = max(most, short_by)
                lacking[0] = joined(lacking[0], joined(only(origin), only(destination)))
    return most


cdef inline Stops full_stations(const Roster* roster, const Limits* limits) noexcept nogil:
    cdef Py_ssize_t station
    cdef Stops full
    full.low = full.high = 0
    for station in range(limits.corridor.stations):
        if roster.stopping[station] >= limits.max_stops[station]:
            full = joined(full, only(station))
    return full


cdef inline bint keeps_terms(const Roster* roster, const Limits* limits, Train train) noexcept nogil:
    """Whether the train's service and level are within their limits."""
    cdef Py_ssize_t at, count = 0, service = train.level * limits.corridor.patterns + train.pattern
    if roster.leaving[train.level] > limits.level_limit[train.level]:
        return False
    if limits.min_trains[service] == 0 and limits.max_trains[service] >= roster.count:
        return True
    for at in range(roster.count):
        count += roster.trains[at].level == train.level and roster.trains[at].pattern == train.pattern
    return limits.min_trains[service] <= count <= limits.max_trains[service]
