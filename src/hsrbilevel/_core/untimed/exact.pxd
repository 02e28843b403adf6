# The exact equilibrium: sweeps with Nesterov's momentum, which restarts whenever it stops helping.

from libc.math cimport INFINITY, fabs

from hsrbilevel._core.common.lanes cimport lane_sum, lesser, magnitude, spread, vec
from hsrbilevel._core.common.memory cimport Arena
from hsrbilevel._core.untimed.corridor cimport SHARED_HOLD, TRAIN_QUOTA
from hsrbilevel._core.untimed.holds cimport (
    LEAST_PENALTY_FACTOR, Holds, cannot_fit, charge_tolls, hold_error, inherit_tolls, penalty, release_holds,
    reserve_holds, sections_fit, toll_income, update_tolls,
)
from hsrbilevel._core.untimed.impedance cimport demand_tonne_km, price_paths, relative_gap, weighted_total
from hsrbilevel._core.untimed.loading cimport cheapest_loading
from hsrbilevel._core.untimed.momentum cimport (
    Momentum, cancelling, next_push, restart, review_push, start_momentum, unsettled_share,
)
from hsrbilevel._core.untimed.network cimport Network, take_vectors
from hsrbilevel._core.untimed.paths cimport (
    Paths, measure_inverse_slopes, reserve_paths, start_cold, start_warm, sum_into_arcs,
)
from hsrbilevel._core.untimed.sweep cimport Sweep, reserve_sweep, sweep


cdef struct Exact:
    Paths paths
    Sweep scratch
    Holds holds
    Momentum momentum
    vec* earlier_loaded  # [station][service]: arc flows a sweep ago
    vec* earlier_aboard
    vec* pushed          # `aboard` where the last sweep began
    Py_ssize_t sweeps
    Py_ssize_t age       # sweeps since the tolls changed
    double tonne_km, last_moved, last_overload
    double unsettled     # see `unsettled_share`
    double overload      # see `hold_error`


cdef inline int reserve_exact(Exact* state, Arena* arena, Py_ssize_t stations, Py_ssize_t services) except -1:
    reserve_paths(&state.paths, arena, stations, services)
    reserve_sweep(&state.scratch, arena, stations, services)
    reserve_holds(&state.holds, arena, stations, services)
    state.earlier_loaded = take_vectors(arena, stations, services)
    state.earlier_aboard = take_vectors(arena, stations, services)
    state.pushed = take_vectors(arena, stations, services)
    return 0


cdef inline bint begin(Network* net, Exact* state, const Network* parent, const Exact* known) noexcept nogil:
    """Start from the flows of a solved plan, or from cold without one. False if the freight cannot be carried."""
    cdef Py_ssize_t at
    cdef bint is_warm = parent != NULL and parent.services
    for at in range(net.stations * net.blocks):
        state.scratch.onward_free[at] = net.stop_free[at] + net.travel_free[at]
        state.scratch.onward_slope[at] = net.stop_slope[at] + net.travel_slope[at]
        state.earlier_loaded[at] = state.earlier_aboard[at] = spread(0)
    state.holds.watching = False
    if net.corridor.rule == SHARED_HOLD:
        if not sections_fit(net):
            return False
        release_holds(net, &state.holds)
    if not measure_inverse_slopes(net, &state.paths, state.scratch.onward_slope, state.scratch.added):
        return False
    if is_warm:
        start_warm(net, &state.paths, parent, &known.paths)
        if known.holds.watching:
            inherit_tolls(net, &state.holds, parent, &known.holds, state.paths.source)
    else:
        start_cold(net, &state.paths)
    state.tonne_km = demand_tonne_km(net)
    resume(net, state, is_warm and known.holds.watching)
    return True


cdef inline void resume(Network* net, Exact* state, bint has_tolls) noexcept nogil:
    """Count the sweeps anew, from flows and tolls that came from elsewhere."""
    sum_into_arcs(net, &state.paths)
    if has_tolls:
        update_tolls(net, &state.holds, &state.scratch, LEAST_PENALTY_FACTOR)
        measure_inverse_slopes(net, &state.paths, state.scratch.onward_slope, state.scratch.added)
    state.sweeps = state.age = 0
    state.last_moved = state.last_overload = state.unsettled = INFINITY
    state.overload = 0
    start_momentum(&state.momentum)


cdef inline void push_arcs(Network* net, Exact* state, double momentum) noexcept nogil:
    cdef Py_ssize_t at
    cdef vec push = spread(momentum), loaded, aboard
    for at in range(net.stations * net.blocks):
        loaded = net.loaded[at]
        aboard = net.aboard[at]
        net.loaded[at] = loaded + push * (loaded - state.earlier_loaded[at])
        state.pushed[at] = net.aboard[at] = aboard + push * (aboard - state.earlier_aboard[at])
        state.earlier_loaded[at] = loaded
        state.earlier_aboard[at] = aboard


