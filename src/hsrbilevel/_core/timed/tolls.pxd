# Hard holds, by an augmented Lagrangian: a full travelling arc charges a toll.
#
# An arc charges max(0, toll + stiffness · (flow - hold)), and after each sweep that charge becomes its toll. Stiff arcs
# find their tolls quickly, but freight that should trade places moves slowly over them. Each arc is therefore stiffened
# only while its toll keeps going one way.

from hsrbilevel._core.common.lanes cimport greater, if_less, lane_max, lane_sum, lesser, magnitude, spread, vec
from hsrbilevel._core.common.memory cimport Arena
from hsrbilevel._core.timed.network cimport Network, take_by_train


cdef struct Tolls:
    vec* toll            # [station][train]
    vec* stiffness       # zero where no travelling arc begins
    vec* penalty_factor  # stiffness, in multiples of its least
    vec* reviewed        # the toll at the last review
    vec* travelled       # the sum of its rises and falls since
    # Passing a station and going on costs free + slope · aboard - stop_slope · loaded, charge included.
    vec* onward_free
    vec* onward_slope
    vec* cost   # [destination][train]: the arcs' impedance from the origin in hand
    vec* slope  # [destination][train]: how that grows with a path's own flow


cdef struct HoldError:
    # By how much arcs are over their holds, or under them while they charge.
    double worst  # as a share of the hold
    double tonnes
    double charged  # the charges on those tonnes


cdef inline int reserve_tolls(Tolls* tolls, Arena* arena, const Network* net) except -1:
    tolls.toll = take_by_train(arena, net, net.stations)
    tolls.stiffness = take_by_train(arena, net, net.stations)
    tolls.penalty_factor = take_by_train(arena, net, net.stations)
    tolls.reviewed = take_by_train(arena, net, net.stations)
    tolls.travelled = take_by_train(arena, net, net.stations)
    tolls.onward_free = take_by_train(arena, net, net.stations)
    tolls.onward_slope = take_by_train(arena, net, net.stations)
    tolls.cost = take_by_train(arena, net, net.stations)
    tolls.slope = take_by_train(arena, net, net.stations)
    return 0


cdef inline double adapt_penalties(const Network* net, Tolls* tolls) noexcept nogil:
    """Double the factor of each toll that has only risen or only fallen, and cut the others to a third.

    Returns how far the tolls have travelled, squared, in the measure of the Beckmann sum.
    """
    cdef Py_ssize_t at
    cdef vec change, factor, travelled, total = spread(0)
    for at in range(net.stations * net.blocks):
        change = magnitude(tolls.toll[at] - tolls.reviewed[at])
        travelled = tolls.travelled[at]
        factor = spread(1 / 3.0) + if_less(spread(0.99) * travelled, change, spread(5 / 3.0))
        tolls.penalty_factor[at] = lesser(greater(factor * tolls.penalty_factor[at], spread(1)), spread(30))
        total += if_less(spread(0), tolls.stiffness[at], travelled * travelled / tolls.stiffness[at])
    return lane_sum(total)


cdef inline void begin_review(const Network* net, Tolls* tolls) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(net.stations * net.blocks):
        tolls.reviewed[at], tolls.travelled[at] = tolls.toll[at], spread(0)


cdef inline void stiffen_holds(const Network* net, Tolls* tolls, double penalty) noexcept nogil:
    """At a factor of 1, twice the hold would be charged `penalty`."""
    cdef Py_ssize_t at
    cdef vec least
    for at in range(net.stations * net.blocks):
        least = greater(spread(penalty) / net.hold[at], spread(0.05) * net.travel_slope[at])
        tolls.stiffness[at] = if_less(spread(0), net.hold[at], tolls.penalty_factor[at] * least)
        tolls.onward_slope[at] = net.stop_slope[at] + net.travel_slope[at] + tolls.stiffness[at]


cdef inline void charge_tolls(const Network* net, Tolls* tolls) noexcept nogil:
    """Give the sweep an affine impedance that equals the charge at the present flow, and is as steep as it can be."""
    cdef Py_ssize_t at
    cdef vec charge
    for at in range(net.stations * net.blocks):
        charge = greater(tolls.toll[at] + tolls.stiffness[at] * (net.aboard[at] - net.hold[at]), spread(0))
        charge -= tolls.stiffness[at] * net.aboard[at]
        tolls.onward_free[at] = net.stop_free[at] + net.travel_free[at] + charge


cdef inline void update_tolls(const Network* net, Tolls* tolls, double step) noexcept nogil:
    cdef Py_ssize_t at
    cdef vec change
    for at in range(net.stations * net.blocks):
        change = greater(spread(step) * tolls.stiffness[at] * (net.aboard[at] - net.hold[at]), -tolls.toll[at])
        tolls.toll[at] += change
        tolls.travelled[at] += magnitude(change)


cdef inline void price_from(const Network* net, Tolls* tolls, Py_ssize_t origin) noexcept nogil:
    cdef Py_ssize_t at, blocks = net.blocks, first = origin * blocks
    cdef const vec* aboard = net.aboard
    cdef const vec* loaded = net.loaded
    cdef const vec* stop_slope = net.stop_slope
    cdef const vec* free = tolls.onward_free
    cdef const vec* slope = tolls.onward_slope
    cdef vec* cost = tolls.cost
    for at in range(first, first + blocks):
        cost[at] = (
            net.depart_free[at] + net.depart_slope[at] * loaded[at]
            - net.stop_free[at] - stop_slope[at] * (aboard[at] - loaded[at])
        )
    for at in range(first, (net.stations - 1) * blocks):
        cost[at + blocks] = cost[at] + (free[at] + slope[at] * aboard[at] - stop_slope[at] * loaded[at])


cdef inline void measure_slopes_from(const Network* net, Tolls* tolls, Py_ssize_t origin) noexcept nogil:
    cdef Py_ssize_t at, blocks = net.blocks, first = origin * blocks
    for at in range(first, first + blocks):
        tolls.slope[at] = net.depart_slope[at] - net.stop_slope[at]
    for at in range(first, (net.stations - 1) * blocks):
        tolls.slope[at + blocks] = tolls.slope[at] + tolls.onward_slope[at]


cdef inline HoldError hold_error(const Network* net, const Tolls* tolls) noexcept nogil:
    cdef Py_ssize_t at
    cdef vec zero = spread(0), worst = zero, tonnes = zero, charged = zero, over, charge, error
    for at in range(net.stations * net.blocks):
        over = if_less(zero, net.hold[at], net.aboard[at] - net.hold[at])
        charge = greater(tolls.toll[at] + tolls.stiffness[at] * over, zero)
        error = greater(over, if_less(zero, charge, zero - over))
        worst = greater(worst, if_less(zero, error, error / net.hold[at]))
        tonnes += error
        charged += charge * error
    return HoldError(lane_max(worst), lane_sum(tonnes), lane_sum(charged))
