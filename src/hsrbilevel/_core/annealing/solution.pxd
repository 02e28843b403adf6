# A plan as the search holds it: a list of trains, each with its stops and its class, and tallies of the constraints.
#
# A class is a set of periods that differ only in tariff. It goes by the best paid of them.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from hsrbilevel._core.common.buffers cimport doubles, indices, integers
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.common.rng cimport scrambled
from hsrbilevel._core.common.stops cimport (
    MOST_STATIONS, Stops, differing, is_empty, joined, list_stops, only, stop_count,
)
from hsrbilevel._core.untimed.corridor cimport Corridor


cdef struct Limits:  # untimed/period_classes.py says what each means
    const Corridor* corridor
    const double* needed        # [origin][destination]
    const double* max_stops     # [station]
    const int64_t* period_limit  # [period]
    const int64_t* class_limit  # [period]
    const int64_t* following    # [period]
    const int64_t* classes       # [class]
    const int64_t* min_trains   # [period][pattern]
    const int64_t* max_trains   # [period][pattern]
    Py_ssize_t class_count, most_trains
    bint makes_patterns
    double cost_per_stop, largest_hold


cdef struct Train:
    Stops stops
    int period_class
    int pattern  # 0, the shortest, for stops that the search made


cdef struct Solution:
    Py_ssize_t count
    Train* trains
    double* offered  # [origin][destination]: Σ θ
    int* stopping    # [station]
    int* leaving     # [class]
    uint64_t key     # the same for the same trains in any order


cdef inline int bind_limits(Limits* limits, const Corridor* corridor, object arrays) except -1:
    cdef Py_ssize_t periods = corridor.periods
    limits.corridor, limits.class_count, limits.most_trains = corridor, len(arrays.classes), arrays.most_trains
    if limits.class_count < 1 or limits.most_trains < 0:
        raise ValueError("the search has no room for trains")
    limits.needed = doubles(arrays.needed, (corridor.stations, corridor.stations))
    limits.max_stops = doubles(arrays.max_stops, (corridor.stations,))
    limits.period_limit = integers(arrays.period_limit, (periods,))
    limits.class_limit = integers(arrays.class_limit, (periods,))
    limits.following = indices(arrays.following, periods, periods + 1)
    limits.classes = indices(arrays.classes, limits.class_count, periods)
    limits.min_trains = integers(arrays.min_trains, (periods, corridor.patterns))
    limits.max_trains = integers(arrays.max_trains, (periods, corridor.patterns))
    limits.makes_patterns, limits.cost_per_stop = arrays.makes_patterns, arrays.cost_per_stop
    limits.largest_hold = arrays.largest_hold
    return 0


cdef inline int reserve_solution(Solution* solution, Arena* arena, const Limits* limits) except -1:
    cdef const Corridor* corridor = limits.corridor
    solution.trains = <Train*>take(arena, limits.most_trains, sizeof(Train))
    solution.offered = <double*>take(arena, corridor.stations * corridor.stations, sizeof(double))
    solution.stopping = <int*>take(arena, corridor.stations, sizeof(int))
    solution.leaving = <int*>take(arena, corridor.periods, sizeof(int))
    empty_solution(solution, corridor)
    return 0


cdef inline void empty_solution(Solution* solution, const Corridor* corridor) noexcept nogil:
    solution.count = solution.key = 0
    memset(solution.offered, 0, corridor.stations * corridor.stations * sizeof(double))
    memset(solution.stopping, 0, corridor.stations * sizeof(int))
    memset(solution.leaving, 0, corridor.periods * sizeof(int))


cdef inline void copy_solution(Solution* copy, const Solution* solution, const Corridor* corridor) noexcept nogil:
    copy.count, copy.key = solution.count, solution.key
    memcpy(copy.trains, solution.trains, solution.count * sizeof(Train))
    memcpy(copy.offered, solution.offered, corridor.stations * corridor.stations * sizeof(double))
    memcpy(copy.stopping, solution.stopping, corridor.stations * sizeof(int))
    memcpy(copy.leaving, solution.leaving, corridor.periods * sizeof(int))


cdef inline bint are_alike(Train one, Train other) noexcept nogil:
    return (
        one.period_class == other.period_class and one.pattern == other.pattern
        and is_empty(differing(one.stops, other.stops))
    )


