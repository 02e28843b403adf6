# The stops of a train that replaces another: first a wish, and then a pattern near it that the constraints allow.

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from hsrbilevel._core.annealing.limits cimport Limits
from hsrbilevel._core.annealing.solution cimport Group, Solution, set_pattern
from hsrbilevel._core.common.rng cimport below, uniform
from hsrbilevel._core.common.stops cimport (
    Stops, common, differing, is_empty, joined, only, stop_count, stops_at, without,
)
from hsrbilevel._core.untimed.corridor cimport Corridor


cdef inline Stops random_station(Stops among, uint64_t* rng) noexcept nogil:
    cdef Py_ssize_t station = 0, passed = below(rng, stop_count(among))
    if is_empty(among):
        return among
    while passed or not stops_at(among, station):
        passed -= stops_at(among, station)
        station += 1
    return only(station)


cdef inline void vary_stops(
    Group* wishes, Py_ssize_t count, const Solution* solution, const Corridor* corridor, uint64_t* rng
) noexcept nogil:
    """Turn the trains that were taken out into wishes for those that replace them."""
    cdef double draw = uniform(rng)
    cdef Py_ssize_t station, cut
    cdef Stops unlike, exchanged
    if count >= 2 and draw < 0.5:
        unlike = differing(wishes[0].stops, wishes[1].stops)
        exchanged = random_station(unlike, rng)
        if draw < 0.15:
            cut = below(rng, corridor.stations)
            for station in range(cut):
                exchanged = joined(exchanged, common(only(station), unlike))
        wishes[0].stops = differing(wishes[0].stops, exchanged)
        wishes[1].stops = differing(wishes[1].stops, exchanged)
    elif draw < 0.65 and solution.count:
        wishes[0].stops = solution.groups[below(rng, solution.count)].stops
    elif draw < 0.8:
        wishes[0].stops = without(wishes[0].stops, random_station(wishes[0].stops, rng))
    else:
        wishes[0].stops = differing(wishes[0].stops, only(below(rng, corridor.stations)))


cdef inline bint fit_pattern(
    Group* train, const Limits* limits, Stops lacking, Stops full, double space, bint other, uint64_t* rng
) noexcept nogil:
    """Give the train a pattern near its wish, or a cheap one, that stops where `lacking` and nowhere `full` says."""
    cdef const Corridor* corridor = limits.corridor
    cdef Py_ssize_t pattern, service, chosen = -1
    cdef Stops stops
    cdef double score, least = INFINITY, draw = uniform(rng)
    if limits.makes_patterns:
        lacking = joined(lacking, corridor.stops[0])
        set_pattern(train, 0, lacking if draw < 0.2 else joined(without(train.stops, full), lacking))
        return is_empty(common(lacking, full)) and space <= corridor.hold[0]
    for pattern in range(corridor.patterns):
        stops, service = corridor.stops[pattern], train.period_class * corridor.patterns + pattern
        if (
            not is_empty(without(lacking, stops)) or not is_empty(common(stops, full))
            or corridor.hold[pattern] < space or limits.max_trains[service] == 0 or (other and pattern == train.pattern)
        ):
            continue
        if draw < 0.25:
            score = corridor.cost[service] * (1 + 0.1 * uniform(rng))
        else:
            score = uniform(rng) * (corridor.stations if draw < 0.4 else 1)
            score += stop_count(differing(stops, train.stops))
        if score < least:
            least, chosen = score, pattern
    if chosen >= 0:
        set_pattern(train, chosen, corridor.stops[chosen])
    return chosen >= 0