cdef inline void review_sweep(Network* net, Exact* state) noexcept nogil:
    """Measure how far the flows moved, and restart the momentum if it carried them too far."""
    cdef Py_ssize_t station, at
    cdef vec zero = spread(0), moved = zero, along = zero, residual = zero, length, step, correction, weighted
    cdef double beckmann = weighted_total(net, 0.5), share
    if state.holds.watching:
        beckmann += penalty(net, &state.holds)
    for station in range(net.stations - 1):
        length = spread(net.corridor.km[station + 1] - net.corridor.km[station])
        for at in range(station * net.blocks, (station + 1) * net.blocks):
            step = net.aboard[at] - state.earlier_aboard[at]
            correction = net.aboard[at] - state.pushed[at]
            weighted = state.scratch.onward_slope[at] * correction
            # Pairs can trade services for a long while before any travelling arc shows it.
            moved += length * (magnitude(step) + magnitude(net.loaded[at] - state.earlier_loaded[at]))
            along += weighted * step
            residual += weighted * correction
    review_push(&state.momentum, state.sweeps, beckmann, lane_sum(along), lane_sum(residual))
    share = lane_sum(moved) / state.tonne_km if state.tonne_km > 0 else 0
    state.unsettled = unsettled_share(share, state.last_moved, state.sweeps)
    state.last_moved = share


cdef inline bint review_holds(Network* net, Exact* state) noexcept nogil:
    """Change the tolls once the flows have answered the last change. False if the freight cannot fit."""
    cdef double penalty_factor = state.holds.penalty_factor
    cdef bint answered
    state.overload = hold_error(net, &state.holds)
    state.age += 1
    answered = state.last_moved <= 0.05 * state.overload
    if state.age < 3 or not (answered or state.age >= 100):
        return True
    if state.overload < 1e-12 and penalty_factor <= LEAST_PENALTY_FACTOR:
        return True
    if state.holds.watching and cannot_fit(net, &state.holds, state.pushed):
        return False
    # Firm charges find the tolls sooner, and slow the sweeps.
    if not answered or state.overload < 1e-10:
        penalty_factor = max(penalty_factor / 2, LEAST_PENALTY_FACTOR)
    elif state.overload > 0.6 * state.last_overload:
        penalty_factor = min(2 * penalty_factor, 1e6)
    update_tolls(net, &state.holds, &state.scratch, penalty_factor)
    measure_inverse_slopes(net, &state.paths, state.scratch.onward_slope, state.scratch.added)
    state.age, state.last_overload = 0, state.overload
    state.momentum.beckmann = state.momentum.first_residual = INFINITY
    restart(&state.momentum)
    return True


cdef inline bint advance(Network* net, Exact* state) noexcept nogil:
    """One sweep. False if it proves that the freight cannot fit."""
    cdef double momentum = next_push(&state.momentum)
    if state.momentum.run == 0 and state.sweeps > 32:
        sum_into_arcs(net, &state.paths)
    push_arcs(net, state, momentum)
    if state.holds.watching:
        charge_tolls(net, &state.holds, &state.scratch)
    sweep(net, &state.paths, &state.scratch, momentum)
    state.sweeps += 1
    review_sweep(net, state)
    return net.corridor.rule != SHARED_HOLD or review_holds(net, state)


cdef inline double revenue_error(const Network* net, const Exact* state, double tariff_range) noexcept nogil:
    """An estimate, for the end of a run."""
    return min(state.unsettled, 1) * state.tonne_km * tariff_range / cancelling(&state.momentum, net.legs)


cdef inline double cheapest_within_quotas(const Network* net, const Paths* paths) noexcept nogil:
    """A lower bound on the cheapest loading under train-quota, by duality at the pairs' levels."""
    cdef Py_ssize_t origin, destination, block, pair = 0, blocks = net.blocks
    cdef vec saved, cost
    cdef double total = 0
    for origin in range(net.stations - 1):
        for destination in range(net.stations - 1, origin, -1):
            saved = spread(0)
            for block in range(blocks):
                cost = net.leave[origin * blocks + block] + net.reach[destination * blocks + block]
                saved += net.space[block] * lesser(cost - spread(paths.level[pair]), spread(0))
            total += net.demand[origin * net.stations + destination] * paths.level[pair]
            total += paths.quota[pair] * lane_sum(saved)
            pair += 1
    return total


cdef inline double exact_gap(Network* net, const Exact* state) noexcept nogil:
    cdef double cheapest
    price_paths(net, state.holds.toll if state.holds.watching else NULL)
    cheapest = cheapest_loading(net)
    if net.corridor.rule == TRAIN_QUOTA:
        cheapest = max(cheapest, cheapest_within_quotas(net, &state.paths))
    elif state.holds.watching:
        cheapest -= toll_income(net, state.holds.toll)
    # Flows a hair over a hold can cost less than any that fit.
    return fabs(relative_gap(net, cheapest))
