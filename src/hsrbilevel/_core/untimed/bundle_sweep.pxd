# The sweep of sweep.pxd, without quotas, for a plan in each lane. No sum crosses lanes, and one division serves all.

from hsrbilevel._core.common.lanes cimport greater, if_less, lane_sum, magnitude, spread, vec
from hsrbilevel._core.untimed.bundle cimport Arcs, Bundle, Place, Ride, board_added
from hsrbilevel._core.untimed.water_filling cimport DEMAND_TOLERANCE, MOST_TRIALS


cdef inline void price_onwards(Bundle* bundle, Place boarding) noexcept nogil:
    cdef const Arcs* arcs = &bundle.arcs[boarding.leg]
    cdef Ride* ride = &bundle.ride[boarding.leg]
    cdef const Ride* end = &bundle.ride[bundle.first_leg[boarding.slot + 1]]
    cdef vec so_far = arcs.boarding_free + arcs.boarding_slope * arcs.loaded - arcs.stop_slope * ride.aboard
    while ride < end:
        so_far += ride.fixed + ride.onward_slope * ride.aboard
        ride.cost = so_far
        ride += 1


cdef inline void fill_lanes(Bundle* bundle, Py_ssize_t pair, const vec* first_rise) noexcept nogil:
    """Go on with Newton's method, in the lanes whose paths in use have changed. It converges from above."""
    cdef Py_ssize_t path, first = bundle.first_path[pair], end = bundle.first_path[pair + 1]
    cdef vec zero = spread(0), tonnes = bundle.tonnes[pair], rise = first_rise[0], wish, taken, rate, missing
    cdef vec* wishes = bundle.wish
    cdef const vec* inverse_slope = bundle.inverse_slope
    for _ in range(MOST_TRIALS):
        taken = rate = zero
        for path in range(first, end):
            wish = wishes[path - first] + rise * inverse_slope[path]
            wishes[path - first] = wish
            taken += greater(wish, zero)
            rate += if_less(zero, wish, inverse_slope[path])
        missing = if_less(spread(DEMAND_TOLERANCE) * tonnes, magnitude(tonnes - taken), tonnes - taken)
        if lane_sum(magnitude(missing)) == 0:
            break
        rise = if_less(zero, rate, missing / rate)
        if lane_sum(magnitude(missing - if_less(zero, rate, missing))) > 0:
            # No path is in use. The level at which all wishes sum to the demand is at least high enough.
            wish = taken = zero
            for path in range(first, end):
                wish, taken = wish + wishes[path - first], taken + inverse_slope[path]
            rise += if_less(zero, missing - if_less(zero, rate, missing), (tonnes - wish) / taken)
        bundle.level[pair] += rise
    for path in range(first, end):
        taken = greater(wishes[path - first], zero)
        bundle.added[bundle.last[path].slot] += taken - bundle.earlier[path]
        bundle.ride[bundle.last[path].leg].aboard += taken - bundle.earlier[path]
        bundle.earlier[path] = taken


cdef inline void split_pair(Bundle* bundle, Py_ssize_t pair, const vec* momentum) noexcept nogil:
    """The pair's new flows take the place of `earlier`."""
    cdef Py_ssize_t path, first = bundle.first_path[pair], count = bundle.first_path[pair + 1] - first
    cdef const Place* last = bundle.last + first
    cdef const vec* inverse_slope = bundle.inverse_slope + first
    cdef const vec* present = bundle.flow + first
    cdef vec* flow = bundle.earlier + first
    cdef vec* wishes = bundle.wish
    cdef vec* added = bundle.added
    cdef Ride* rides = bundle.ride
    cdef Place place
    cdef vec zero = spread(0), push = momentum[0], level = bundle.level[pair], tonnes = bundle.tonnes[pair]
    cdef vec taken = zero, rate = zero, beyond, others, slope, wish, rise
    for path in range(count):
        place, slope = last[path], inverse_slope[path]
        others = added[place.slot] - (present[path] + push * (present[path] - flow[path]))
        wish = if_less(zero, slope, (level - rides[place.leg].cost) * slope - others)
        added[place.slot] = others
        wishes[path] = wish
        taken += greater(wish, zero)
        rate += if_less(zero, wish, slope)
    rise = if_less(zero, rate, (tonnes - taken) / rate)
    bundle.level[pair] = level + rise
    taken = zero
    for path in range(count):
        wish = greater(wishes[path] + rise * inverse_slope[path], zero)
        place = last[path]
        beyond = added[place.slot] + wish
        flow[path] = wish
        added[place.slot] = beyond
        rides[place.leg].aboard += beyond
        taken += wish
    if lane_sum(if_less(spread(DEMAND_TOLERANCE) * tonnes, magnitude(taken - tonnes), tonnes)) > 0:
        fill_lanes(bundle, pair, &rise)


cdef inline void push_bundle(Bundle* bundle, const vec* momentum) noexcept nogil:
    cdef Py_ssize_t at
    cdef Arcs* arcs
    cdef vec push = momentum[0], loaded, aboard
    for at in range(bundle.legs):
        arcs = &bundle.arcs[at]
        loaded = arcs.loaded
        aboard = bundle.ride[at].aboard
        arcs.loaded = loaded + push * (loaded - arcs.earlier_loaded)
        arcs.pushed = bundle.ride[at].aboard = aboard + push * (aboard - arcs.earlier_aboard)
        arcs.earlier_loaded = loaded
        arcs.earlier_aboard = aboard
        bundle.ride[at].fixed = arcs.onward_free - arcs.stop_slope * arcs.loaded


cdef inline void sweep_bundle(Bundle* bundle, const vec* momentum) noexcept nogil:
    """Sweep from flow + momentum · (flow - earlier)."""
    cdef Py_ssize_t origin, at, pair = 0
    push_bundle(bundle, momentum)
    for origin in range(bundle.stations - 1):
        for at in range(bundle.first_boarding[origin], bundle.first_boarding[origin + 1]):
            price_onwards(bundle, bundle.boarding[at])
        for _ in range(origin + 1, bundle.stations):
            split_pair(bundle, pair, momentum)
            pair += 1
        board_added(bundle, origin)
    bundle.flow, bundle.earlier = bundle.earlier, bundle.flow
