# The network as lists of legs and paths, for the interior-point method.
#
# A leg runs from a stop to the next. Its departing, stopping and travelling arcs meet in a star, whose other ends are
# three nodes: where freight is loaded, where the last leg arrived, and where this one arrives. Loading nodes come
# first, from the last station back, and then arriving nodes in running order. Each node is then linked only to an
# unbroken range of earlier ones, which is the envelope of Newton's matrix.

from hsrbilevel._core.common.lanes cimport LANES
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.common.stops cimport MOST_STATIONS, list_stops, stops_at
from hsrbilevel._core.untimed.network cimport Network
from hsrbilevel._core.untimed.paths cimport pair_count


cdef struct Leg:
    Py_ssize_t at  # in the network's arrays
    int loading, arrived, arriving  # nodes; `arrived` is -1 on a service's first leg
    double space
    double loaded, unloaded, aboard
    double leave, reach  # a path's impedance is its first leg's `leave` plus its last leg's `reach`


cdef struct Path:
    Py_ssize_t at  # in the arrays of paths.pxd
    Leg* first
    Leg* last


cdef struct Pair:
    Py_ssize_t start, end  # of its paths
    double tonnes


cdef struct Graph:
    const Network* net
    Py_ssize_t leg_count, path_count, pair_count
    Leg* legs  # by service, in running order
    Path* paths
    Pair* pairs  # those with demand
    int* first_linked  # [node]


cdef inline int build_graph(Graph* graph, Arena* arena, const Network* net) except -1:
    cdef Py_ssize_t pairs = pair_count(net.stations)
    # [service][station]: the leg that leaves it, and the one that ends there
    cdef Leg** leaving = <Leg**>take(arena, net.services * net.stations, sizeof(Leg*))
    cdef Leg** ending = <Leg**>take(arena, net.services * net.stations, sizeof(Leg*))
    graph.net, graph.leg_count = net, net.legs
    graph.legs = <Leg*>take(arena, net.legs, sizeof(Leg))
    graph.paths = <Path*>take(arena, pairs * net.services, sizeof(Path))
    graph.pairs = <Pair*>take(arena, pairs, sizeof(Pair))
    graph.first_linked = <int*>take(arena, 2 * net.legs, sizeof(int))
    list_legs(graph, leaving, ending)
    number_nodes(graph, leaving, ending)
    list_paths(graph, leaving, ending)
    return 0


cdef inline void list_legs(Graph* graph, Leg** leaving, Leg** ending) noexcept nogil:
    cdef const Network* net = graph.net
    cdef int[MOST_STATIONS] stops
    cdef Py_ssize_t service, nth
    cdef Leg* leg = graph.legs
    for nth in range(net.services * net.stations):
        leaving[nth] = ending[nth] = NULL
    for service in range(net.services):
        for nth in range(list_stops(net.service[service].stops, net.stations, stops) - 1):
            leg.at, leg.space = stops[nth] * net.blocks * LANES + service, (<double*>net.space)[service]
            leg.arrived = -1
            leaving[service * net.stations + stops[nth]] = ending[service * net.stations + stops[nth + 1]] = leg
            leg += 1


cdef inline void number_nodes(Graph* graph, Leg** leaving, Leg** ending) noexcept nogil:
    cdef Py_ssize_t station, service, at, stations = graph.net.stations
    cdef int[MOST_STATIONS] first_loading
    cdef int node = 0
    for station in range(stations - 1, -1, -1):
        first_loading[station] = node
        for service in range(graph.net.services):
            at = service * stations + station
            if leaving[at] != NULL:
                leaving[at].loading, graph.first_linked[node] = node, first_loading[station]
                node += 1
    for station in range(stations):
        for service in range(graph.net.services):
            at = service * stations + station
            if ending[at] != NULL:
                ending[at].arriving, graph.first_linked[node] = node, first_loading[station]
                if leaving[at] != NULL:
                    leaving[at].arrived = node
                node += 1


cdef inline void list_paths(Graph* graph, Leg** leaving, Leg** ending) noexcept nogil:
    cdef const Network* net = graph.net
    cdef Py_ssize_t origin, destination, service, start, row = 0
    cdef double tonnes
    graph.path_count = graph.pair_count = 0
    for origin in range(net.stations - 1):
        for destination in range(net.stations - 1, origin, -1):
            start, tonnes = graph.path_count, net.demand[origin * net.stations + destination]
            for service in range(net.services if tonnes > 0 else 0):
                if stops_at(net.service[service].stops, origin) and stops_at(net.service[service].stops, destination):
                    graph.paths[graph.path_count] = Path(
                        row + service, leaving[service * net.stations + origin],
                        ending[service * net.stations + destination],
                    )
                    graph.path_count += 1
            if graph.path_count > start:
                graph.pairs[graph.pair_count] = Pair(start, graph.path_count, tonnes)
                graph.pair_count += 1
            row += net.blocks * LANES
