# From a solution to its services, and from their loads to the periods in which they earn most.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from hsrbilevel._core.annealing.solution cimport Limits, Solution, Train
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.common.stops cimport differing, is_empty
from hsrbilevel._core.untimed.corridor cimport Corridor
from hsrbilevel._core.untimed.network cimport Network, Service


cdef struct PeriodChoice:
    double* load  # [service]: tonne-km a train
    int* order    # [service]
    int* period   # [class]: the period being filled
    int* room     # [class]: the trains that it still takes
    double tariff_range


cdef inline int reserve_period_choice(PeriodChoice* choice, Arena* arena, const Limits* limits) except -1:
    choice.load = <double*>take(arena, limits.most_trains, sizeof(double))
    choice.order = <int*>take(arena, limits.most_trains, sizeof(int))
    choice.period = <int*>take(arena, limits.corridor.periods, sizeof(int))
    choice.room = <int*>take(arena, limits.corridor.periods, sizeof(int))
    return 0


cdef inline void gather_services(Network* net, const Solution* solution) noexcept nogil:
    cdef Py_ssize_t at, column
    cdef Train train
    cdef Service* service
    net.services = 0
    for at in range(solution.count):
        train = solution.trains[at]
        for column in range(net.services + 1):
            service = &net.service[column]
            if column == net.services:
                service.stops, service.period, service.pattern = train.stops, train.period_class, train.pattern
                service.trains = 0
                net.services += 1
            elif (
                service.period != train.period_class or service.pattern != train.pattern
                or not is_empty(differing(service.stops, train.stops))
            ):
                continue
            service.trains += 1
            break


cdef inline double place(const Network* net, const Limits* limits, PeriodChoice* choice, int64_t* rows) noexcept nogil:
    """Put the fullest trains of each class in its best paid periods, and return the revenue.

    `rows`, unless NULL, gets each train's period, pattern and two words of stops.
    """
    cdef const Corridor* corridor = limits.corridor
    cdef const Service* service
    cdef Py_ssize_t at, rank, period_class, waiting, placed
    cdef double tariff, revenue = 0, lowest = INFINITY, highest = 0
    for at in range(net.services):
        rank = at
        while rank and choice.load[choice.order[rank - 1]] < choice.load[at]:
            choice.order[rank] = choice.order[rank - 1]
            rank -= 1
        choice.order[rank] = at
        period_class = net.service[at].period
        choice.period[period_class], choice.room[period_class] = period_class, limits.period_limit[period_class]
    for rank in range(net.services):
        service = &net.service[choice.order[rank]]
        period_class, waiting = service.period, <Py_ssize_t>service.trains
        while waiting:
            while choice.room[period_class] <= 0 and limits.following[choice.period[period_class]] < corridor.periods:
                choice.period[period_class] = limits.following[choice.period[period_class]]
                choice.room[period_class] = limits.period_limit[choice.period[period_class]]
            placed = min(waiting, max(choice.room[period_class], 1))
            tariff = corridor.tariff[choice.period[period_class] * corridor.patterns + service.pattern]
            lowest, highest = min(lowest, tariff), max(highest, tariff)
            revenue += tariff * placed * choice.load[choice.order[rank]]
            choice.room[period_class] -= placed
            waiting -= placed
            for _ in range(placed if rows != NULL else 0):
                rows[0], rows[1] = choice.period[period_class], service.pattern
                rows[2], rows[3] = service.stops.low, service.stops.high
                rows += 4
    choice.tariff_range = max(highest - lowest, 0)
    return revenue