cdef inline Py_ssize_t find_train(const Solution* solution, Train train) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(solution.count):
        if are_alike(solution.trains[at], train):
            return at
    return -1


cdef inline uint64_t train_key(Train train) noexcept nogil:
    cdef uint64_t place = scrambled(((<uint64_t>train.period_class + 1) << 32) + train.pattern)
    return scrambled(scrambled(place ^ train.stops.low) ^ train.stops.high)


cdef inline void tally(Solution* solution, const Corridor* corridor, Train train, int sign) noexcept nogil:
    cdef int[MOST_STATIONS] stops
    cdef Py_ssize_t origin, destination, count = list_stops(train.stops, corridor.stations, stops)
    cdef double space = sign * corridor.hold[train.pattern]
    solution.key += <uint64_t>sign * train_key(train)
    solution.leaving[train.period_class] += sign
    for origin in range(count):
        solution.stopping[stops[origin]] += sign
        for destination in range(origin + 1, count):
            solution.offered[stops[origin] * corridor.stations + stops[destination]] += space


cdef inline void add_train(Solution* solution, const Corridor* corridor, Train train) noexcept nogil:
    solution.trains[solution.count] = train
    solution.count += 1
    tally(solution, corridor, train, 1)


cdef inline Train remove_train(Solution* solution, const Corridor* corridor, Py_ssize_t at) noexcept nogil:
    cdef Train train = solution.trains[at]
    solution.count -= 1
    solution.trains[at] = solution.trains[solution.count]
    tally(solution, corridor, train, -1)
    return train


cdef inline void set_class(Solution* solution, Train* train, int period_class) noexcept nogil:
    solution.key -= train_key(train[0])
    solution.leaving[train.period_class] -= 1
    train.period_class = period_class
    solution.key += train_key(train[0])
    solution.leaving[period_class] += 1


cdef inline double solution_cost(const Solution* solution, const Limits* limits) noexcept nogil:
    cdef const Corridor* corridor = limits.corridor
    cdef Py_ssize_t at
    cdef double cost = 0
    for at in range(solution.count):
        cost += corridor.cost[solution.trains[at].period_class * corridor.patterns + solution.trains[at].pattern]
        if limits.makes_patterns:
            cost += limits.cost_per_stop * stop_count(differing(solution.trains[at].stops, corridor.stops[0]))
    return cost


cdef inline double shortfall(
    const Solution* solution, const Limits* limits, double coming, Stops* lacking
) noexcept nogil:
    """The most space that a pair lacks, Eq. (12), even with `coming` more. `lacking` gets such pairs' stations."""
    cdef Py_ssize_t origin, destination, stations = limits.corridor.stations
    cdef double short_by, most = -INFINITY
    lacking.low = lacking.high = 0
    for origin in range(stations - 1):
        for destination in range(origin + 1, stations):
            short_by = limits.needed[origin * stations + destination]
            short_by -= solution.offered[origin * stations + destination] + coming
            if short_by > 0 and limits.needed[origin * stations + destination] > 0:
                most = max(most, short_by)
                lacking[0] = joined(lacking[0], joined(only(origin), only(destination)))
    return most


cdef inline Stops full_stations(const Solution* solution, const Limits* limits) noexcept nogil:
    cdef Py_ssize_t station
    cdef Stops full
    full.low = full.high = 0
    for station in range(limits.corridor.stations):
        if solution.stopping[station] >= limits.max_stops[station]:
            full = joined(full, only(station))
    return full


cdef inline bint keeps_terms(const Solution* solution, const Limits* limits, Train train) noexcept nogil:
    """Whether the train's service and class are within their limits."""
    cdef Py_ssize_t at, count = 0, service = train.period_class * limits.corridor.patterns + train.pattern
    if solution.leaving[train.period_class] > limits.class_limit[train.period_class]:
        return False
    if limits.min_trains[service] == 0 and limits.max_trains[service] >= solution.count:
        return True
    for at in range(solution.count):
        count += solution.trains[at].period_class == train.period_class and solution.trains[at].pattern == train.pattern
    return limits.min_trains[service] <= count <= limits.max_trains[service]
