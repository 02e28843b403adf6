# The shared-hold rule, by the method of multipliers: a full travelling arc charges a toll.
#
# An arc that has been over its hold is watched. It charges max(0, toll + stiffness · (flow - space)), and now and
# then that charge becomes its toll.

from hsrbilevel._core.common.lanes cimport LANES, greater, if_less, lane_max, lane_sum, magnitude, spread, vec
from hsrbilevel._core.common.memory cimport Arena
from hsrbilevel._core.untimed.loading cimport cheapest_loading
from hsrbilevel._core.untimed.network cimport BARRED, QUOTA_SLACK, Network, clear, take_vectors
from hsrbilevel._core.untimed.sweep cimport Sweep


cdef enum:
    LEAST_PENALTY_FACTOR = 3


cdef struct Holds:
    vec* toll       # [station][service]
    vec* stiffness  # zero on arcs that are not watched
    double penalty_factor  # stiffness, in multiples of the arc's own slope
    bint watching


cdef inline int reserve_holds(Holds* holds, Arena* arena, Py_ssize_t stations, Py_ssize_t services) except -1:
    holds.toll = take_vectors(arena, stations, services)
    holds.stiffness = take_vectors(arena, stations, services)
    return 0


cdef inline bint sections_fit(const Network* net) noexcept nogil:
    """Whether each section has space for the freight that crosses it. That is necessary, but not enough."""
    cdef Py_ssize_t station, other, block, stations = net.stations
    cdef double crossing = 0, moved = 0, tonnes
    cdef vec space
    cdef vec* running = net.leave
    for block in range(net.blocks):
        running[block] = spread(0)
    for station in range(stations - 1):
        for other in range(stations):
            tonnes = net.demand[station * stations + other] - net.demand[other * stations + station]
            crossing, moved = crossing + tonnes, moved + max(tonnes, 0)
        space = spread(0)
        for block in range(net.blocks):
            running[block] = if_less(spread(0), net.barred[station * net.blocks + block], running[block]) + if_less(
                spread(0), net.travel_free[station * net.blocks + block], net.space[block]
            )
            space += running[block]
        if crossing > lane_sum(space) * (1 + QUOTA_SLACK) + 1e-14 * moved:
            return False
    return True


cdef inline void release_holds(const Network* net, Holds* holds) noexcept nogil:
    clear(net, holds.toll)
    clear(net, holds.stiffness)
    holds.penalty_factor, holds.watching = LEAST_PENALTY_FACTOR, False


cdef inline void inherit_tolls(
    const Network* net, Holds* holds, const Network* parent, const Holds* known, const int* source
) noexcept nogil:
    """Give each service the tolls of its source among a solved plan's services."""
    cdef Py_ssize_t station, service, at
    for station in range(net.stations):
        for service in range(net.services):
            at = station * net.blocks * LANES + service
            if (<double*>net.travel_slope)[at] > 0:
                (<double*>holds.toll)[at] = (<double*>known.toll)[station * parent.blocks * LANES + source[service]]


cdef inline double hold_error(const Network* net, const Holds* holds) noexcept nogil:
    """The most, as a share of its space, by which an arc is over its hold, or under it while it charges a toll."""
    cdef Py_ssize_t block, station, at
    cdef vec zero = spread(0), tiny = spread(1 / BARRED), worst = zero, error, per_space
    for block in range(net.blocks):
        per_space = spread(1) / (net.space[block] + tiny)
        for station in range(net.stations):
            at = station * net.blocks + block
            error = greater(net.aboard[at] - net.space[block], zero - holds.toll[at] / (holds.stiffness[at] + tiny))
            worst = greater(worst, if_less(zero, net.travel_free[at], magnitude(error) * per_space))
    return lane_max(worst)


cdef inline void charge_tolls(const Network* net, const Holds* holds, Sweep* scratch) noexcept nogil:
    """Give the sweep an affine impedance that equals the charge at the present flow, and is as steep as it can be."""
    cdef Py_ssize_t block, station, at
    cdef vec charge
    for block in range(net.blocks):
        for station in range(net.stations):
            at = station * net.blocks + block
            charge = greater(holds.toll[at] + holds.stiffness[at] * (net.aboard[at] - net.space[block]), spread(0))
            scratch.onward_free[at] = (
                net.stop_free[at] + net.travel_free[at] + (charge - holds.stiffness[at] * net.aboard[at])
            )


cdef inline double penalty(const Network* net, const Holds* holds) noexcept nogil:
    """What the charges add to the Beckmann sum, up to a constant."""
    cdef Py_ssize_t block, station, at
    cdef vec zero = spread(0), total = zero, charge
    for block in range(net.blocks):
        for station in range(net.stations):
            at = station * net.blocks + block
            charge = greater(holds.toll[at] + holds.stiffness[at] * (net.aboard[at] - net.space[block]), zero)
            total += charge * charge / (holds.stiffness[at] + spread(1 / BARRED))
    return lane_sum(total) / 2


cdef inline void update_tolls(const Network* net, Holds* holds, Sweep* scratch, double penalty_factor) noexcept nogil:
    """Make each charge the toll, and watch the arcs that charge or are over their hold."""
    cdef Py_ssize_t block, station, at
    cdef vec zero = spread(0), over, stiffness, watched
    for block in range(net.blocks):
        for station in range(net.stations):
            at = station * net.blocks + block
            over = net.aboard[at] - net.space[block]
            holds.toll[at] = greater(holds.toll[at] + holds.stiffness[at] * over, zero)
            stiffness = spread(penalty_factor) * net.travel_slope[at]
            watched = if_less(zero, holds.toll[at] + greater(over + spread(0.02) * net.space[block], zero), stiffness)
            holds.stiffness[at] = watched
            scratch.onward_slope[at] = net.stop_slope[at] + net.travel_slope[at] + watched
    holds.penalty_factor, holds.watching = penalty_factor, True


cdef inline double toll_income(const Network* net, const vec* toll) noexcept nogil:
    """What the tolls would bring in if every arc were full."""
    cdef Py_ssize_t block, station, at
    cdef vec total = spread(0)
    for block in range(net.blocks):
        for station in range(net.stations):
            at = station * net.blocks + block
            total += toll[at] * net.space[block]
    return lane_sum(total)


cdef inline bint cannot_fit(Network* net, const Holds* holds, vec* price) noexcept nogil:
    """Farkas' proof, with the present overloads as prices: the freight must pay more than full trains would."""
    cdef Py_ssize_t block, station, at
    cdef vec so_far
    for block in range(net.blocks):
        so_far = spread(0)
        for station in range(net.stations):
            at = station * net.blocks + block
            price[at] = holds.stiffness[at] * greater(net.aboard[at] - net.space[block], spread(0))
            net.reach[at] = net.barred[at] + so_far
            net.leave[at] = net.barred[at] - so_far
            so_far += price[at]
    return cheapest_loading(net) > toll_income(net, price) * (1 + QUOTA_SLACK)
