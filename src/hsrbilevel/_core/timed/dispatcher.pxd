# Paths for freight trains, one by one, around the passenger trains and each other.
#
# Every freight train takes equally long over a section, so each other train bars one span of minutes at its entry.
# The minutes at which a train can be at a station are a row of bytes, which follows from the row before.

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memchr, memcpy, memset

from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.common.stops cimport MOST_STATIONS, Stops, differing, is_empty, list_stops, stop_count, stops_at
from hsrbilevel._core.timed.line cimport DAY, Line, Train, time_of_day


cdef struct Blockage:
    int64_t section  # -1 for a train that has a path
    int64_t earliest, latest  # the minutes within which it would have had to enter that section


cdef struct Dispatcher:
    const Line* line
    Py_ssize_t minutes, count
    uint8_t* clear_of_passengers  # [section][minute]: whether a freight train may enter
    uint8_t* clear
    uint8_t* can_leave  # [station][minute], for the train in hand
    Train* trains       # in the order of dispatch
    Blockage* blockage  # [train]
    int64_t* arrives    # [train][station]
    int64_t* leaves


cdef inline int reserve_dispatcher(Dispatcher* state, Arena* arena, const Line* line, Py_ssize_t trains) except -1:
    cdef Py_ssize_t train, row, size = line.stations * (line.closes + 1)
    state.line, state.minutes, state.count = line, line.closes + 1, 0
    state.clear_of_passengers = <uint8_t*>take(arena, size, 1)
    state.clear = <uint8_t*>take(arena, size, 1)
    state.can_leave = <uint8_t*>take(arena, size, 1)
    state.trains = <Train*>take(arena, trains, sizeof(Train))
    state.blockage = <Blockage*>take(arena, trains, sizeof(Blockage))
    state.arrives = <int64_t*>take(arena, trains * line.stations, sizeof(int64_t))
    state.leaves = <int64_t*>take(arena, trains * line.stations, sizeof(int64_t))
    memset(state.clear, 1, size)
    for train in range(line.passenger_trains):
        row = train * line.stations
        occupy(state, line.calls[train], line.arrives + row, line.leaves + row)
    memcpy(state.clear_of_passengers, state.clear, size)
    return 0


cdef inline void occupy(Dispatcher* state, Stops stops, const int64_t* arrives, const int64_t* leaves) noexcept nogil:
    """Bar the entries that would conflict with a train, on every day."""
    cdef const Line* line = state.line
    cdef int[MOST_STATIONS] listed
    cdef Py_ssize_t section, level_with_it, first, length, begin, end, count = list_stops(stops, line.stations, listed)
    for section in range(listed[0], listed[count - 1] if count else 0):
        level_with_it = arrives[section + 1] - line.running[section]
        first = min(leaves[section], level_with_it) - line.headway + 1
        length = min(max(leaves[section], level_with_it) + line.headway - first, DAY)
        first = time_of_day(first) - DAY
        while first < state.minutes:
            begin, end = max(first, 0), min(first + length, state.minutes)
            if begin < end:
                memset(state.clear + section * state.minutes + begin, 0, end - begin)
            first += DAY


cdef inline bint goes_before(Train one, Train other) noexcept nogil:
    cdef Stops unlike = differing(one.stops, other.stops)
    cdef uint64_t word = unlike.low if unlike.low else unlike.high
    if one.period != other.period:
        return one.period < other.period
    if stop_count(one.stops) != stop_count(other.stops):
        return stop_count(one.stops) < stop_count(other.stops)
    if is_empty(unlike):
        return one.pattern < other.pattern
    return ((one.stops.low if unlike.low else one.stops.high) & word & (~word + 1)) != 0


cdef inline Py_ssize_t first_set(const uint8_t* row, Py_ssize_t earliest, Py_ssize_t latest) noexcept nogil:
    cdef const uint8_t* found = <const uint8_t*>memchr(row + earliest, 1, latest - earliest + 1)
    return -1 if found == NULL else found - row


