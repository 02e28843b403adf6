# Impedances at the network's flows, Eq. (1) to (6), and the totals made of them.

from hsrbilevel._core.common.lanes cimport lane_sum, spread, vec
from hsrbilevel._core.untimed.network cimport Network


cdef inline void price_paths(Network* net, const vec* toll) noexcept nogil:
    """Set `leave` and `reach`. A service is a line, so running sums take the place of a shortest-path search."""
    cdef Py_ssize_t block, station, at
    cdef vec so_far
    for block in range(net.blocks):
        so_far = spread(0)
        for station in range(net.stations):
            at = station * net.blocks + block
            net.reach[at] = so_far + net.barred[at]
            so_far += net.stop_free[at] + net.stop_slope[at] * (net.aboard[at] - net.loaded[at])
            net.leave[at] = net.depart_free[at] + net.depart_slope[at] * net.loaded[at] + net.barred[at] - so_far
            so_far += net.travel_free[at] + net.travel_slope[at] * net.aboard[at]
            if toll != NULL:
                so_far += toll[at]


cdef inline double weighted_total(const Network* net, double weight) noexcept nogil:
    """Σ x · (free + weight · slope · x), without ut · L. A weight of 1 gives Σ w · x, and ½ gives Eq. (16)."""
    cdef Py_ssize_t at
    cdef vec loaded, aboard, through, total = spread(0), share = spread(weight)
    for at in range(net.stations * net.blocks):
        loaded = net.loaded[at]
        aboard = net.aboard[at]
        through = aboard - loaded
        total += (
            loaded * (net.depart_free[at] + share * net.depart_slope[at] * loaded)
            + through * (net.stop_free[at] + share * net.stop_slope[at] * through)
            + aboard * (net.travel_free[at] + share * net.travel_slope[at] * aboard)
        )
    return lane_sum(total)


cdef inline double demand_tonne_km(const Network* net) noexcept nogil:
    cdef const double* km = net.corridor.km
    cdef Py_ssize_t origin, destination
    cdef double total = 0
    for origin in range(net.stations):
        for destination in range(origin + 1, net.stations):
            total += net.demand[origin * net.stations + destination] * (km[destination] - km[origin])
    return total


cdef inline double beckmann(const Network* net) noexcept nogil:
    return weighted_total(net, 0.5) + net.corridor.unit_cost * demand_tonne_km(net)


cdef inline double relative_gap(const Network* net, double cheapest) noexcept nogil:
    """`cheapest` is the impedance of the cheapest loading that is allowed, without ut · L."""
    cdef double present = weighted_total(net, 1)
    if present <= 0:
        return 0
    return (present - cheapest) / (present + net.corridor.unit_cost * demand_tonne_km(net))
