# An ejection chain: one train takes another pattern whatever that leaves unserved, and others change theirs to mend it.
#
# Where many quotas are only just met, two cheap plans seldom differ in fewer than four or five trains.

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from hsrbilevel._core.annealing.earnings cimport KnownLoad, expect_load
from hsrbilevel._core.annealing.limits cimport Limits
from hsrbilevel._core.annealing.margins cimport shortfall
from hsrbilevel._core.annealing.solution cimport Group, Solution, change_trains, set_pattern
from hsrbilevel._core.common.rng cimport below, uniform
from hsrbilevel._core.common.stops cimport Stops, common, is_empty, stop_count, without
from hsrbilevel._core.untimed.corridor cimport Corridor


cdef enum:
    MOST_UNMET = 64


cdef struct Link:  # one train's choice of pattern; its figures are in multiples of the cost of a stop
    Stops unmet[MOST_UNMET]
    Py_ssize_t unmet_count
    double penalty  # for each need that stays unmet
    double noise


cdef inline void list_unmet(Link* link, const Solution* solution) noexcept nogil:
    cdef Py_ssize_t at, count = 0
    for at in range(solution.needs.count):
        link.unmet[count] = solution.needs.each[at].stops
        count = min(count + (solution.needs.each[at].spare < 0), MOST_UNMET - 1)
    link.unmet_count = count


cdef inline double pattern_score(
    const Link* link, const Limits* limits, const Group* train, Py_ssize_t pattern, double least
) noexcept nogil:
    """Lower is better. It gives up on reaching `least`."""
    cdef const Corridor* corridor = limits.corridor
    cdef Stops stops = corridor.stops[pattern]
    cdef Py_ssize_t at
    cdef double score = corridor.cost[train.period_class * corridor.patterns + pattern] * limits.stops_per_cost
    # With about as many stops, the train carries about as much, and so suits its class still.
    score += 0.6 * abs(stop_count(stops) - stop_count(train.stops))
    for at in range(link.unmet_count):
        if score >= least:
            break
        score += link.penalty * (not is_empty(without(link.unmet[at], stops)))
    return score


cdef inline Py_ssize_t choose_pattern(
    const Link* link, const Limits* limits, const Group* train, Stops full, bint must_change, uint64_t* rng
) noexcept nogil:
    cdef const Corridor* corridor = limits.corridor
    cdef Py_ssize_t pattern, chosen = train.pattern
    cdef double score, least = INFINITY
    if not must_change:
        least = pattern_score(link, limits, train, chosen, least) + link.noise * uniform(rng)
    for pattern in range(corridor.patterns):
        score = pattern_score(link, limits, train, pattern, least)
        if (
            score < least and pattern != train.pattern and is_empty(common(corridor.stops[pattern], full))
            and corridor.hold[pattern] >= corridor.hold[train.pattern]
            and limits.max_trains[train.period_class * corridor.patterns + pattern]
        ):
            score += link.noise * uniform(rng)
            if score < least:
                least, chosen = score, pattern
    return chosen


cdef inline bint eject_trains(
    Solution* solution, const Limits* limits, const Solution* origin, const KnownLoad* loads, uint64_t* rng
) noexcept nogil:
    """False if needs are still unmet at the end."""
    cdef Py_ssize_t nth, pattern, most_links = solution.count
    cdef Link link
    cdef Group train
    cdef Stops stations
    for nth in range(most_links):
        train = solution.groups[below(rng, solution.count)]
        change_trains(solution, limits, &train, -1)
        list_unmet(&link, solution)
        link.penalty, link.noise = 2 + 4.0 * nth / most_links, 2 if nth else 6
        shortfall(&solution.stations, 1, &stations)
        pattern = choose_pattern(&link, limits, &train, stations, nth == 0, rng)
        if pattern != train.pattern:
            set_pattern(&train, pattern, limits.corridor.stops[pattern])
            expect_load(loads, limits, origin, &train)
        change_trains(solution, limits, &train, 1)
        if solution.count > limits.most_services:
            break
        if not shortfall(&solution.needs, 0, &stations):
            return True
    return False
