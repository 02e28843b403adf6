# Makes a plan of the genetic algorithm feasible. genetic/repair.py makes the arrays, and says what each means.

from libc.stdint cimport int64_t, uint64_t

from hsrbilevel._core.common.buffers cimport doubles, indices, integers, is_raised
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.common.rng cimport below, uniform


cdef struct Repair:
    Py_ssize_t periods, patterns, stations, needs, most_steps
    const int64_t* least          # [period][pattern]
    const int64_t* most           # [period][pattern]
    const int64_t* period_limit   # [period]
    const double* max_stops       # [station]
    const int64_t* tightest_first
    const int64_t* stops          # [pattern][station]
    const double* space           # [pattern][need]
    const double* helps           # [need][pattern]
    const double* needed          # [need]
    uint64_t random
    int64_t* plan     # [period][pattern]
    int64_t* spare    # [pattern]: the plan's trains beyond the least
    int64_t* leaving  # [period]
    int64_t* made     # [station]: stops
    double* offered   # [need]
    double* helped    # [pattern]: the short needs that it serves
    double* weight    # of a draw among periods or patterns


cdef inline int bind_repair(Repair* state, Arena* arena, object rules) except -1:
    periods, patterns = rules.least.shape
    stations, needs = len(rules.max_stops), len(rules.needed)
    state.periods, state.patterns, state.stations, state.needs = periods, patterns, stations, needs
    state.most_steps = rules.most_steps
    state.least, state.most = integers(rules.least, (periods, patterns)), integers(rules.most, (periods, patterns))
    state.period_limit = integers(rules.period_limit, (periods,))
    state.max_stops = doubles(rules.max_stops, (stations,))
    state.tightest_first = indices(rules.tightest_first, stations, stations)
    state.stops = integers(rules.stops, (patterns, stations))
    state.space, state.helps = doubles(rules.space, (patterns, needs)), doubles(rules.helps, (needs, patterns))
    state.needed = doubles(rules.needed, (needs,))
    state.spare = <int64_t*>take(arena, patterns, sizeof(int64_t))
    state.leaving = <int64_t*>take(arena, periods, sizeof(int64_t))
    state.made = <int64_t*>take(arena, stations, sizeof(int64_t))
    state.offered = <double*>take(arena, needs, sizeof(double))
    state.helped = <double*>take(arena, patterns, sizeof(double))
    state.weight = <double*>take(arena, periods + patterns, sizeof(double))
    return 0


cdef inline void add_trains(Repair* state, Py_ssize_t period, Py_ssize_t pattern, int64_t trains) noexcept nogil:
    cdef Py_ssize_t at
    state.plan[period * state.patterns + pattern] += trains
    state.spare[pattern] += trains
    state.leaving[period] += trains
    for at in range(state.stations):
        state.made[at] += trains * state.stops[pattern * state.stations + at]
    for at in range(state.needs):
        state.offered[at] += trains * state.space[pattern * state.needs + at]


cdef inline void take_plan(Repair* state, int64_t* plan) noexcept nogil:
    """Bring each service within its range, and count the totals."""
    cdef Py_ssize_t period, pattern, at
    cdef int64_t trains
    state.plan = plan
    for at in range(state.patterns):
        state.spare[at] = 0
    for at in range(state.stations):
        state.made[at] = 0
    for at in range(state.needs):
        state.offered[at] = 0
    for period in range(state.periods):
        state.leaving[period] = 0
        for pattern in range(state.patterns):
            at = period * state.patterns + pattern
            trains, plan[at] = max(min(plan[at], state.most[at]), state.least[at]), 0
            if trains:
                add_trains(state, period, pattern, trains)
                state.spare[pattern] -= state.least[at]


cdef inline int64_t removable(const Repair* state, Py_ssize_t at, Py_ssize_t station) noexcept nogil:
    """A service's trains beyond the least, if they stop at the station. All stop at station -1."""
    cdef int64_t trains = state.plan[at] - state.least[at]
    return trains if trains and (station < 0 or state.stops[at % state.patterns * state.stations + station]) else 0


