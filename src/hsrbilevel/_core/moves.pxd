# Random changes to a roster. Each returns whether the roster still meets Eq. (11) to (13) and the services' terms.

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from hsrbilevel._core.chance cimport below, uniform
from hsrbilevel._core.corridor cimport Corridor
from hsrbilevel._core.roster cimport (
    Limits, Roster, Train, add_train, full_stations, keeps_terms, remove_train, set_level, shortfall,
)
from hsrbilevel._core.stops cimport Stops, common, differing, is_empty, joined, only, stop_count, stops_at, without


cdef enum:
    MOST_REPLACED = 3


cdef inline bint change_level(Roster* roster, const Limits* limits, uint64_t* chance) noexcept nogil:
    """Move a train to another level, alone or in exchange for one of that level's."""
    cdef Train* train = &roster.trains[below(chance, roster.count)]
    cdef Train* other = &roster.trains[below(chance, roster.count)]
    cdef Train was = train[0], other_was = other[0]
    cdef int level = limits.levels[below(chance, limits.level_count)]
    if uniform(chance) < 0.4 and roster.leaving[level] < limits.level_limit[level]:
        set_level(roster, train, level)
    else:
        set_level(roster, train, other_was.level)
        set_level(roster, other, was.level)
    return (
        keeps_terms(roster, limits, was) and keeps_terms(roster, limits, train[0])
        and keeps_terms(roster, limits, other_was) and keeps_terms(roster, limits, other[0])
    )


cdef inline Stops random_station(Stops among, uint64_t* chance) noexcept nogil:
    cdef Py_ssize_t station = 0, passed = below(chance, stop_count(among))
    if is_empty(among):
        return among
    while passed or not stops_at(among, station):
        passed -= stops_at(among, station)
        station += 1
    return only(station)


cdef inline void vary_stops(
    Train* wishes, Py_ssize_t count, const Roster* roster, const Corridor* corridor, uint64_t* chance
) noexcept nogil:
    """Turn the trains that were taken out into wishes for those that replace them."""
    cdef double draw = uniform(chance)
    cdef Py_ssize_t station, cut
    cdef Stops unlike, exchanged
    if count >= 2 and draw < 0.5:
        unlike = differing(wishes[0].stops, wishes[1].stops)
        exchanged = random_station(unlike, chance)
        if draw < 0.15:
            cut = below(chance, corridor.stations)
            for station in range(cut):
                exchanged = joined(exchanged, common(only(station), unlike))
        wishes[0].stops = differing(wishes[0].stops, exchanged)
        wishes[1].stops = differing(wishes[1].stops, exchanged)
    elif draw < 0.65 and roster.count:
        wishes[0].stops = roster.trains[below(chance, roster.count)].stops
    elif draw < 0.8:
        wishes[0].stops = without(wishes[0].stops, random_station(wishes[0].stops, chance))
    else:
        wishes[0].stops = differing(wishes[0].stops, only(below(chance, corridor.stations)))


cdef inline bint fit_pattern(
    Train* train, const Limits* limits, Stops lacking, Stops full, double space, bint other, uint64_t* chance
) noexcept nogil:
    """Give the train a pattern near its wish, or a cheap one, that stops where `lacking` and nowhere `full` says."""
    cdef const Corridor* corridor = limits.corridor
    cdef Py_ssize_t pattern, service, chosen = -1
    cdef Stops stops
    cdef double score, least = INFINITY, draw = uniform(chance)
    if limits.makes_patterns:
        lacking = joined(lacking, corridor.stops[0])
        train.stops = lacking if draw < 0.2 else joined(without(train.stops, full), lacking)
        return is_empty(common(lacking, full)) and space <= corridor.hold[0]
    for pattern in range(corridor.patterns):
        stops, service = corridor.stops[pattern], train.level * corridor.patterns + pattern
        if (
            not is_empty(without(lacking, stops)) or not is_empty(common(stops, full))
            or corridor.hold[pattern] < space or limits.max_trains[service] == 0 or (other and pattern == train.pattern)
        ):
            continue
        if draw < 0.25:
            score = corridor.cost[service] * (1 + 0.1 * uniform(chance))
        else:
            score = uniform(chance) * (corridor.stations if draw < 0.4 else 1)
            score += stop_count(differing(stops, train.stops))
        if score < least:
            least, chosen = score, pattern
    if chosen >= 0:
        train.pattern, train.stops = chosen, corridor.stops[chosen]
    return chosen >= 0


cdef inline bint replace_trains(Roster* roster, const Limits* limits, uint64_t* chance) noexcept nogil:
    """Take a few trains out, and put as many back, or one more or fewer, stopping where the freight needs them."""
    cdef const Corridor* corridor = limits.corridor
    cdef Train[MOST_REPLACED] removed
    cdef Train[MOST_REPLACED + 1] added
    cdef Stops lacking
    cdef double space, draw = uniform(chance)
    cdef Py_ssize_t at, putting, taking = min(1 if draw < 0.35 else 2 if draw < 0.85 else MOST_REPLACED, roster.count)
    draw = uniform(chance)
    if draw < 0.02:
        taking = 0
    putting = taking + 1 if draw < 0.05 or taking == 0 else taking - 1 if draw < 0.25 else taking
    if roster.count - taking + putting > limits.most_trains:
        return False
    for at in range(taking):
        added[at] = removed[at] = remove_train(roster, corridor, below(chance, roster.count))
    if putting > taking:
        added[taking].pattern = 0 if limits.makes_patterns else below(chance, corridor.patterns)
        added[taking].stops = corridor.stops[added[taking].pattern]
    if putting == 0 and shortfall(roster, limits, 0, &lacking) > 0:
        return False
    if putting:
        vary_stops(added, putting, roster, corridor, chance)
    for at in range(putting):
        if at >= taking or uniform(chance) < 0.1:
            added[at].level = limits.levels[below(chance, limits.level_count)]
        space = shortfall(roster, limits, (putting - 1 - at) * limits.largest_hold, &lacking)
        if not fit_pattern(
            &added[at], limits, lacking, full_stations(roster, limits), space, at == 0 and putting == taking, chance
        ):
            return False
        add_train(roster, corridor, added[at])
    for at in range(taking):
        if not keeps_terms(roster, limits, removed[at]):
            return False
    for at in range(putting):
        if not keeps_terms(roster, limits, added[at]):
            return False
    return True


cdef inline bint move(Roster* roster, const Limits* limits, uint64_t* chance) noexcept nogil:
    """One change, or now and then several together."""
    while True:
        if roster.count and limits.level_count > 1 and uniform(chance) < 0.3:
            if not change_level(roster, limits, chance):
                return False
        elif not replace_trains(roster, limits, chance):
            return False
        if uniform(chance) > 0.2:
            return True
