# Random changes to a solution. One that returns False has broken a constraint, and the solution is to be thrown away.

from libc.math cimport pow
from libc.stdint cimport uint64_t

from hsrbilevel._core.annealing.earnings cimport KnownLoad, expect_load
from hsrbilevel._core.annealing.ejection cimport eject_trains
from hsrbilevel._core.annealing.feasibility cimport has_slots
from hsrbilevel._core.annealing.limits cimport Limits
from hsrbilevel._core.annealing.margins cimport shortfall
from hsrbilevel._core.annealing.pattern_choice cimport fit_pattern, vary_stops
from hsrbilevel._core.annealing.solution cimport (
    MOST_REPLACED, Group, Solution, add_trains, change_trains, find_group, set_pattern,
)
from hsrbilevel._core.common.rng cimport below, uniform
from hsrbilevel._core.common.stops cimport Stops


cdef enum Kind:
    OF_CLASSES
    OF_STOPS
    OF_FLEET_SIZE
    KINDS


cdef struct Move:
    const Solution* origin
    const KnownLoad* loads
    double ejection_share  # of the moves
    double class_share     # of the other moves' edits, those that change only classes
    Kind kind              # the last in the order above that it includes
    Py_ssize_t size        # how many edits it has, repeats included


cdef struct Edit:
    Kind kind
    Py_ssize_t taking, putting
    Group removed[MOST_REPLACED]
    Group added[MOST_REPLACED + 1]


cdef inline void apply_edit(Solution* solution, const Limits* limits, Edit* edit, int times) noexcept nogil:
    cdef Py_ssize_t at
    cdef Group* train
    for at in range(edit.taking + edit.putting):
        train = &edit.removed[at] if at < edit.taking else &edit.added[at - edit.taking]
        if edit.kind == OF_CLASSES:
            add_trains(solution, limits, train, -times if at < edit.taking else times)
        else:
            change_trains(solution, limits, train, -times if at < edit.taking else times)


cdef inline bint change_class(Solution* solution, const Limits* limits, Edit* edit, uint64_t* rng) noexcept nogil:
    """Move a train to another class, alone or in exchange for one of that class's."""
    cdef int period_class = limits.classes[below(rng, limits.class_count)]
    edit.kind = OF_CLASSES
    edit.added[0] = edit.removed[0] = solution.groups[below(rng, solution.count)]
    if uniform(rng) < 0.4 and solution.leaving[period_class] < limits.class_limit[period_class]:
        edit.taking = edit.putting = 1
    else:
        edit.taking = edit.putting = 2
        edit.added[1] = edit.removed[1] = solution.groups[below(rng, solution.count)]
        period_class, edit.added[1].period_class = edit.removed[1].period_class, edit.removed[0].period_class
    if period_class == edit.removed[0].period_class:
        return False
    edit.added[0].period_class = period_class
    apply_edit(solution, limits, edit, 1)
    return True


cdef inline bint replace_trains(
    Solution* solution, const Limits* limits, const Move* move, Edit* edit, uint64_t* rng
) noexcept nogil:
    """Take a few trains out, and put as many back, or one more or fewer, stopping where the freight needs them."""
    cdef Group* added = edit.added
    cdef Stops lacking, full
    cdef double space, draw = uniform(rng)
    cdef Py_ssize_t at, putting, taking = min(1 if draw < 0.3 else 2 if draw < 0.85 else MOST_REPLACED, solution.trains)
    draw = uniform(rng)
    if draw < 0.02:
        taking = 0
    putting = taking + 1 if draw < 0.04 or taking == 0 else taking - 1 if draw < 0.15 else taking
    edit.taking, edit.putting, edit.kind = taking, putting, OF_STOPS if taking == putting else OF_FLEET_SIZE
    for at in range(taking):
        added[at] = edit.removed[at] = solution.groups[below(rng, solution.count)]
        change_trains(solution, limits, &added[at], -1)
    if putting > taking:
        at = 0 if limits.makes_patterns else below(rng, limits.corridor.patterns)
        set_pattern(&added[taking], at, limits.corridor.stops[at])
        added[taking].load = 1
    if putting:
        vary_stops(added, putting, solution, limits.corridor, rng)
    for at in range(putting):
        if at >= taking or uniform(rng) < 0.1:
            added[at].period_class = limits.classes[below(rng, limits.class_count)]
        space = shortfall(&solution.needs, (at + 1 - putting) * limits.largest_hold, &lacking)
        shortfall(&solution.stations, 1, &full)
        if not fit_pattern(&added[at], limits, lacking, full, space, at == 0 and putting == taking, rng):
            return False
        expect_load(move.loads, limits, move.origin, &added[at])
        change_trains(solution, limits, &added[at], 1)
    return True


cdef inline Py_ssize_t most_repeats(const Solution* solution, const Limits* limits, const Edit* edit) noexcept nogil:
    """How often the same edit can be made again, for want of trains or of room in a class."""
    cdef Py_ssize_t at, other, found, each, most = 1 + solution.trains // 3
    for at in range(edit.taking):
        found, each = find_group(solution, &edit.removed[at]), 0
        if found == solution.count:
            return 0
        for other in range(edit.taking):
            each += find_group(solution, &edit.removed[other]) == found
        most = min(most, solution.groups[found].trains // each)
    for at in range(edit.putting):
        found, each = edit.added[at].period_class, 0
        for other in range(edit.putting):
            each += edit.added[other].period_class == found
        for other in range(edit.taking):
            each -= edit.removed[other].period_class == found
        if each > 0:
            most = min(most, (limits.class_limit[found] - solution.leaving[found]) // each)
    return most


cdef inline bint make_move(Solution* solution, const Limits* limits, Move* move, uint64_t* rng) noexcept nogil:
    """One edit, or now and then several together. Of the constraints, only the slots and the margins are checked."""
    cdef Edit edit
    cdef Stops lacking
    cdef Py_ssize_t repeats
    move.kind, move.size = OF_CLASSES, 0
    if uniform(rng) < move.ejection_share:
        move.kind, move.size = OF_STOPS, 1
        return eject_trains(solution, limits, move.origin, move.loads, rng)
    while True:
        if solution.count and limits.class_count > 1 and uniform(rng) < move.class_share:
            if not change_class(solution, limits, &edit, rng):
                return False
        elif not replace_trains(solution, limits, move, &edit, rng):
            return False
        # A service's trains often do best to move together. Blocks of every scale are equally likely.
        repeats = most_repeats(solution, limits, &edit) if uniform(rng) < 0.4 else 0
        if repeats > 0:
            repeats = min(<Py_ssize_t>pow(2 + solution.trains / 3.0, uniform(rng)), repeats)
            apply_edit(solution, limits, &edit, repeats)
        if not has_slots(solution, limits):
            return False
        move.kind, move.size = max(move.kind, edit.kind), move.size + 1 + repeats
        if uniform(rng) > 0.15:
            return move.kind == OF_CLASSES or not (
                shortfall(&solution.needs, 0, &lacking) or shortfall(&solution.stations, 0, &lacking)
            )
