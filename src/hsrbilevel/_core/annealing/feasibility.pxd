# The upper level's constraints, checked in full.

from hsrbilevel._core.annealing.limits cimport Limits
from hsrbilevel._core.annealing.margins cimport note_margin
from hsrbilevel._core.annealing.solution cimport MOST_REPLACED, Group, Solution, train_cost
from hsrbilevel._core.common.stops cimport is_empty, only, stops_at, without


cdef inline bint has_slots(const Solution* solution, const Limits* limits) noexcept nogil:
    """Eq. (11), and the room that the search has."""
    cdef Py_ssize_t at, period_class
    for at in range(solution.count):
        period_class = solution.groups[at].period_class
        if solution.leaving[period_class] > limits.class_limit[period_class]:
            return False
    return solution.trains <= limits.most_trains and solution.count <= limits.most_services


cdef inline bint keeps_terms(const Solution* solution, const Limits* limits) noexcept nogil:
    cdef const Group* group
    cdef Py_ssize_t at, service, required = 0
    for at in range(solution.count):
        group = &solution.groups[at]
        service = group.period_class * limits.corridor.patterns + group.pattern
        if group.trains > limits.max_trains[service]:
            return False
        required += min(group.trains, limits.min_trains[service])
    return required >= limits.required_trains


cdef inline bint review(Solution* solution, const Limits* limits) noexcept nogil:
    """Whether a solution with slots meets the other constraints. Its margins and its cost are made anew."""
    cdef const Group* groups = solution.groups
    cdef Py_ssize_t at, need, station, stopping
    cdef double spare
    solution.needs.count = solution.stations.count = 0
    for need in range(limits.needs):
        spare = -limits.needed[need]
        for at in range(solution.count):
            spare += (
                groups[at].trains * is_empty(without(limits.need_stops[need], groups[at].stops))
            ) * limits.corridor.hold[groups[at].pattern]
        if spare < 0:
            return False
        note_margin(&solution.needs, limits.need_stops[need], spare, MOST_REPLACED * limits.largest_hold)
    for station in range(limits.corridor.stations):
        stopping = 0
        for at in range(solution.count):
            stopping += groups[at].trains * stops_at(groups[at].stops, station)
        if stopping > limits.max_stops[station]:
            return False
        note_margin(&solution.stations, only(station), limits.max_stops[station] - stopping, MOST_REPLACED + 1)
    solution.cost = 0
    for at in range(solution.count):
        solution.cost += groups[at].trains * train_cost(limits, &groups[at])
    return keeps_terms(solution, limits)
