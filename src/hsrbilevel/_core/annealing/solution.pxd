# A plan as the search holds it: groups of like trains, the fullest first.
#
# A class is a set of periods that differ only in tariff. It goes by the best paid of them.

from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from hsrbilevel._core.annealing.limits cimport Limits
from hsrbilevel._core.annealing.margins cimport Margins, copy_margins, reserve_margins, shift_margins
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.common.rng cimport scrambled
from hsrbilevel._core.common.stops cimport Stops, differing, stop_count
from hsrbilevel._core.untimed.corridor cimport Corridor


cdef enum:
    MOST_REPLACED = 3  # trains that one edit takes out; it may put one more back


cdef struct Group:
    Stops stops
    uint64_t pattern_key
    double load  # a train's tonne-km, as a multiple of the mean train's
    int period_class
    int pattern  # 0, the shortest, for stops that the search made
    int trains
    int column   # its service in the network


cdef struct Solution:
    Py_ssize_t count, trains
    Group* groups
    int* leaving      # [class]
    Margins needs     # space to spare, Eq. (12)
    Margins stations  # stops to spare, Eq. (13)
    uint64_t key      # the same for the same trains in any order
    double cost


cdef inline int reserve_solution(Solution* solution, Arena* arena, const Limits* limits) except -1:
    solution.groups = <Group*>take(arena, limits.most_services + MOST_REPLACED + 1, sizeof(Group))
    solution.leaving = <int*>take(arena, limits.corridor.periods, sizeof(int))
    reserve_margins(&solution.needs, arena, limits.needs)
    reserve_margins(&solution.stations, arena, limits.corridor.stations)
    empty_solution(solution, limits)
    return 0


cdef inline void empty_solution(Solution* solution, const Limits* limits) noexcept nogil:
    solution.count = solution.trains = solution.needs.count = solution.stations.count = solution.key = 0
    solution.cost = 0
    memset(solution.leaving, 0, limits.corridor.periods * sizeof(int))


cdef inline void copy_solution(Solution* copy, const Solution* solution, const Limits* limits) noexcept nogil:
    copy.count, copy.trains, copy.key, copy.cost = solution.count, solution.trains, solution.key, solution.cost
    memcpy(copy.groups, solution.groups, solution.count * sizeof(Group))
    memcpy(copy.leaving, solution.leaving, limits.corridor.periods * sizeof(int))
    copy_margins(&copy.needs, &solution.needs)
    copy_margins(&copy.stations, &solution.stations)


cdef inline void set_pattern(Group* group, Py_ssize_t pattern, Stops stops) noexcept nogil:
    group.pattern, group.stops = pattern, stops
    group.pattern_key = scrambled(scrambled(scrambled(pattern + 1) ^ stops.low) ^ stops.high)


cdef inline Py_ssize_t find_group(const Solution* solution, const Group* like) noexcept nogil:
    """Its position, or the number of groups."""
    cdef Py_ssize_t at = 0
    while at < solution.count and (
        solution.groups[at].pattern_key != like.pattern_key or solution.groups[at].period_class != like.period_class
    ):
        at += 1
    return at


cdef inline double train_cost(const Limits* limits, const Group* group) noexcept nogil:
    cdef const Corridor* corridor = limits.corridor
    cdef double cost = corridor.cost[group.period_class * corridor.patterns + group.pattern]
    if limits.makes_patterns:
        cost += limits.cost_per_stop * stop_count(differing(group.stops, corridor.stops[0]))
    return cost


cdef inline void add_trains(Solution* solution, const Limits* limits, const Group* like, int trains) noexcept nogil:
    """Add trains, or take out some that it has. The margins stay as they are."""
    cdef Group* groups = solution.groups
    cdef Py_ssize_t at = find_group(solution, like)
    solution.trains += trains
    solution.leaving[like.period_class] += trains
    solution.key += <uint64_t>trains * scrambled(like.pattern_key + like.period_class)
    solution.cost += trains * train_cost(limits, like)
    if at == solution.count:
        solution.count += 1
        at = make_way(groups, at, like.load)
        groups[at] = like[0]
        groups[at].trains = 0
    groups[at].trains += trains
    if groups[at].trains == 0:
        solution.count -= 1
        for at in range(at, solution.count):
            groups[at] = groups[at + 1]


cdef inline void change_trains(Solution* solution, const Limits* limits, const Group* like, int trains) noexcept nogil:
    add_trains(solution, limits, like, trains)
    shift_margins(&solution.needs, like.stops, trains * limits.corridor.hold[like.pattern])
    shift_margins(&solution.stations, like.stops, -trains)


cdef inline Py_ssize_t make_way(Group* groups, Py_ssize_t at, double load) noexcept nogil:
    """Move the emptier groups before `at` one place back, and return the place that this frees."""
    while at and groups[at - 1].load < load:
        groups[at] = groups[at - 1]
        at -= 1
    return at


cdef inline void sort_by_load(Solution* solution) noexcept nogil:
    cdef Py_ssize_t at
    cdef Group group
    for at in range(1, solution.count):
        if solution.groups[at].load > solution.groups[at - 1].load:
            group = solution.groups[at]
            solution.groups[make_way(solution.groups, at, group.load)] = group
