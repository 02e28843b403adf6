# One Gauss-Seidel sweep: every pair in turn takes its best split.
#
# A path lies inside every longer path from its origin on the same service. Taking an origin's destinations from the
# last, one running sum of the tonnes added so far therefore brings each impedance up to date.

from libc.math cimport fabs

from hsrbilevel._core.common.lanes cimport greater, if_less, lane_sum, lane_sums, lesser, spread, vec
from hsrbilevel._core.common.memory cimport Arena
from hsrbilevel._core.untimed.corridor cimport TRAIN_QUOTA
from hsrbilevel._core.untimed.network cimport Network, take_vectors
from hsrbilevel._core.untimed.paths cimport Paths
from hsrbilevel._core.untimed.water_filling cimport DEMAND_TOLERANCE, Split, fill


cdef struct Sweep:
    # [station][service]: passing a station and going on costs free + slope · aboard - stop_slope · loaded.
    vec* onward_free
    vec* onward_slope
    vec* fixed  # free - stop_slope · loaded, which only the station's own turn changes
    vec* cost   # [destination][service]: path impedances from the origin in hand
    vec* added  # [service]
    vec* wish   # [service]


cdef inline int reserve_sweep(Sweep* scratch, Arena* arena, Py_ssize_t stations, Py_ssize_t services) except -1:
    scratch.onward_free = take_vectors(arena, stations, services)
    scratch.onward_slope = take_vectors(arena, stations, services)
    scratch.fixed = take_vectors(arena, stations, services)
    scratch.cost = take_vectors(arena, stations, services)
    scratch.added = take_vectors(arena, 1, services)
    scratch.wish = take_vectors(arena, 1, services)
    return 0


cdef inline void price_from(const Network* net, Sweep* scratch, Py_ssize_t origin) noexcept nogil:
    cdef Py_ssize_t block, station, at, blocks = net.blocks
    cdef vec so_far
    for block in range(blocks):
        at = origin * blocks + block
        so_far = (
            net.depart_free[at] + net.depart_slope[at] * net.loaded[at]
            - net.stop_free[at] - net.stop_slope[at] * (net.aboard[at] - net.loaded[at])
        )
        for station in range(origin + 1, net.stations):
            so_far += scratch.fixed[at] + scratch.onward_slope[at] * net.aboard[at]
            at = station * blocks + block
            scratch.cost[at] = so_far
        scratch.added[block] = spread(0)


cdef inline double take_split(const Split* split, double rise, vec* flow, vec* added) noexcept nogil:
    """Set the pair's flows at the level changed by `rise`, and return their sum."""
    cdef Py_ssize_t block
    cdef vec zero = spread(0), step = spread(rise), quota = spread(split.quota), total = zero, tonnes
    for block in range(split.blocks):
        tonnes = greater(split.wish[block] + step * split.inverse_slope[block], zero)
        if split.space != NULL:
            tonnes = lesser(tonnes, quota * split.space[block])
        added[block] += tonnes - flow[block]
        flow[block] = tonnes
        total += tonnes
    return lane_sum(total)


cdef inline void sweep_origin(
    Network* net, Paths* paths, Sweep* scratch, Py_ssize_t origin, Py_ssize_t pair, double momentum, const vec* space
) noexcept nogil:
    cdef Py_ssize_t destination, block, blocks = net.blocks
    cdef vec zero = spread(0), push = spread(momentum), level, start, inverse_slope, wish, taken, slope
    cdef vec* added = scratch.added
    cdef vec* flow
    cdef vec* aboard
    cdef const vec* present
    cdef const vec* cost
    cdef double total, rate, rise
    cdef Split split
    split.blocks, split.wish, split.space = blocks, scratch.wish, space
    for destination in range(net.stations - 1, origin, -1):
        split.inverse_slope, split.quota = paths.inverse_slope + pair * blocks, paths.quota[pair]
        split.tonnes = net.demand[origin * net.stations + destination]
        present, flow = paths.flow + pair * blocks, paths.earlier + pair * blocks
        cost, aboard = scratch.cost + destination * blocks, net.aboard + destination * blocks
        level = spread(paths.level[pair])
        taken = slope = zero
        for block in range(blocks):
            aboard[block] += added[block]
            start = present[block] + push * (present[block] - flow[block])
            flow[block] = start
            inverse_slope = split.inverse_slope[block]
            wish = if_less(zero, inverse_slope, start + (level - cost[block]) * inverse_slope - added[block])
            split.wish[block] = wish
            if space != NULL:
                inverse_slope = if_less(wish, spread(split.quota) * space[block], inverse_slope)
                wish = lesser(wish, spread(split.quota) * space[block])
            taken += greater(wish, zero)
            slope += if_less(zero, wish, inverse_slope)
        lane_sums(taken, slope, &total, &rate)
        rise = (split.tonnes - total) / rate if rate > 0 else 0
        # Most often the same paths stay in use, and this one Newton step is exact.
        if fabs(take_split(&split, rise, flow, added) - split.tonnes) > DEMAND_TOLERANCE * split.tonnes:
            rise = fill(&split, rise)
            take_split(&split, 0, flow, added)
        paths.level[pair] += rise
        pair += 1
    for block in range(blocks):
        net.aboard[origin * blocks + block] += added[block]
        net.loaded[origin * blocks + block] += added[block]


cdef inline void sweep(Network* net, Paths* paths, Sweep* scratch, double momentum) noexcept nogil:
    """Sweep from flow + momentum · (flow - earlier), which the arcs must already carry."""
    cdef Py_ssize_t at, origin, pair = 0
    for at in range(net.stations * net.blocks):
        scratch.fixed[at] = scratch.onward_free[at] - net.stop_slope[at] * net.loaded[at]
    for origin in range(net.stations - 1):
        price_from(net, scratch, origin)
        # Two calls, so that the compiler drops the quotas from the second.
        if net.corridor.rule == TRAIN_QUOTA:
            sweep_origin(net, paths, scratch, origin, pair, momentum, net.space)
        else:
            sweep_origin(net, paths, scratch, origin, pair, momentum, NULL)
        pair += net.stations - 1 - origin
    paths.flow, paths.earlier = paths.earlier, paths.flow
