# Random changes to a solution. One that returns False has broken a constraint, and the solution is to be thrown away.

from libc.math cimport INFINITY, pow
from libc.stdint cimport uint64_t

from hsrbilevel._core.annealing.solution cimport (
    Limits, Solution, Train, add_train, find_train, full_stations, keeps_terms, remove_train, set_class, shortfall,
)
from hsrbilevel._core.common.rng cimport below, uniform
from hsrbilevel._core.common.stops cimport (
    Stops, common, differing, is_empty, joined, only, stop_count, stops_at, without,
)
from hsrbilevel._core.untimed.corridor cimport Corridor


cdef enum:
    MOST_REPLACED = 3


cdef struct Edit:
    Py_ssize_t taking, putting
    Train removed[MOST_REPLACED]
    Train added[MOST_REPLACED + 1]


cdef inline bint edit_keeps_terms(const Solution* solution, const Limits* limits, const Edit* edit) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(edit.taking):
        if not keeps_terms(solution, limits, edit.removed[at]):
            return False
    for at in range(edit.putting):
        if not keeps_terms(solution, limits, edit.added[at]):
            return False
    return True


cdef inline void change_class(Solution* solution, const Limits* limits, Edit* edit, uint64_t* rng) noexcept nogil:
    """Move a train to another class, alone or in exchange for one of that class's."""
    cdef Train* train = &solution.trains[below(rng, solution.count)]
    cdef Train* other = &solution.trains[below(rng, solution.count)]
    cdef int period_class = limits.classes[below(rng, limits.class_count)]
    edit.removed[0], edit.removed[1] = train[0], other[0]
    if uniform(rng) < 0.4 and solution.leaving[period_class] < limits.class_limit[period_class]:
        edit.taking = edit.putting = 1
        set_class(solution, train, period_class)
    else:
        edit.taking = edit.putting = 2
        set_class(solution, train, edit.removed[1].period_class)
        set_class(solution, other, edit.removed[0].period_class)
    edit.added[0], edit.added[1] = train[0], other[0]


cdef inline Stops random_station(Stops among, uint64_t* rng) noexcept nogil:
    cdef Py_ssize_t station = 0, passed = below(rng, stop_count(among))
    if is_empty(among):
        return among
    while passed or not stops_at(among, station):
        passed -= stops_at(among, station)
        station += 1
    return only(station)


cdef inline void vary_stops(
    Train* wishes, Py_ssize_t count, const Solution* solution, const Corridor* corridor, uint64_t* rng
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
        wishes[0].stops = solution.trains[below(rng, solution.count)].stops
    elif draw < 0.8:
        wishes[0].stops = without(wishes[0].stops, random_station(wishes[0].stops, rng))
    else:
        wishes[0].stops = differing(wishes[0].stops, only(below(rng, corridor.stations)))


cdef inline bint fit_pattern(
    Train* train, const Limits* limits, Stops lacking, Stops full, double space, bint other, uint64_t* rng
) noexcept nogil:
    """Give the train a pattern near its wish, or a cheap one, that stops where `lacking` and nowhere `full` says."""
    cdef const Corridor* corridor = limits.corridor
    cdef Py_ssize_t pattern, service, chosen = -1
    cdef Stops stops
    cdef double score, least = INFINITY, draw = uniform(rng)
    if limits.makes_patterns:
        lacking = joined(lacking, corridor.stops[0])
        train.stops = lacking if draw < 0.2 else joined(without(train.stops, full), lacking)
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
        train.pattern, train.stops = chosen, corridor.stops[chosen]
    return chosen >= 0


cdef inline bint replace_trains(Solution* solution, const Limits* limits, Edit* edit, uint64_t* rng) noexcept nogil:
    """Take a few trains out, and put as many back, or one more or fewer, stopping where the freight needs them."""
    cdef const Corridor* corridor = limits.corridor
    cdef Train* added = edit.added
    cdef Stops lacking
    cdef double space, draw = uniform(rng)
    cdef Py_ssize_t at, putting, taking = min(1 if draw < 0.3 else 2 if draw < 0.85 else MOST_REPLACED, solution.count)
    draw = uniform(rng)
    if draw < 0.02:
        taking = 0
    putting = taking + 1 if draw < 0.04 or taking == 0 else taking - 1 if draw < 0.15 else taking
    edit.taking, edit.putting = taking, putting
    if solution.count - taking + putting > limits.most_trains:
        return False
    for at in range(taking):
        added[at] = edit.removed[at] = remove_train(solution, corridor, below(rng, solution.count))
    if putting > taking:
        added[taking].pattern = 0 if limits.makes_patterns else below(rng, corridor.patterns)
        added[taking].stops = corridor.stops[added[taking].pattern]
    if putting == 0:
        return shortfall(solution, limits, 0, &lacking) <= 0
    vary_stops(added, putting, solution, corridor, rng)
    for at in range(putting):
        if at >= taking or uniform(rng) < 0.1:
            added[at].period_class = limits.classes[below(rng, limits.class_count)]
        space = shortfall(solution, limits, (putting - 1 - at) * limits.largest_hold, &lacking)
        if not fit_pattern(
            &added[at], limits, lacking, full_stations(solution, limits), space, at == 0 and putting == taking, rng
        ):
            return False
        add_train(solution, corridor, added[at])
    return True


cdef inline bint can_repeat(const Solution* solution, const Limits* limits, const Edit* edit) noexcept nogil:
    cdef Py_ssize_t at, other, period_class, arriving
    for at in range(edit.taking):
        if find_train(solution, edit.removed[at]) < 0:
            return False
    for at in range(edit.putting):
        period_class, arriving = edit.added[at].period_class, 1
        for other in range(edit.taking):
            arriving -= edit.removed[other].period_class == period_class
        if solution.leaving[period_class] + arriving > limits.class_limit[period_class]:
            return False
    return True


cdef inline bint repeat(Solution* solution, const Limits* limits, const Edit* edit, Py_ssize_t times) noexcept nogil:
    """Make the same edit again, as far as there are trains and room."""
    cdef Py_ssize_t at, found
    cdef Stops lacking
    for _ in range(times):
        if solution.count - edit.taking + edit.putting > limits.most_trains or not can_repeat(solution, limits, edit):
            break
        for at in range(edit.taking):
            found = find_train(solution, edit.removed[at])
            if found < 0:
                return False
            remove_train(solution, limits.corridor, found)
        for at in range(edit.putting):
            if not is_empty(common(edit.added[at].stops, full_stations(solution, limits))):
                return False
            add_train(solution, limits.corridor, edit.added[at])
    return shortfall(solution, limits, 0, &lacking) <= 0


cdef inline bint move(Solution* solution, const Limits* limits, double class_moves, uint64_t* rng) noexcept nogil:
    """One edit, or now and then several together. The share `class_moves` changes only classes."""
    cdef Edit edit
    while True:
        if solution.count and limits.class_count > 1 and uniform(rng) < class_moves:
            change_class(solution, limits, &edit, rng)
        elif not replace_trains(solution, limits, &edit, rng):
            return False
        # A service's trains often do best to move together. Blocks of every scale are equally likely.
        if uniform(rng) < 0.4 and not repeat(
            solution, limits, &edit, <Py_ssize_t>pow(2 + solution.count / 3.0, uniform(rng))
        ):
            return False
        if not edit_keeps_terms(solution, limits, &edit):
            return False
        if uniform(rng) > 0.15:
            return True
