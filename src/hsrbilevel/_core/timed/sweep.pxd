# One Gauss-Seidel sweep: every consignment that is in doubt takes its best split, given all other flows.
#
# A path lies inside every longer path from its origin on the same train. Taking an origin's destinations from the
# last, one running sum of the tonnes added so far therefore brings each impedance up to date.

from hsrbilevel._core.common.lanes cimport spread, vec
from hsrbilevel._core.common.memory cimport Arena
from hsrbilevel._core.timed.network cimport Network, take_by_train
from hsrbilevel._core.timed.paths cimport Choice, Choices, Path
from hsrbilevel._core.timed.tolls cimport Tolls, charge_tolls, price_from


cdef struct Sweep:
    vec* earlier_loaded  # [station][train]: arc flows a sweep ago
    vec* earlier_aboard
    vec* added     # [train]
    double* wish   # [path of the consignment in hand]: its tonnes at the present level, which may be negative


cdef inline int reserve_sweep(Sweep* scratch, Arena* arena, const Network* net) except -1:
    scratch.earlier_loaded = take_by_train(arena, net, net.stations)
    scratch.earlier_aboard = take_by_train(arena, net, net.stations)
    scratch.added = take_by_train(arena, net, 1)
    scratch.wish = <double*>take_by_train(arena, net, 1)
    return 0


cdef extern from *:
    """
    #if defined(__SSE2__)
    #include <emmintrin.h>
    static inline double positive_part(double x) { return _mm_max_sd(_mm_set1_pd(x), _mm_setzero_pd())[0]; }
    #else
    static inline double positive_part(double x) { return x > 0 ? x : 0; }
    #endif
    """
    double positive_part(double x) nogil  # without a branch, which would often be mispredicted


cdef inline void share_with_rival(
    const Choice* choice, Path* path, const double* cost, double* added, double momentum
) noexcept nogil:
    """The split of a consignment that has one path."""
    cdef double start = path.flow + momentum * (path.flow - path.earlier), before = added[path.train] - start
    cdef double share = choice.inverse_slope / (choice.inverse_slope + path.inverse_slope)
    cdef double short_by = choice.tonnes + (cost[path.train] + path.fixed - choice.lowest) * path.inverse_slope
    path.earlier, path.flow = path.flow, positive_part(choice.tonnes - positive_part(short_by + before) * share)
    added[path.train] = before + path.flow


cdef inline void fill(
    Choice* choice, Path* paths, const double* cost, double* added, double* wish, double momentum
) noexcept nogil:
    """Water-filling. What the paths and the rival take is convex in the level, so Newton's method ends exactly."""
    cdef Py_ssize_t at, count = choice.count, using, used
    cdef double level = choice.level, rival = (level - choice.lowest) * choice.inverse_slope
    cdef double taken = positive_part(rival), rate = (rival > 0) * choice.inverse_slope, rise = 0, tonnes
    cdef Path* path
    used = rival > 0
    for at in range(count):
        path = &paths[at]
        added[path.train] -= path.flow + momentum * (path.flow - path.earlier)
        path.earlier = path.flow
        tonnes = wish[at] = (level - cost[path.train] - path.fixed) * path.inverse_slope - added[path.train]
        used, taken, rate = used + (tonnes > 0), taken + positive_part(tonnes), rate + (tonnes > 0) * path.inverse_slope
    for _ in range(count + 4):
        rise = rise + (choice.tonnes - taken) / rate if used else (choice.tonnes - rival) / choice.inverse_slope
        tonnes = rival + rise * choice.inverse_slope
        using, taken, rate = tonnes > 0, positive_part(tonnes), (tonnes > 0) * choice.inverse_slope
        for at in range(count):
            tonnes = paths[at].flow = positive_part(wish[at] + rise * paths[at].inverse_slope)
            using, taken, rate = using + (tonnes > 0), taken + tonnes, rate + (tonnes > 0) * paths[at].inverse_slope
        if using == used:
            break
        used = using
    choice.level = level + rise
    for at in range(count):
        added[paths[at].train] += paths[at].flow


cdef inline void push_arcs(Network* net, Sweep* scratch, double momentum) noexcept nogil:
    cdef Py_ssize_t at
    cdef vec push = spread(momentum), loaded, aboard
    for at in range(net.stations * net.blocks):
        loaded = net.loaded[at]
        aboard = net.aboard[at]
        net.loaded[at] = loaded + push * (loaded - scratch.earlier_loaded[at])
        net.aboard[at] = aboard + push * (aboard - scratch.earlier_aboard[at])
        scratch.earlier_loaded[at] = loaded
        scratch.earlier_aboard[at] = aboard


cdef inline void sweep(
    Network* net, Tolls* tolls, Choices* choices, Path* paths, Sweep* scratch, double momentum
) noexcept nogil:
    """Sweep from flow + momentum · (flow - earlier)."""
    cdef Py_ssize_t origin, destination, block, pair = 0, blocks = net.blocks
    cdef vec* added = scratch.added
    cdef vec* aboard
    cdef const double* cost
    cdef Choice* choice = choices.choice
    cdef Choice* end
    push_arcs(net, scratch, momentum)
    charge_tolls(net, tolls)
    for origin in range(net.stations - 1):
        price_from(net, tolls, origin)
        for block in range(blocks):
            added[block] = spread(0)
        for destination in range(net.stations - 1, origin, -1):
            cost, end = <double*>(tolls.cost + destination * blocks), choices.choice + choices.end[pair]
            while choice < end:
                if choice.count == 1:
                    share_with_rival(choice, paths + choice.first, cost, <double*>added, momentum)
                else:
                    fill(choice, paths + choice.first, cost, <double*>added, scratch.wish, momentum)
                choice += 1
            aboard = net.aboard + (destination - 1) * blocks
            for block in range(blocks):
                aboard[block] += added[block]
            pair += 1
        for block in range(blocks):
            net.loaded[origin * blocks + block] += added[block]
