# Path flows, for the exact equilibrium.
#
# Arrays are [pair][service]. Pairs come in sweeping order: origins from the first, and each origin's destinations
# from the last.

from libc.math cimport fabs

from hsrbilevel._core.common.lanes cimport LANES, if_less, lane_sum, spread, vec
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.common.stops cimport differing, stop_count
from hsrbilevel._core.untimed.corridor cimport TRAIN_QUOTA
from hsrbilevel._core.untimed.network cimport BARRED, QUOTA_SLACK, Network, clear, take_vectors


cdef struct Paths:
    vec* flow      # F
    vec* earlier   # F a sweep ago
    vec* inverse_slope      # tonnes per unit of impedance; zero where the service does not serve the pair
    double* level  # [pair]: the impedance of the paths in use
    double* quota  # [pair]: the share of a service's space that the pair may take, under train-quota
    int* source    # [service]: scratch of a warm start
    double* scale


cdef inline Py_ssize_t pair_count(Py_ssize_t stations) noexcept nogil:
    return stations * (stations - 1) // 2


cdef inline int reserve_paths(Paths* paths, Arena* arena, Py_ssize_t stations, Py_ssize_t services) except -1:
    cdef Py_ssize_t pairs = pair_count(stations)
    paths.flow = take_vectors(arena, pairs, services)
    paths.earlier = take_vectors(arena, pairs, services)
    paths.inverse_slope = take_vectors(arena, pairs, services)
    paths.level = <double*>take(arena, pairs, sizeof(double))
    paths.quota = <double*>take(arena, pairs, sizeof(double))
    paths.source = <int*>take(arena, services, sizeof(int))
    paths.scale = <double*>take(arena, services, sizeof(double))
    return 0


cdef inline bint measure_inverse_slopes(
    Network* net, Paths* paths, const vec* onward_slope, vec* so_far
) noexcept nogil:
    """Set `inverse_slope` and `quota`. False if a pair has no path, or more freight than its quotas take."""
    cdef Py_ssize_t origin, destination, block, at, row, pair, blocks = net.blocks, first = 0
    cdef vec space, zero = spread(0), one = spread(1), open_path = spread(BARRED / 2), barred
    cdef double tonnes, quota, offered
    for origin in range(net.stations - 1):
        for block in range(blocks):
            at = origin * blocks + block
            so_far[block] = net.depart_slope[at] - net.stop_slope[at] + onward_slope[at]
        first += net.stations - 1 - origin
        for destination in range(origin + 1, net.stations):
            pair = first - (destination - origin)
            tonnes = net.demand[origin * net.stations + destination]
            open_path = spread(BARRED / 2 if tonnes > 0 else 0)
            space = zero
            for block in range(blocks):
                at, row = destination * blocks + block, pair * blocks + block
                barred = net.barred[origin * blocks + block] + net.barred[at]
                paths.inverse_slope[row] = if_less(barred, open_path, one / (so_far[block] + barred))
                space += if_less(barred, open_path, net.space[block])
                so_far[block] += onward_slope[at]
            paths.quota[pair] = 0
            if tonnes == 0:
                continue
            offered = lane_sum(space)
            if offered == 0:
                return False
            if net.corridor.rule == TRAIN_QUOTA:
                quota = net.corridor.quota[origin * net.stations + destination]
                if tonnes > quota * offered * (1 + QUOTA_SLACK):
                    return False
                paths.quota[pair] = max(quota, tonnes / offered)
    return True


cdef inline void start_cold(const Network* net, Paths* paths) noexcept nogil:
    """Split each pair as if its paths differed only in how quickly they crowd."""
    cdef Py_ssize_t origin, destination, row, pair = 0, blocks = net.blocks
    cdef vec total, share
    cdef double tonnes
    for origin in range(net.stations - 1):
        for destination in range(net.stations - 1, origin, -1):
            tonnes = net.demand[origin * net.stations + destination]
            total = spread(0)
            for row in range(pair * blocks, (pair + 1) * blocks):
                total += paths.inverse_slope[row]
            share = spread(tonnes / lane_sum(total) if tonnes > 0 else 0)
            for row in range(pair * blocks, (pair + 1) * blocks):
                paths.earlier[row] = paths.flow[row] = share * paths.inverse_slope[row]
            paths.level[pair] = 0
            pair += 1


cdef inline void start_warm(const Network* net, Paths* paths, const Network* parent, const Paths* known) noexcept nogil:
    """Give each service the flows per train of the most similar service of a solved plan. A sweep mends the sums."""
    cdef Py_ssize_t service, other, pair, row, width = net.blocks * LANES, parent_width = parent.blocks * LANES
    cdef double unlike, least
    cdef double* flow
    cdef const double* known_flow
    for service in range(net.services):
        least = BARRED
        for other in range(parent.services):
            unlike = (
                stop_count(differing(net.service[service].stops, parent.service[other].stops))
                + 0.5 * (net.service[service].period != parent.service[other].period)
                + 1e-3 * fabs(net.service[service].trains - parent.service[other].trains)
            )
            if unlike < least:
                least, paths.source[service] = unlike, other
        paths.scale[service] = net.service[service].trains / parent.service[paths.source[service]].trains
    for pair in range(pair_count(net.stations)):
        flow = <double*>paths.flow + pair * width
        known_flow = <const double*>known.flow + pair * parent_width
        for service in range(net.services):
            flow[service] = known_flow[paths.source[service]] * paths.scale[service]
        paths.level[pair] = known.level[pair]
    for row in range(pair_count(net.stations) * net.blocks):
        paths.earlier[row] = paths.flow[row] = if_less(spread(0), paths.inverse_slope[row], paths.flow[row])


cdef inline void sum_into_arcs(Network* net, const Paths* paths) noexcept nogil:
    """Eq. (18). It only adds, so an arc that no path uses carries exactly nothing."""
    cdef Py_ssize_t origin, destination, block, pair, blocks = net.blocks
    cdef vec beyond
    clear(net, net.aboard)
    clear(net, net.loaded)
    for block in range(blocks):
        pair = 0
        for origin in range(net.stations - 1):
            beyond = spread(0)
            for destination in range(net.stations - 1, origin, -1):
                beyond += paths.flow[pair * blocks + block]
                net.aboard[(destination - 1) * blocks + block] += beyond
                pair += 1
            net.loaded[origin * blocks + block] = beyond
