# The arcs of the trains that carry freight: the passenger trains with holds, and then the freight trains.
#
# Arrays are [station][train], padded to whole vectors, and describe the arcs that leave that station. A path's
# impedance is board[origin] + the sum of `onward` from its origin to the station before its destination.

from libc.stdint cimport int64_t

from hsrbilevel._core.common.lanes cimport LANES, spread, vec
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.common.stops cimport MOST_STATIONS, Stops, list_stops
from hsrbilevel._core.timed.dispatcher cimport Dispatcher
from hsrbilevel._core.timed.line cimport Line, time_of_day


cdef struct Call:
    int train
    int time_of_day  # of its departure
    int leaves


cdef struct Network:
    const Line* line
    const double* demand  # [origin][destination], of the scenario in hand
    Py_ssize_t stations, trains, blocks, width
    double* tariff  # [train]
    int* arrives    # -1 where the train does not stop
    Call* calls     # [station][nth]: the trains that go on from a stop there
    int* calling    # [station]: how many they are
    vec* hold       # zero where no travelling arc begins
    vec* depart_free
    vec* depart_slope
    vec* stop_free
    vec* stop_slope
    vec* travel_free
    vec* travel_slope
    vec* loaded  # the departing arc's flow
    vec* aboard  # the travelling arc's, repeated at the stations it passes; the stopping arc has aboard - loaded


cdef inline vec* take_by_train(Arena* arena, const Network* net, Py_ssize_t rows) except NULL:
    cdef Py_ssize_t at
    cdef vec* vectors = <vec*>take(arena, rows * net.blocks, sizeof(vec))
    for at in range(rows * net.blocks):
        vectors[at] = spread(0)
    return vectors


cdef inline int reserve_network(Network* net, Arena* arena, const Line* line, Py_ssize_t freight_trains) except -1:
    cdef Py_ssize_t stations = line.stations
    net.line, net.demand, net.stations, net.trains = line, line.demand, stations, 0
    net.blocks = (line.carriers + freight_trains) // LANES + 1
    net.width = net.blocks * LANES
    net.tariff = <double*>take_by_train(arena, net, 1)
    net.arrives = <int*>take(arena, stations * net.width, sizeof(int))
    net.calls = <Call*>take(arena, stations * net.width, sizeof(Call))
    net.calling = <int*>take(arena, stations, sizeof(int))
    net.hold = take_by_train(arena, net, stations)
    net.depart_free = take_by_train(arena, net, stations)
    net.depart_slope = take_by_train(arena, net, stations)
    net.stop_free = take_by_train(arena, net, stations)
    net.stop_slope = take_by_train(arena, net, stations)
    net.travel_free = take_by_train(arena, net, stations)
    net.travel_slope = take_by_train(arena, net, stations)
    net.loaded = take_by_train(arena, net, stations)
    net.aboard = take_by_train(arena, net, stations)
    return 0


cdef inline void add_train(
    Network* net, Stops stops, const int64_t* arrives, const int64_t* leaves, Py_ssize_t period, double hold,
    double tariff,
) noexcept nogil:
    cdef const Line* line = net.line
    cdef int[MOST_STATIONS] listed
    cdef Py_ssize_t nth, station, at, stations = net.stations, count = list_stops(stops, stations, listed)
    cdef double per_room, protection
    net.tariff[net.trains] = tariff
    for nth in range(count):
        station = listed[nth]
        at = station * net.width + net.trains
        net.arrives[at] = arrives[station]
        if nth == count - 1:
            break
        net.calls[station * net.width + net.calling[station]] = Call(
            net.trains, time_of_day(leaves[station]), leaves[station]
        )
        net.calling[station] += 1
        per_room = line.crowding[station * stations + listed[nth + 1]] / hold
        (<double*>net.hold)[at] = hold
        protection = line.departure[period * stations + station]
        (<double*>net.depart_free)[at] = protection
        (<double*>net.depart_slope)[at] = protection * line.alpha * per_room
        (<double*>net.travel_free)[at] = line.travel[period]
        (<double*>net.travel_slope)[at] = line.travel[period] * line.beta * per_room
        protection = line.stop[period * stations + station] if nth else 0
        (<double*>net.stop_free)[at] = protection
        (<double*>net.stop_slope)[at] = protection * line.gamma * per_room
    net.trains += 1


cdef inline void build_network(Network* net, const Dispatcher* dispatched) noexcept nogil:
    """Every train of `dispatched` must have a path. The flows are left as they are."""
    cdef const Line* line = net.line
    cdef Py_ssize_t at, row, period, pattern
    net.trains, net.blocks = 0, (line.carriers + dispatched.count) // LANES + 1
    net.width = net.blocks * LANES
    for at in range(net.stations * net.blocks):
        net.hold[at] = net.depart_free[at] = net.depart_slope[at] = net.stop_free[at] = net.stop_slope[at] = spread(0)
        net.travel_free[at] = net.travel_slope[at] = spread(0)
    for at in range(net.stations * net.width):
        net.arrives[at] = -1
    for at in range(net.stations):
        net.calling[at] = 0
    for at in range(line.carriers):
        row = at * net.stations
        add_train(
            net, line.calls[at], line.arrives + row, line.leaves + row, line.period_of[at], line.hold_of[at],
            line.tariff_of[at],
        )
    for at in range(dispatched.count):
        row, period, pattern = at * net.stations, dispatched.trains[at].period, dispatched.trains[at].pattern
        add_train(
            net, dispatched.trains[at].stops, dispatched.arrives + row, dispatched.leaves + row, period,
            line.hold[pattern], line.tariff[period * line.patterns + pattern],
        )