cdef inline Blockage look_ahead(Dispatcher* state, Train train, int first, int last, int64_t* soonest) noexcept nogil:
    """Fill `can_leave`, from `soonest[station]` to the last minute from which the train would arrive in time."""
    cdef const Line* line = state.line
    cdef Py_ssize_t station, minute, stay, shift, waited, earliest = line.period_start[train.period]
    cdef Py_ssize_t latest = line.closes, wanted = line.period_end[train.period] - 1
    cdef uint8_t* row
    cdef const uint8_t* before
    cdef const uint8_t* clear
    for station in range(first, last):
        latest -= line.running[station] + line.dwell * (station > first and stops_at(train.stops, station))
    if min(latest, wanted) < earliest:
        return Blockage(first, earliest, min(latest, wanted))
    for station in range(first, last):
        row, clear = state.can_leave + station * state.minutes, state.clear + station * state.minutes
        if station == first:
            wanted = min(wanted, latest)
            memset(row + earliest, 1, wanted - earliest + 1)
            memset(row + wanted + 1, 0, latest - wanted)
        else:
            stay = line.dwell * stops_at(train.stops, station)
            shift, before = line.running[station - 1] + stay, row - state.minutes
            memcpy(row + earliest + shift, before + earliest, latest - earliest + 1)
            earliest, latest, wanted = earliest + shift, latest + shift, wanted + shift
            waited = earliest + (0 if stops_at(train.stops, station) else line.siding_time)
            if line.siding[station] and waited <= latest:
                memset(row + waited, 1, latest - waited + 1)
                wanted = latest
        for minute in range(earliest, latest + 1):
            row[minute] &= clear[minute]
        soonest[station] = first_set(row, earliest, latest)
        if soonest[station] < 0:
            return Blockage(station, earliest, wanted)
        earliest = soonest[station]
    return Blockage(-1, 0, 0)


cdef inline void trace_back(
    const Dispatcher* state, Train train, int first, int last, int64_t* arrives, int64_t* leaves
) noexcept nogil:
    """From the soonest departures in `leaves`: the earliest last arrival, and then the latest at each station."""
    cdef const Line* line = state.line
    cdef Py_ssize_t station, minute
    cdef const uint8_t* before
    arrives[last] = leaves[last] = leaves[last - 1] + line.running[last - 1]
    for station in range(last - 1, first, -1):
        before = state.can_leave + (station - 1) * state.minutes
        minute = leaves[station] - line.dwell * stops_at(train.stops, station) - line.running[station - 1]
        if not before[minute] and not stops_at(train.stops, station):
            minute -= line.siding_time
        while not before[minute]:
            minute -= 1
        leaves[station - 1], arrives[station] = minute, minute + line.running[station - 1]
    arrives[first] = leaves[first]


cdef inline Py_ssize_t dispatch(Dispatcher* state, const Train* trains, Py_ssize_t count) noexcept nogil:
    """Order the trains and find their paths. Returns how many have none. Each must have two stops or more."""
    cdef const Line* line = state.line
    cdef int[MOST_STATIONS] stops
    cdef Py_ssize_t at, rank, last, blocked = 0
    cdef int64_t* arrives
    cdef int64_t* leaves
    for at in range(count):
        rank = at
        while rank and goes_before(trains[at], state.trains[rank - 1]):
            state.trains[rank] = state.trains[rank - 1]
            rank -= 1
        state.trains[rank] = trains[at]
    state.count = count
    memcpy(state.clear, state.clear_of_passengers, line.stations * state.minutes)
    memset(state.arrives, 0, count * line.stations * sizeof(int64_t))
    memset(state.leaves, 0, count * line.stations * sizeof(int64_t))
    for at in range(count):
        last = list_stops(state.trains[at].stops, line.stations, stops) - 1
        arrives, leaves = state.arrives + at * line.stations, state.leaves + at * line.stations
        state.blockage[at] = look_ahead(state, state.trains[at], stops[0], stops[last], leaves)
        if state.blockage[at].section >= 0:
            blocked += 1
            continue
        trace_back(state, state.trains[at], stops[0], stops[last], arrives, leaves)
        occupy(state, state.trains[at].stops, arrives, leaves)
    return blocked
