# The paper's assignment, Section V.B.

from libc.math cimport sqrt

from hsrbilevel._core.impedance cimport price_paths
from hsrbilevel._core.lanes cimport if_less, lane_sum, spread, vec
from hsrbilevel._core.line_search cimport bisect_step
from hsrbilevel._core.loading cimport all_served, choose_services, load_chosen
from hsrbilevel._core.memory cimport Pool, take
from hsrbilevel._core.network cimport Network, take_vectors


cdef struct FrankWolfe:
    vec* loaded    # [station][service]: the all-or-nothing loading, and then the direction towards it
    vec* aboard
    vec* unloaded
    int* chosen    # [origin][destination]: the cheapest service
    double step    # σ
    double change  # the left side of Eq. (22)


cdef inline int reserve_frank_wolfe(FrankWolfe* state, Pool* pool, Py_ssize_t stations, Py_ssize_t services) except -1:
    state.loaded = take_vectors(pool, stations, services)
    state.aboard = take_vectors(pool, stations, services)
    state.unloaded = take_vectors(pool, stations, services)
    state.chosen = <int*>take(pool, stations * stations, sizeof(int))
    return 0


cdef inline bint iterate(Network* net, FrankWolfe* state, bint first) noexcept nogil:
    """Load, search the line and move, Eq. (20) to (22). The first call only loads. False if a pair has no path."""
    cdef Py_ssize_t block, station, at
    cdef vec zero = spread(0), at_zero = zero, growth = zero, length = zero, flow = zero
    cdef vec target, arriving, loaded, aboard, through, to_load, to_travel, to_stay, to_arrive, step
    cdef vec depart_rise, stop_rise, travel_rise
    cdef double total_flow
    price_paths(net, NULL)
    choose_services(net, state.chosen)
    if first and not all_served(net, state.chosen):
        return False
    load_chosen(net, state.chosen, state.loaded, state.unloaded)
    for block in range(net.blocks):
        target = to_travel = arriving = zero
        for station in range(net.stations):
            at = station * net.blocks + block
            loaded = net.loaded[at]
            aboard = net.aboard[at]
            through = aboard - loaded
            target += state.loaded[at] - state.unloaded[at]
            to_arrive = to_travel
            to_load = state.loaded[at] - loaded
            to_travel = target - aboard
            to_stay = to_travel - to_load
            to_arrive -= to_stay
            state.loaded[at] = to_load
            state.aboard[at] = to_travel
            depart_rise = net.depart_slope[at] * to_load
            stop_rise = net.stop_slope[at] * to_stay
            travel_rise = net.travel_slope[at] * to_travel
            at_zero += (
                to_load * net.depart_free[at] + depart_rise * loaded
                + (to_stay * net.stop_free[at] + stop_rise * through)
                + (to_travel * net.travel_free[at] + travel_rise * aboard)
            )
            growth += depart_rise * to_load + stop_rise * to_stay + travel_rise * to_travel
            # A station that the service passes has no arcs to count.
            length += to_load * to_load + to_arrive * to_arrive + if_less(
                zero, net.travel_free[at], to_stay * to_stay + to_travel * to_travel
            )
            flow += (arriving - through) + if_less(zero, net.travel_free[at], aboard + aboard)
            arriving = aboard
    state.step = 1 if first else bisect_step(lane_sum(at_zero), lane_sum(growth))
    total_flow = lane_sum(flow)
    state.change = state.step * sqrt(lane_sum(length)) / total_flow if total_flow > 0 else 0
    step = spread(state.step)
    for at in range(net.stations * net.blocks):
        net.loaded[at] += step * state.loaded[at]
        net.aboard[at] += step * state.aboard[at]
    return True
