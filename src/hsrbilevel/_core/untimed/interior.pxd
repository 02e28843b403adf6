# Mehrotra's interior-point method (doi:10.1137/0802028), for an equilibrium that the sweeps are slow to find.
#
# It takes some twenty dear steps whatever the problem. The sweeps then go on from its flows and tolls, and judge them.

from libc.math cimport fabs
from libc.stdint cimport int64_t

from hsrbilevel._core.common.memory cimport Arena, release, take
from hsrbilevel._core.untimed.cholesky cimport factorise, reserve_envelope
from hsrbilevel._core.untimed.corridor cimport SHARED_HOLD, TRAIN_QUOTA
from hsrbilevel._core.untimed.exact cimport Exact, resume
from hsrbilevel._core.untimed.graph cimport Graph, Leg, Pair, build_graph
from hsrbilevel._core.untimed.holds cimport release_holds
from hsrbilevel._core.untimed.network cimport Network
from hsrbilevel._core.untimed.newton cimport Newton, Positive, assemble, find_steps, load_legs, price_legs, unaccounted
from hsrbilevel._core.untimed.paths cimport pair_count


cdef enum:
    MOST_LEGS = 2500  # the matrix takes up to 12 bytes for each two legs
    MOST_STEPS = 80


cdef inline Py_ssize_t sweeps_before_interior(const Network* net) noexcept nogil:
    """As many as cost what this method would, in cycles. -1 where it does not apply."""
    cdef double pairs = pair_count(net.stations), services = net.services, legs = net.legs
    cdef double step = legs * legs * (legs / 7 + 10) + pairs * services * (150 + 6 * services)
    if net.corridor.rule == TRAIN_QUOTA or net.legs > MOST_LEGS:
        return -1
    return <Py_ssize_t>(20 * step / (pairs * (70 + 8 * services))) + 50


cdef inline int reserve_newton(Newton* state, Arena* arena, const Network* net) except -1:
    build_graph(&state.graph, arena, net)
    reserve_envelope(&state.matrix, arena, 2 * net.legs, state.graph.first_linked)
    state.flows = <Positive*>take(arena, state.graph.path_count + net.legs, sizeof(Positive))
    state.holds = state.flows + state.graph.path_count if net.corridor.rule == SHARED_HOLD else NULL
    state.yielding = <double*>take(arena, state.graph.path_count, sizeof(double))
    state.change = <double*>take(arena, state.matrix.rows, sizeof(double))
    return 0


cdef inline double start_inside(Newton* state, Py_ssize_t count) noexcept nogil:
    """Spread each pair by space, and return the whole impedance. Every amount · price starts at a share of that."""
    cdef const Graph* graph = &state.graph
    cdef Py_ssize_t nth
    cdef Pair pair
    cdef double space, impedance = 0
    for pair in graph.pairs[: graph.pair_count]:
        space = 0
        for nth in range(pair.start, pair.end):
            space += graph.paths[nth].first.space
        for nth in range(pair.start, pair.end):
            state.flows[nth].amount = pair.tonnes * graph.paths[nth].first.space / space
    load_legs(state)
    price_legs(state, False)
    for nth in range(graph.path_count):
        impedance += state.flows[nth].amount * (graph.paths[nth].first.leave + graph.paths[nth].last.reach)
    for nth in range(count - graph.path_count):
        state.holds[nth].amount = max(graph.legs[nth].space - graph.legs[nth].aboard, 0.1 * graph.legs[nth].space)
    for nth in range(count):
        state.flows[nth].price = 0.1 * impedance / count / state.flows[nth].amount
    return impedance


cdef inline double finish_steps(Positive* each, Py_ssize_t count) noexcept nogil:
    """Set every `price_step`, and return the largest share of an amount or a price that the step would take."""
    cdef Py_ssize_t nth
    cdef double growth, most = 0
    for nth in range(count):
        growth = each[nth].amount_step / each[nth].amount
        each[nth].price_step = each[nth].target / each[nth].amount - each[nth].price * (1 + growth)
        most = max(most, -growth, -each[nth].price_step / each[nth].price)
    return most


cdef inline double gap_after(const Positive* each, Py_ssize_t count, double length) noexcept nogil:
    cdef Py_ssize_t nth
    cdef double gap = 0
    for nth in range(count):
        gap += (each[nth].amount + length * each[nth].amount_step) * (each[nth].price + length * each[nth].price_step)
    return gap


cdef inline double take_step(Newton* state, Py_ssize_t count) noexcept nogil:
    """Predict, correct and move. Returns the share of the step that was taken."""
    cdef Positive* each = state.flows
    cdef Py_ssize_t nth
    cdef double gap, left, length
    for nth in range(count):
        each[nth].target = 0
    find_steps(state)
    length = 1 / max(finish_steps(each, count), 1)
    gap = gap_after(each, count, 0)
    left = gap_after(each, count, length) / gap
    for nth in range(count):
        each[nth].target = left * left * left * gap / count - length * each[nth].amount_step * each[nth].price_step
    find_steps(state)
    length = 1 / max(finish_steps(each, count) / 0.995, 1)
    for nth in range(count):
        each[nth].amount += length * each[nth].amount_step
        each[nth].price += length * each[nth].price_step
    load_legs(state)
    return length


cdef inline void hand_over(const Newton* state, Network* net, Exact* exact) noexcept nogil:
    cdef Py_ssize_t nth
    cdef const Leg* leg
    for nth in range(state.graph.path_count):
        (<double*>exact.paths.flow)[state.graph.paths[nth].at] = state.flows[nth].amount
    if state.holds != NULL:
        release_holds(net, &exact.holds)
        for nth in range(state.graph.leg_count):
            leg = &state.graph.legs[nth]
            if state.holds[nth].price > (<double*>net.travel_slope)[leg.at] * state.holds[nth].amount:
                (<double*>exact.holds.toll)[leg.at] = state.holds[nth].price
    resume(net, exact, state.holds != NULL)


cdef inline void follow_path(Newton* state, Network* net, Exact* exact, const int64_t* halt) noexcept nogil:
    """Rounding spoils the last steps, so the closest is handed over. None is close if the freight cannot fit."""
    cdef Py_ssize_t nth, holds = state.graph.leg_count if state.holds != NULL else 0
    cdef Py_ssize_t count = state.graph.path_count + holds
    cdef double impedance = start_inside(state, count), length, gap, error, least = 1e-10
    for _ in range(MOST_STEPS):
        assemble(state)
        if not factorise(&state.matrix, halt):
            break
        length = take_step(state, count)
        error = gap = gap_after(state.flows, count, 0) / impedance
        for nth in range(holds):
            error = max(error, 1e-5 * fabs(unaccounted(state, nth)) / state.graph.legs[nth].space)
        if error < least:
            least = error
            hand_over(state, net, exact)
        if not (1e-17 < gap < 1e6 and length > 1e-4):
            break


cdef inline int leap(Network* net, Exact* exact, const int64_t* halt) except -1 nogil:
    """Put this method's flows and tolls in the place of the sweeps', unless it fails."""
    cdef Newton state
    cdef Arena arena
    arena.count = 0
    try:
        with gil:
            reserve_newton(&state, &arena, net)
        follow_path(&state, net, exact, halt)
    finally:
        release(&arena)
    return 0
