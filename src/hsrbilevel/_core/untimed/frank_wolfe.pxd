# The paper's assignment, Section V.B.
#
# The tonnes loaded and unloaded at each station settle every arc's flow, so the iterations keep only those.

from libc.math cimport sqrt

from hsrbilevel._core.common.lanes cimport if_less, lane_sum, spread, vec
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.untimed.impedance cimport price_paths
from hsrbilevel._core.untimed.line_search cimport bisect_step
from hsrbilevel._core.untimed.loading cimport all_served, choose_services, subtract_chosen
from hsrbilevel._core.untimed.network cimport Network, clear, take_vectors


cdef struct FrankWolfe:
    vec* unloaded         # [station][service]
    vec* excess_loaded    # over the all-or-nothing loading
    vec* excess_unloaded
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
    state.excess_loaded = take_vectors(arena, stations, services)
    state.excess_unloaded = take_vectors(arena, stations, services)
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
    clear(net, state.excess_loaded)
    clear(net, state.excess_unloaded)
    choose_services(net, state.chosen)
    if not all_served(net, state.chosen):
        return False
    subtract_chosen(net, state.chosen, state.excess_loaded, state.excess_unloaded)
    state.step = 1
    take_step(net, state)
    return True


cdef inline void iterate(Network* net, FrankWolfe* state) noexcept nogil:
    choose_services(net, state.chosen)
    subtract_chosen(net, state.chosen, state.excess_loaded, state.excess_unloaded)
    search_line(net, state)
    take_step(net, state)


cdef inline void search_line(const Network* net, FrankWolfe* state) noexcept nogil:
    """Find the step towards the all-or-nothing loading, Eq. (20), and how far it moves the flows, Eq. (22)."""
    cdef Py_ssize_t block, station, at
    cdef vec zero = spread(0), saving = zero, growth = zero, length = zero
    cdef vec loaded, unloaded, through, aboard, departing, stopping, travelling
    for block in range(net.blocks):
        aboard = zero
        for station in range(net.stations - 1):
            at = station * net.blocks + block
            loaded = state.excess_loaded[at]
            unloaded = state.excess_unloaded[at + net.blocks]
            through = aboard
            aboard = through + loaded
            departing = loaded * loaded
            stopping = through * through
            travelling = aboard * aboard
            aboard -= unloaded
            saving += loaded * net.leave[at] + unloaded * net.reach[at + net.blocks]
            growth += (
                net.depart_slope[at] * departing + net.stop_slope[at] * stopping + net.travel_slope[at] * travelling
            )
            # A station that the service passes has no arcs to count.
            length += unloaded * unloaded + if_less(zero, net.travel_slope[at], departing + stopping + travelling)
    state.step = bisect_step(-lane_sum(saving), lane_sum(growth))
    state.change = state.step * sqrt(lane_sum(length)) / state.total_flow if state.total_flow > 0 else 0


cdef inline void take_step(Network* net, FrankWolfe* state) noexcept nogil:
    """Eq. (21), and in the same pass the impedances at the new flows. It leaves all the flow as excess."""
    cdef Py_ssize_t block, station, at, onward
    cdef vec zero = spread(0), step = spread(state.step), travelled = zero, arrived = zero
    cdef vec loaded, unloaded, aboard, crowding, slope
    for block in range(net.blocks):
        aboard = crowding = zero
        for station in range(net.stations - 1):
            at = station * net.blocks + block
            onward, slope = at + net.blocks, net.travel_slope[at]
            loaded = net.loaded[at] - step * state.excess_loaded[at]
            unloaded = state.unloaded[onward] - step * state.excess_unloaded[onward]
            net.loaded[at] = state.excess_loaded[at] = loaded
            state.unloaded[onward] = state.excess_unloaded[onward] = unloaded
            crowding += net.stop_slope[at] * aboard
            net.leave[at] = state.free_leave[at] + net.depart_slope[at] * loaded - crowding
            aboard += loaded
            crowding += slope * aboard
            net.reach[onward] = state.free_reach[onward] + crowding
            travelled += if_less(zero, slope, aboard)
            arrived += unloaded
            aboard -= unloaded
    # The departing and stopping arcs together carry as much as the travelling arc.
    state.total_flow = lane_sum(arrived + travelled + travelled)


cdef inline void fill_aboard(Network* net, const FrankWolfe* state) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(net.stations * net.blocks):
        net.aboard[at] = net.loaded[at] - state.unloaded[at]
        if at >= net.blocks:
            net.aboard[at] += net.aboard[at - net.blocks]
