# The space-period-pattern network of one plan, as flat arc arrays over its open services.
#
# Every array is [station][service], with the services padded to whole vectors: `blocks` vectors to a station.
# An entry describes the departing, stopping and travelling arcs that leave that station, and is zero where the
# service has no such arc. Impedance = free + slope · flow. The term ut · L of Eq. (3) is the same on all of a
# pair's paths, so it is left out here, and added where totals are reported.

from libc.string cimport memset

from hsrbilevel._core.common.lanes cimport LANES, TAG_MASK, spread, vec
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.common.stops cimport MOST_STATIONS, Stops, list_stops
from hsrbilevel._core.untimed.corridor cimport Corridor


cdef extern from *:
    """
    #define BARRED 1e200
    #define QUOTA_SLACK 1e-9
    """
    const double BARRED       # the impedance of boarding or leaving where the service does not stop
    const double QUOTA_SLACK  # the relative slack of Eq. (12)


cdef struct Service:
    Stops stops
    Py_ssize_t period, pattern
    double trains
    double tariff  # what the service's tonne-km earn


cdef struct Network:
    const Corridor* corridor
    const double* demand  # [origin][destination], of the scenario in hand
    Py_ssize_t stations, services, blocks
    Py_ssize_t legs  # travelling arcs
    Service* service
    vec* space     # [service]: y · θ
    vec* tonne_km  # [service]
    vec* barred
    vec* depart_free
    vec* depart_slope
    vec* stop_free
    vec* stop_slope
    vec* travel_free
    vec* travel_slope
    vec* loaded  # the departing arc's flow
    vec* aboard  # the travelling arc's, repeated at the stations it passes; the stopping arc has aboard - loaded
    vec* leave   # a path's impedance is leave[origin] + reach[destination]
    vec* reach


cdef inline Py_ssize_t blocks_for(Py_ssize_t services) noexcept nogil:
    return max((services + LANES - 1) // LANES, 1)


cdef inline vec* take_vectors(Arena* arena, Py_ssize_t rows, Py_ssize_t services) except NULL:
    return <vec*>take(arena, rows * blocks_for(services), sizeof(vec))


cdef inline int reserve_network(Network* net, Arena* arena, const Corridor* corridor, Py_ssize_t services) except -1:
    cdef Py_ssize_t stations = corridor.stations
    if not 0 <= services <= TAG_MASK - LANES:
        raise ValueError("too many open services")
    net.corridor, net.demand, net.stations, net.services = corridor, corridor.demand, stations, 0
    net.service = <Service*>take(arena, services, sizeof(Service))
    net.space = take_vectors(arena, 1, services)
    net.tonne_km = take_vectors(arena, 1, services)
    net.barred = take_vectors(arena, stations, services)
    net.depart_free = take_vectors(arena, stations, services)
    net.depart_slope = take_vectors(arena, stations, services)
    net.stop_free = take_vectors(arena, stations, services)
    net.stop_slope = take_vectors(arena, stations, services)
    net.travel_free = take_vectors(arena, stations, services)
    net.travel_slope = take_vectors(arena, stations, services)
    net.loaded = take_vectors(arena, stations, services)
    net.aboard = take_vectors(arena, stations, services)
    net.leave = take_vectors(arena, stations, services)
    net.reach = take_vectors(arena, stations, services)
    return 0


cdef inline void clear(const Network* net, vec* by_station) noexcept nogil:
    memset(by_station, 0, net.stations * net.blocks * sizeof(vec))


cdef inline void choose_scenario(Network* net, Py_ssize_t scenario) noexcept nogil:
    net.demand = net.corridor.demand + scenario * net.stations * net.stations


cdef inline void build_arcs(Network* net) noexcept nogil:
    """Make the arcs of `net.service`, with no flow on them: the coefficients of Eq. (1) to (5)."""
    cdef const Corridor* corridor = net.corridor
    cdef const Service* service
    cdef int[MOST_STATIONS] stops
    cdef Py_ssize_t column, count, nth, station, at, stations = net.stations
    cdef double per_train, per_room, protection
    net.blocks, net.legs = blocks_for(net.services), 0
    for at in range(stations * net.blocks):
        net.barred[at] = spread(BARRED)
        net.depart_free[at] = net.depart_slope[at] = net.stop_free[at] = net.stop_slope[at] = spread(0)
        net.travel_free[at] = net.travel_slope[at] = net.loaded[at] = net.aboard[at] = spread(0)
    net.space[net.blocks - 1] = spread(0)
    for column in range(net.services):
        service = &net.service[column]
        (<double*>net.space)[column] = service.trains * corridor.hold[service.pattern]
        per_train = 1 if corridor.literal else 1 / service.trains
        count = list_stops(service.stops, stations, stops)
        net.legs += count - 1
        for nth in range(count):
            station = stops[nth]
            at = station * net.blocks * LANES + column
            (<double*>net.barred)[at] = 0
            if nth == count - 1:
                break
            per_room = per_train * corridor.crowding[station * stations + stops[nth + 1]]
            protection = corridor.departure[service.period * stations + station]
            (<double*>net.depart_free)[at] = protection
            (<double*>net.depart_slope)[at] = protection * corridor.alpha * per_room
            protection = corridor.travel[service.period]
            (<double*>net.travel_free)[at] = protection
            (<double*>net.travel_slope)[at] = protection * corridor.beta * per_room
            protection = corridor.stop[service.period * stations + station] if nth else 0
            (<double*>net.stop_free)[at] = protection
            (<double*>net.stop_slope)[at] = protection * corridor.gamma * per_room
