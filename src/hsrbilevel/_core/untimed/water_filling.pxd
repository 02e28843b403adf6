# One pair's best split, given all other flows.
#
# Its paths share no arc. At the impedance `level`, each wishes for wish + (level - present level) / slope tonnes, and
# takes that much between zero and its quota. The level is raised or lowered until the paths take the demand.

from libc.math cimport INFINITY, fabs

from hsrbilevel._core.common.lanes cimport greater, if_less, lane_min, lane_sum, lesser, magnitude, spread, vec


cdef extern from *:
    """
    #define DEMAND_TOLERANCE 1e-13
    """
    const double DEMAND_TOLERANCE


cdef enum:
    MOST_TRIALS = 200


cdef struct Split:
    Py_ssize_t blocks
    vec* wish
    const vec* inverse_slope
    const vec* space  # NULL where there are no quotas
    double quota
    double tonnes


cdef inline double rise_to_next_path(const Split* split, double missing) noexcept nogil:
    """Every path is empty or at its quota: the change of level at which one of them would make up what is missing."""
    cdef Py_ssize_t block
    cdef vec zero = spread(0), far = spread(INFINITY), nearest = far, inverse_slope, beyond
    for block in range(split.blocks):
        if missing > 0:
            beyond = zero - split.wish[block]
        else:
            beyond = split.wish[block] - spread(split.quota) * split.space[block]
        inverse_slope = split.inverse_slope[block] - if_less(beyond, zero, split.inverse_slope[block])
        nearest = lesser((spread(fabs(missing)) + magnitude(beyond)) / inverse_slope, nearest)
    return lane_min(nearest) if missing > 0 else -lane_min(nearest)


cdef inline double fill(const Split* split, double rise) noexcept nogil:
    """Move `wish` to the level that carries the demand, trying `rise` first. Returns the change of level."""
    cdef Py_ssize_t block
    cdef vec zero = spread(0), quota = spread(split.quota), step, wish, inverse_slope, taken, slope
    cdef double missing, rate, total = 0, lowest = -INFINITY, highest = INFINITY
    for _ in range(MOST_TRIALS):
        step = spread(rise)
        taken = slope = zero
        for block in range(split.blocks):
            inverse_slope = split.inverse_slope[block]
            wish = split.wish[block] + step * inverse_slope
            split.wish[block] = wish
            if split.space != NULL:
                inverse_slope = if_less(wish, quota * split.space[block], inverse_slope)
                wish = lesser(wish, quota * split.space[block])
            taken += greater(wish, zero)
            slope += if_less(zero, wish, inverse_slope)
        total, lowest, highest = total + rise, lowest - rise, highest - rise
        missing, rate = split.tonnes - lane_sum(taken), lane_sum(slope)
        if not fabs(missing) > DEMAND_TOLERANCE * split.tonnes:
            break
        if missing > 0:
            lowest = 0
        else:
            highest = 0
        if rate > 0:
            rise = missing / rate
        elif missing > 0 or split.space != NULL:
            rise = rise_to_next_path(split, missing)
        # Newton's method can cycle between quotas, so it is kept inside a bracket.
        if not lowest < rise < highest:
            rise = (lowest + highest) / 2
            if not fabs(rise) < INFINITY:
                break
    return total
