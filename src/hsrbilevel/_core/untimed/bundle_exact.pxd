# The exact equilibria of a bundle's plans. Each lane has its own momentum, and stops by the rule of a single plan.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from hsrbilevel._core.common.buffers cimport is_raised
from hsrbilevel._core.common.lanes cimport LANES, magnitude, spread, vec
from hsrbilevel._core.untimed.bundle cimport Arcs, Bundle
from hsrbilevel._core.untimed.bundle_sweep cimport sweep_bundle
from hsrbilevel._core.untimed.impedance cimport demand_tonne_km
from hsrbilevel._core.untimed.interior cimport sweeps_before_interior
from hsrbilevel._core.untimed.momentum cimport (
    Momentum, cancelling, next_push, review_push, start_momentum, unsettled_share,
)
from hsrbilevel._core.untimed.network cimport Network
from hsrbilevel._core.untimed.profit cimport tariff_range


cdef enum:
    MOST_SWEEPS = 2000


cdef struct Totals:  # of one sweep, as in exact.pxd
    vec beckmann, moved, along, residual, revenue


cdef struct Lane:
    Momentum momentum
    Py_ssize_t legs
    Py_ssize_t patience  # sweeps before the plan is better left to the interior-point method; 0 once it is done
    double tonne_km, tariff_range, last_moved


cdef inline void sum_up(const Bundle* bundle, Totals* totals) noexcept nogil:
    cdef Py_ssize_t at
    cdef const Arcs* arcs
    cdef vec zero = spread(0), half = spread(0.5), aboard, slope, step, correction, weighted
    cdef vec beckmann = zero, moved = zero, along = zero, residual = zero, revenue = zero
    for at in range(bundle.legs):
        arcs, aboard = &bundle.arcs[at], bundle.ride[at].aboard
        slope, step, correction = bundle.ride[at].onward_slope, aboard - arcs.earlier_aboard, aboard - arcs.pushed
        weighted = slope * correction
        beckmann += (
            arcs.loaded * (arcs.boarding_free + half * arcs.boarding_slope * arcs.loaded - arcs.stop_slope * aboard)
            + aboard * (arcs.onward_free + half * slope * aboard)
        )
        moved += (
            spread(arcs.km) * magnitude(step)
            + spread(arcs.section_km) * magnitude(arcs.loaded - arcs.earlier_loaded)
        )
        along += weighted * step
        residual += weighted * correction
        revenue += arcs.earning * aboard
    totals[0] = Totals(beckmann, moved, along, residual, revenue)


cdef inline double of_lane(const vec* values, Py_ssize_t lane) noexcept nogil:
    return (<const double*>values)[lane]


cdef inline void start_lane(Lane* lane, const Network* net, bint is_carried) noexcept nogil:
    cdef Py_ssize_t patience = sweeps_before_interior(net)
    start_momentum(&lane.momentum)
    lane.legs, lane.last_moved = net.legs, INFINITY
    lane.tonne_km, lane.tariff_range = demand_tonne_km(net), tariff_range(net)
    lane.patience = patience if 0 < patience < MOST_SWEEPS else MOST_SWEEPS
    if not (is_carried and lane.tonne_km > 0):
        lane.patience = 0


cdef inline bint has_settled(
    Lane* lane, const Totals* totals, Py_ssize_t at, Py_ssize_t sweeps, double tolerance
) noexcept nogil:
    cdef double moved = of_lane(&totals.moved, at) / lane.tonne_km
    cdef double unsettled = unsettled_share(moved, lane.last_moved, sweeps), error
    lane.last_moved = moved
    review_push(
        &lane.momentum, sweeps, of_lane(&totals.beckmann, at), of_lane(&totals.along, at), of_lane(&totals.residual, at)
    )
    error = min(unsettled, 1) * lane.tonne_km * lane.tariff_range / cancelling(&lane.momentum, lane.legs)
    return (unsettled < 1e-3 or moved == 0) and error <= tolerance * of_lane(&totals.revenue, at)


cdef inline void settle_bundle(
    Bundle* bundle, const Network* nets, const vec* stranded, double tolerance, const int64_t* halt, double* revenue
) noexcept nogil:
    """Set the revenue of each plan that carries the freight and settles in good time."""
    cdef Lane lanes[LANES]
    cdef Totals totals
    cdef vec push = spread(0)
    cdef Py_ssize_t at, sweeps = 0, patience = 1
    for at in range(LANES):
        start_lane(&lanes[at], &nets[at], of_lane(stranded, at) == 0)
    while sweeps < patience and not is_raised(halt):
        sweep_bundle(bundle, &push)
        sum_up(bundle, &totals)
        sweeps, patience = sweeps + 1, 0
        for at in range(LANES):
            if sweeps <= lanes[at].patience and has_settled(&lanes[at], &totals, at, sweeps, tolerance):
                revenue[at], lanes[at].patience = of_lane(&totals.revenue, at), 0
            (<double*>&push)[at] = next_push(&lanes[at].momentum) if sweeps < lanes[at].patience else 0
            patience = max(patience, lanes[at].patience)
