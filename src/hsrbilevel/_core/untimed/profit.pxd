# A plan's open services, and its profit: Eq. (7) to (10).

from libc.stdint cimport int64_t

from hsrbilevel._core.common.lanes cimport spread, vec
from hsrbilevel._core.untimed.corridor cimport Corridor
from hsrbilevel._core.untimed.network cimport Network, Service


cdef inline double open_services(Network* net, const int64_t* trains, int* column) noexcept nogil:
    """List the services of `trains`, [period][pattern], and return their cost.

    Services of one pattern in merged periods become one, whose freight spreads evenly over its trains.
    `column` is scratch of the plan's size, all -1, and is left so.
    """
    cdef const Corridor* corridor = net.corridor
    cdef Service* service
    cdef Py_ssize_t period, pattern, at, merged
    cdef double cost = 0
    net.services = 0
    for period in range(corridor.periods):
        for pattern in range(corridor.patterns):
            at = period * corridor.patterns + pattern
            if trains[at] <= 0:
                continue
            merged = corridor.merged[period] * corridor.patterns + pattern
            if column[merged] < 0:
                column[merged] = net.services
                net.service[net.services] = Service(corridor.stops[pattern], corridor.merged[period], pattern, 0, 0)
                net.services += 1
            service = &net.service[column[merged]]
            service.trains += trains[at]
            service.tariff += trains[at] * corridor.tariff[at]
            cost += trains[at] * corridor.cost[at]
    for at in range(net.services):
        service = &net.service[at]
        column[service.period * corridor.patterns + service.pattern] = -1
        # The literal formulation bills a tonne once for each train of its service.
        if not corridor.literal:
            service.tariff /= service.trains
    return cost


cdef inline void sum_tonne_km(Network* net) noexcept nogil:
    cdef const double* km = net.corridor.km
    cdef Py_ssize_t block, station
    cdef vec total
    for block in range(net.blocks):
        total = spread(0)
        for station in range(net.stations - 1):
            total += spread(km[station + 1] - km[station]) * net.aboard[station * net.blocks + block]
        net.tonne_km[block] = total


cdef inline double revenue(Network* net) noexcept nogil:
    cdef Py_ssize_t service
    cdef double total = 0
    sum_tonne_km(net)
    for service in range(net.services):
        total += net.service[service].tariff * (<double*>net.tonne_km)[service]
    return total


cdef inline double tariff_range(const Network* net) noexcept nogil:
    """The most that a tonne-km can gain by changing service."""
    cdef Py_ssize_t service
    cdef double lowest = net.service[0].tariff if net.services else 0, highest = lowest
    for service in range(net.services):
        lowest, highest = min(lowest, net.service[service].tariff), max(highest, net.service[service].tariff)
    return highest - lowest
