# What a solution earns at its groups' loads, and what loads to expect of trains that have not yet been tried.
#
# A train's load depends far more on its stops than on the rest of the plan. The loads last seen therefore tell, with
# no equilibrium, roughly what a move is worth.

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from hsrbilevel._core.annealing.limits cimport Limits
from hsrbilevel._core.annealing.solution cimport Group, Solution
from hsrbilevel._core.common.stops cimport differing, stop_count


cdef enum:
    REMEMBERED_LOADS = 1 << 13


cdef struct KnownLoad:
    uint64_t pattern_key
    double load


cdef inline double mean_tariff(const Solution* solution, const Limits* limits, int* placed) noexcept nogil:
    """What a tonne-km earns with the fullest trains of each class in its best paid periods. `placed` is scratch."""
    cdef const Group* group
    cdef const double* discounts
    cdef Py_ssize_t at
    cdef double tariff, earned = 0, carried = 0
    for at in range(solution.count):
        placed[solution.groups[at].period_class] = limits.first_slot[solution.groups[at].period_class]
    for at in range(solution.count):
        group = &solution.groups[at]
        tariff = limits.corridor.tariff[group.period_class * limits.corridor.patterns + group.pattern]
        discounts = limits.discounts + placed[group.period_class]
        placed[group.period_class] += group.trains
        earned += group.load * (group.trains * tariff - (discounts[group.trains] - discounts[0]))
        carried += group.load * group.trains
    return earned / carried if carried > 0 else 0


cdef inline double tariff_range(const Solution* solution, const Limits* limits) noexcept nogil:
    """The most that a tonne-km can gain by changing train."""
    cdef const Group* group
    cdef const double* last
    cdef Py_ssize_t at
    cdef double tariff, lowest = INFINITY, highest = 0
    for at in range(solution.count):
        group = &solution.groups[at]
        tariff = limits.corridor.tariff[group.period_class * limits.corridor.patterns + group.pattern]
        last = limits.discounts + limits.first_slot[group.period_class] + solution.leaving[group.period_class] - 1
        lowest, highest = min(lowest, tariff - (last[1] - last[0])), max(highest, tariff)
    return max(highest - lowest, 0)


cdef inline Py_ssize_t place_of(const Limits* limits, const Group* group) noexcept nogil:
    return (group.pattern_key if limits.makes_patterns else <uint64_t>group.pattern) % REMEMBERED_LOADS


cdef inline void remember_load(KnownLoad* known, const Limits* limits, const Group* group) noexcept nogil:
    known[place_of(limits, group)] = KnownLoad(group.pattern_key, group.load)


cdef inline void expect_load(
    const KnownLoad* known, const Limits* limits, const Solution* solution, Group* group
) noexcept nogil:
    """Give the group its pattern's last load, or else that of the solution's most similar train."""
    cdef Py_ssize_t at = place_of(limits, group)
    cdef double unlike, least = INFINITY
    if known[at].pattern_key == group.pattern_key:
        group.load = known[at].load
        return
    for at in range(solution.count):
        unlike = stop_count(differing(group.stops, solution.groups[at].stops))
        if unlike < least:
            least, group.load = unlike, solution.groups[at].load
