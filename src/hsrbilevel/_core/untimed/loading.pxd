# All-or-nothing loading: each pair's freight on its cheapest path.

from hsrbilevel._core.common.lanes cimport (
    LANES, first_tags, lane_min, lesser, next_tags, spread, tagged, tags_of_least, vec,
)
from hsrbilevel._core.untimed.network cimport BARRED, Network


cdef inline void choose_among(const Network* net, int* chosen, Py_ssize_t blocks) noexcept nogil:
    """Two origins at a time share the loads of `reach`."""
    cdef Py_ssize_t origin, destination, block, stations = net.stations
    cdef const vec* leave
    cdef const vec* reach
    cdef vec least, next_least, tags
    for origin in range(0, stations - 1, 2):
        leave, reach = net.leave + origin * blocks, net.reach + origin * blocks
        for destination in range(origin + 1, stations):
            reach += blocks
            tags = first_tags()
            least = tagged(leave[0] + reach[0], tags)
            next_least = tagged(leave[blocks] + reach[0], tags)
            for block in range(1, blocks):
                tags = next_tags(tags)
                least = lesser(tagged(leave[block] + reach[block], tags), least)
                next_least = lesser(tagged(leave[blocks + block] + reach[block], tags), next_least)
            tags_of_least(least, next_least, &chosen[origin * stations + destination], stations)


cdef inline void choose_services(const Network* net, int* chosen) noexcept nogil:
    """Each pair's cheapest service, as [origin][destination]."""
    # With a constant number of blocks, the compiler unrolls the search and keeps its tags in registers.
    if net.blocks == 2:
        choose_among(net, chosen, 2)
    elif net.blocks == 3:
        choose_among(net, chosen, 3)
    elif net.blocks == 4:
        choose_among(net, chosen, 4)
    else:
        choose_among(net, chosen, net.blocks)


cdef inline bint all_served(const Network* net, const int* chosen) noexcept nogil:
    cdef Py_ssize_t origin, destination, at, width = net.blocks * LANES
    cdef const double* barred = <double*>net.barred
    for origin in range(net.stations - 1):
        for destination in range(origin + 1, net.stations):
            at = origin * net.stations + destination
            if net.demand[at] != 0 and barred[origin * width + chosen[at]] + barred[destination * width + chosen[at]]:
                return False
    return True


cdef inline void subtract_chosen(const Network* net, const int* chosen, vec* loaded, vec* unloaded) noexcept nogil:
    """Take the all-or-nothing loading away from the tonnes by [station][service]."""
    cdef Py_ssize_t origin, apart, service, stations = net.stations, width = net.blocks * LANES
    cdef double tonnes
    # By distance, so that consecutive pairs seldom change the same arc and wait for each other.
    for apart in range(1, stations):
        for origin in range(stations - apart):
            tonnes = net.demand[origin * (stations + 1) + apart]
            service = chosen[origin * (stations + 1) + apart]
            (<double*>loaded)[origin * width + service] -= tonnes
            (<double*>unloaded)[(origin + apart) * width + service] -= tonnes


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
