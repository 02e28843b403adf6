# From a roster to its services, and from their loads to the periods in which they earn most.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from hsrbilevel._core.untimed.corridor cimport Corridor
from hsrbilevel._core.common.memory cimport Pool, take
from hsrbilevel._core.untimed.network cimport Network, Service
from hsrbilevel._core.annealing.roster cimport Limits, Roster, Train
from hsrbilevel._core.common.stops cimport differing, is_empty


cdef struct Placement:
    double* load  # [service]: tonne-km a train
    int* order    # [service]
    int* period   # [level]: the period being filled
    int* room     # [level]: the trains that it still takes
    double tariff_range


cdef inline int reserve_placement(Placement* placement, Pool* pool, const Limits* limits) except -1:
    placement.load = <double*>take(pool, limits.most_trains, sizeof(double))
    placement.order = <int*>take(pool, limits.most_trains, sizeof(int))
    placement.period = <int*>take(pool, limits.corridor.periods, sizeof(int))
    placement.room = <int*>take(pool, limits.corridor.periods, sizeof(int))
    return 0


cdef inline void gather_services(Network* net, const Roster* roster) noexcept nogil:
    cdef Py_ssize_t at, column
    cdef Train train
    cdef Service* service
    net.services = 0
    for at in range(roster.count):
        train = roster.trains[at]
        for column in range(net.services + 1):
            service = &net.service[column]
            if column == net.services:
                service.stops, service.period, service.pattern = train.stops, train.level, train.pattern
                service.trains = 0
                net.services += 1
            elif (
                service.period != train.level or service.pattern != train.pattern
                or not is_empty(differing(service.stops, train.stops))
            ):
                continue
            service.trains += 1
            break


cdef inline double place(const Network* net, const Limits* limits, Placement* placement, int64_t* rows) noexcept nogil:
    """Put the fullest trains of each level in its best paid periods, and return the revenue.

    `rows`, unless NULL, gets each train's period, pattern and two words of stops.
    """
    cdef const Corridor* corridor = limits.corridor
    cdef const Service* service
    cdef Py_ssize_t at, rank, level, waiting, placed
    cdef double tariff, revenue = 0, lowest = INFINITY, highest = 0
    for at in range(net.services):
        rank = at
        while rank and placement.load[placement.order[rank - 1]] < placement.load[at]:
            placement.order[rank] = placement.order[rank - 1]
            rank -= 1
        placement.order[rank] = at
        level = net.service[at].period
        placement.period[level], placement.room[level] = level, limits.period_limit[level]
    for rank in range(net.services):
        service = &net.service[placement.order[rank]]
        level, waiting = service.period, <Py_ssize_t>service.trains
        while waiting:
            while placement.room[level] <= 0 and limits.following[placement.period[level]] < corridor.periods:
                placement.period[level] = limits.following[placement.period[level]]
                placement.room[level] = limits.period_limit[placement.period[level]]
            placed = min(waiting, max(placement.room[level], 1))
            tariff = corridor.tariff[placement.period[level] * corridor.patterns + service.pattern]
            lowest, highest = min(lowest, tariff), max(highest, tariff)
            revenue += tariff * placed * placement.load[placement.order[rank]]
            placement.room[level] -= placed
            waiting -= placed
            for _ in range(placed if rows != NULL else 0):
                rows[0], rows[1] = placement.period[level], service.pattern
                rows[2], rows[3] = service.stops.low, service.stops.high
                rows += 4
    placement.tariff_range = max(highest - lowest, 0)
    return revenue
