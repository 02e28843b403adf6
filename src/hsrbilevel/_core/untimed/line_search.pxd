# Frank-Wolfe's step, by bisection on Eq. (20).

from hsrbilevel._core.common.lanes cimport first_lane, if_less, spread, vec


cdef enum:
    HALVINGS = 32


cdef inline double bisect_step(double at_zero, double growth) noexcept nogil:
    """The root in [0, 1] of Eq. (20). Impedances are affine, so its left side is at_zero + σ · growth."""
    # Vectors, because their selection has no branch to mispredict.
    cdef vec low = spread(0), width = spread(1), rise = spread(growth), shortfall = spread(-at_zero)
    if at_zero + growth <= 0:
        return 1
    for _ in range(HALVINGS):
        width *= spread(0.5)
        rise *= spread(0.5)
        low += if_less(rise, shortfall, width)
        shortfall -= if_less(rise, shortfall, rise)
    return first_lane(low)