cdef inline void thin(
    Repair* state, Py_ssize_t first, Py_ssize_t end, Py_ssize_t station, int64_t excess
) noexcept nogil:
    """Remove trains from a run of services, evenly: a comb of equally spaced teeth, at a random offset, picks them."""
    cdef Py_ssize_t at
    cdef int64_t whole = 0, comb
    for at in range(first, end):
        whole += removable(state, at, station)
    comb = below(&state.random, whole)
    for at in range(first, end if whole else first):
        comb += removable(state, at, station) * min(excess, whole)
        if comb >= whole:
            add_trains(state, at // state.patterns, at % state.patterns, -(comb // whole))
            comb %= whole


cdef inline void keep_limits(Repair* state) noexcept nogil:
    """Eq. (11) and (13)."""
    cdef Py_ssize_t period, nth, station
    cdef int64_t excess
    for period in range(state.periods):
        excess = state.leaving[period] - state.period_limit[period]
        if excess > 0:
            thin(state, period * state.patterns, (period + 1) * state.patterns, -1, excess)
    for nth in range(state.stations):
        station = state.tightest_first[nth]
        if state.made[station] > state.max_stops[station]:
            excess = state.made[station] - <int64_t>state.max_stops[station]
            thin(state, 0, state.periods * state.patterns, station, excess)


cdef inline Py_ssize_t draw(Repair* state, Py_ssize_t count) noexcept nogil:
    """An index, in proportion to its `weight`. -1 if none has any."""
    cdef Py_ssize_t at, drawn = -1
    cdef double left = 0
    for at in range(count):
        left += state.weight[at]
    left *= uniform(&state.random)
    for at in range(count):
        if state.weight[at] > 0 and left >= 0:
            drawn, left = at, left - state.weight[at]
    return drawn


cdef inline double count_help(Repair* state) noexcept nogil:
    """Set `helped`, and return its greatest value. -1 if no need is short."""
    cdef Py_ssize_t need, pattern
    cdef double most = -1
    for pattern in range(state.patterns):
        state.helped[pattern] = 0
    for need in range(state.needs):
        if state.offered[need] < state.needed[need]:
            most = 0
            for pattern in range(state.patterns):
                state.helped[pattern] += state.helps[need * state.patterns + pattern]
    for pattern in range(state.patterns if most == 0 else 0):
        most = max(most, state.helped[pattern])
    return most


cdef inline bint clears_way(const Repair* state, Py_ssize_t pattern, Py_ssize_t loser) noexcept nogil:
    """Whether a train of `pattern` finds a stop to spare at each station, once one of `loser` has gone, or -1: none."""
    cdef Py_ssize_t station
    for station in range(state.stations):
        if state.stops[pattern * state.stations + station] and state.made[station] >= state.max_stops[station]:
            if loser < 0 or not state.stops[loser * state.stations + station]:
                return False
    return True


cdef inline bint has_room(const Repair* state, Py_ssize_t period, Py_ssize_t pattern) noexcept nogil:
    return state.plan[period * state.patterns + pattern] < state.most[period * state.patterns + pattern]


cdef inline void add_helpful_train(Repair* state, double most_helped) noexcept nogil:
    """It serves as many short needs as any. Where it cannot be added, a train that helps little makes way."""
    cdef Py_ssize_t at, pattern, period, loser, freed
    for at in range(state.patterns):
        state.weight[at] = state.helped[at] == most_helped
    pattern = draw(state, state.patterns)
    for at in range(state.periods):
        state.weight[at] = has_room(state, at, pattern) and state.leaving[at] < state.period_limit[at]
    period = draw(state, state.periods)
    if period < 0 or not clears_way(state, pattern, -1):
        for at in range(state.patterns):
            state.weight[at] = 0
            if state.spare[at] and clears_way(state, pattern, at):
                state.weight[at] = state.spare[at] * (most_helped - state.helped[at] + 0.01)
        loser = draw(state, state.patterns)
        if loser < 0:
            return
        for at in range(state.periods):
            state.weight[at] = removable(state, at * state.patterns + loser, -1)
        freed = draw(state, state.periods)
        if has_room(state, freed, pattern):
            period = freed
        add_trains(state, freed, loser, -1)
    if period >= 0:
        add_trains(state, period, pattern, 1)


cdef inline bint repair_plan(Repair* state, int64_t* plan, const int64_t* halt) noexcept nogil:
    """Returns whether the plan now meets Eq. (12)."""
    cdef double most_helped
    take_plan(state, plan)
    keep_limits(state)
    for _ in range(state.most_steps):
        most_helped = count_help(state)
        if most_helped <= 0 or is_raised(halt):
            break
        add_helpful_train(state, most_helped)
    return count_help(state) < 0
