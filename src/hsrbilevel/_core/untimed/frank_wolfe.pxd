# The paper's assignment, Section V.B.
#
# The tonnes loaded and unloaded at each station settle every arc's flow, so the iterations keep only those.

from libc.math cimport sqrt

from hsrbilevel._core.common.lanes cimport if_less, lane_sum, spread, vec
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.untimed.impedance cimport price_paths
from hsrbilevel._core.untimed.line_search cimport bisect_step
from hsrbilevel._core.untimed.loading cimport all_served, choose_services, load_chosen
from hsrbilevel._core.untimed.network cimport Network, clear, take_vectors


cdef struct FrankWolfe:
    vec* unloaded         # [station][service]
    vec* target_loaded    # the all-or-nothing loading
    vec* target_unloaded
    vec* free_leave       # `leave` and `reach` of the empty network
    vec* free_reach
    int* chosen           # [origin][destination]: the cheapest service
    double total_flow     # Σ x, over all arcs
    double step           # σ
    double change         # the left side of Eq. (22)


cdef inline int reserve_frank_wolfe(
    FrankWolfe* state, Arena* arena, Py_ssize_t stations, Py_ssize_t services
) except -1:
    state.unloaded = take_vectors(arena, stations, services)
    state.target_loaded = take_vectors(arena, stations, services)
    state.target_unloaded = take_vectors(arena, stations, services)
    state.free_leave = take_vectors(arena, stations, services)
    state.free_reach = take_vectors(arena, stations, services)
    state.chosen = <int*>take(arena, stations * stations, sizeof(int))
    return 0


cdef inline bint load_first(Network* net, FrankWolfe* state) noexcept nogil:
    """Load the empty network all or nothing. False if a pair has no path."""
    cdef Py_ssize_t at
    price_paths(net, NULL)
    for at in range(net.stations * net.blocks):
        state.free_leave[at] = net.leave[at]
        state.free_reach[at] = net.reach[at]
    clear(net, state.unloaded)
    clear(net, state.target_loaded)
    clear(net, state.target_unloaded)
    choose_services(net, state.chosen)
    if not all_served(net, state.chosen):
        return False
    load_chosen(net, state.chosen, state.target_loaded, state.target_unloaded)
    state.step = 1
    take_step(net, state)
    return True


cdef inline void iterate(Network* net, FrankWolfe* state) noexcept nogil:
    choose_services(net, state.chosen)
    load_chosen(net, state.chosen, state.target_loaded, state.target_unloaded)
    search_line(net, state)
    take_step(net, state)


cdef inline void search_line(const Network* net, FrankWolfe* state) noexcept nogil:
    """Find the step towards the target, Eq. (20), and how far it moves the flows, Eq. (22)."""
    cdef Py_ssize_t block, station, at
    cdef vec zero = spread(0), at_zero = zero, growth = zero, length = zero
    cdef vec to_load, to_unload, to_travel, departing, stopping, travelling
    for block in range(net.blocks):
        to_travel = zero
        for station in range(net.stations):
            at = station * net.blocks + block
            to_load = state.target_loaded[at] - net.loaded[at]
            to_unload = state.target_unloaded[at] - state.unloaded[at]
            stopping = (to_travel - to_unload) * (to_travel - to_unload)
            to_travel += to_load - to_unload
            departing = to_load * to_load
            travelling = to_travel * to_travel
            at_zero += to_load * net.leave[at] + to_unload * net.reach[at]
            growth += (
                net.depart_slope[at] * departing + net.stop_slope[at] * stopping + net.travel_slope[at] * travelling
            )
            # A station that the service passes has no arcs to count.
            length += departing + to_unload * to_unload + if_less(zero, net.travel_slope[at], stopping + travelling)
    state.step = bisect_step(lane_sum(at_zero), lane_sum(growth))
    state.change = state.step * sqrt(lane_sum(length)) / state.total_flow if state.total_flow > 0 else 0


cdef inline void take_step(Network* net, FrankWolfe* state) noexcept nogil:
    """Eq. (21), and in the same pass the impedances at the new flows. It leaves the target empty."""
    cdef Py_ssize_t block, station, at
    cdef vec zero = spread(0), step = spread(state.step), flow = zero, loaded, unloaded, aboard, crowding
    for block in range(net.blocks):
        aboard = crowding = zero
        for station in range(net.stations):
            at = station * net.blocks + block
            loaded = net.loaded[at] + step * (state.target_loaded[at] - net.loaded[at])
            unloaded = state.unloaded[at] + step * (state.target_unloaded[at] - state.unloaded[at])
            net.loaded[at] = loaded
            state.unloaded[at] = unloaded
            state.target_loaded[at] = state.target_unloaded[at] = zero
            aboard += loaded - unloaded
            net.reach[at] = state.free_reach[at] + crowding
            net.leave[at] = state.free_leave[at] + net.depart_slope[at] * loaded - (
                crowding + net.stop_slope[at] * (aboard - loaded)
            )
            crowding += net.stop_slope[at] * (aboard - loaded) + net.travel_slope[at] * aboard
            # The departing and stopping arcs together carry as much as the travelling arc.
            flow += unloaded + if_less(zero, net.travel_slope[at], aboard + aboard)
    state.total_flow = lane_sum(flow)


cdef inline void fill_aboard(Network* net, const FrankWolfe* state) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(net.stations * net.blocks):
        net.aboard[at] = net.loaded[at] - state.unloaded[at]
        if at >= net.blocks:
            net.aboard[at] += net.aboard[at - net.blocks]
