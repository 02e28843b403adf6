# All-or-nothing loading: each pair's freight on its cheapest path.

from libc.math cimport ldexp

from hsrbilevel._core.lanes cimport LANES, lane_min, lesser, spread, tag_of, tagged, vec
from hsrbilevel._core.network cimport BARRED, Network, clear


cdef inline bint load_cheapest(const Network* net, vec* loaded, vec* unloaded, int* chosen) noexcept nogil:
    """Write the tonnes by [station][service], and each pair's service. False if a pair has no path."""
    cdef Py_ssize_t origin, destination, block, service
    cdef Py_ssize_t stations = net.stations, blocks = net.blocks, width = net.blocks * LANES
    cdef const vec* leave
    cdef const vec* reach
    cdef vec least
    cdef double tonnes, cost, dearest = 0
    clear(net, loaded)
    clear(net, unloaded)
    for origin in range(stations - 1):
        leave = net.leave + origin * blocks
        for destination in range(origin + 1, stations):
            tonnes = net.demand[origin * stations + destination]
            if tonnes == 0:
                continue
            reach = net.reach + destination * blocks
            least = spread(ldexp(1, 1000))  # a power of two, whose tag is zero
            for block in range(blocks):
                least = lesser(tagged(leave[block] + reach[block], block), least)
            cost = lane_min(least)
            dearest = max(dearest, cost)
            service = tag_of(cost)
            chosen[origin * stations + destination] = service
            (<double*>loaded)[origin * width + service] += tonnes
            (<double*>unloaded)[destination * width + service] += tonnes
    return dearest < BARRED / 2


cdef inline double cheapest_loading(const Network* net) noexcept nogil:
    """Σ q · u: the impedance of the all-or-nothing loading, to full precision."""
    cdef Py_ssize_t origin, destination, block, blocks = net.blocks
    cdef vec least
    cdef double total = 0
    for origin in range(net.stations - 1):
        for destination in range(origin + 1, net.stations):
            least = spread(BARRED)
            for block in range(blocks):
                least = lesser(net.leave[origin * blocks + block] + net.reach[destination * blocks + block], least)
            total += net.demand[origin * net.stations + destination] * lane_min(least)
    return total
