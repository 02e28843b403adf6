# The constraints that a plan only just meets. A move need watch no others, since a full check follows if it is valued.

from libc.string cimport memcpy

from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.common.stops cimport Stops, is_empty, joined, kept_if, without


cdef struct Margin:
    Stops stops  # a train counts if it stops at all of these
    double spare


cdef struct Margins:
    Py_ssize_t count
    Margin* each


cdef inline int reserve_margins(Margins* margins, Arena* arena, Py_ssize_t most) except -1:
    margins.each = <Margin*>take(arena, most, sizeof(Margin))
    return 0


cdef inline void copy_margins(Margins* copy, const Margins* margins) noexcept nogil:
    copy.count = margins.count
    memcpy(copy.each, margins.each, margins.count * sizeof(Margin))


cdef inline void note_margin(Margins* margins, Stops stops, double spare, double ample) noexcept nogil:
    if spare < ample:
        margins.each[margins.count] = Margin(stops, spare)
        margins.count += 1


cdef inline void shift_margins(Margins* margins, Stops stops, double amount) noexcept nogil:
    cdef Py_ssize_t at
    cdef double[2] shift = [0, amount]  # a look-up, where a branch would be mispredicted
    for at in range(margins.count):
        margins.each[at].spare += shift[is_empty(without(margins.each[at].stops, stops))]


cdef inline double shortfall(const Margins* margins, double wanted, Stops* lacking) noexcept nogil:
    """The most by which a margin is below `wanted`, or zero. `lacking` gets the stations of all that are."""
    cdef Py_ssize_t at
    cdef double least = wanted
    cdef Stops stations = Stops(0, 0)
    for at in range(margins.count):
        least = min(least, margins.each[at].spare)
        stations = joined(stations, kept_if(margins.each[at].stops, margins.each[at].spare < wanted))
    lacking[0] = stations
    return wanted - least
