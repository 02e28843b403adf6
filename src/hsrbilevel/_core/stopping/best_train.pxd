# The stops and load of the one train that gains most at given prices: the pricing problem of column generation.
#
# It is solved by branch and bound. With a toll on each section in place of the hold, each pair is worth a fixed sum if
# the train makes both its stops. A station that is still open can gain no more than its pairs with chosen stations,
# and half of those with other open ones. Subgradient steps lower that bound at each node.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from hsrbilevel._core.common.buffers cimport is_raised
from hsrbilevel._core.stopping.best_load cimport MOST_STOPS, Load, Offer, best_load


cdef enum:
    MOST_TRAINS_KEPT = 24
    STEPS = 3


cdef struct Pricer:
    Offer offer
    const double* stop_cost  # [station]
    const int64_t* halt
    Load load
    double floor  # what a train must gain to be kept
    double best   # the most that one gains, or the floor
    Py_ssize_t work, most_work, kept
    double gain[MOST_TRAINS_KEPT]
    int64_t* stops   # [kept train][station]
    double* carried  # [kept train][origin][destination], as shares of the hold


cdef inline void try_stops(Pricer* state, uint64_t chosen) noexcept nogil:
    """Keep the train if it is among the best."""
    cdef Load* load = &state.load
    cdef Py_ssize_t one, other, slot = state.kept, stations = state.offer.stations
    cdef double gain = 0
    load.count = 0
    for one in range(stations):
        if (chosen >> one) & 1:
            load.stop[load.count], gain = one, gain - state.stop_cost[one]
            load.count += 1
    gain += best_load(&state.offer, load)
    state.work += 4 * load.count * load.count * load.count
    if slot == MOST_TRAINS_KEPT:
        slot = 0
        for one in range(MOST_TRAINS_KEPT):
            slot = one if state.gain[one] < state.gain[slot] else slot
    if gain <= (state.floor if slot == state.kept else state.gain[slot]):
        return
    state.gain[slot], state.best, state.kept = gain, max(state.best, gain), max(state.kept, slot + 1)
    memset(state.carried + slot * stations * stations, 0, stations * stations * sizeof(double))
    for one in range(stations):
        state.stops[slot * stations + one] = (chosen >> one) & 1
    for one in range(load.count):
        for other in range(one + 1, load.count):
            state.carried[(slot * stations + load.stop[one]) * stations + load.stop[other]] = load.room[other][one]


cdef struct Node:
    # By place among the stations that are chosen or open.
    Py_ssize_t count
    int station[MOST_STOPS]
    double is_open[MOST_STOPS]
    double toll[MOST_STOPS]   # from the line's start
    double gain[MOST_STOPS]   # the most that a stop adds
    double taken[MOST_STOPS]  # whether the bound counts it


cdef inline double bound_at_tolls(Pricer* state, Node* node) noexcept nogil:
    cdef Py_ssize_t one, other, row, count = node.count
    cdef double bound = node.toll[count - 1] - node.toll[0], worth, own, share
    for one in range(count):
        node.gain[one] = -state.stop_cost[node.station[one]]
    for one in range(count):
        row, own = node.station[one] * state.offer.stations, 0
        for other in range(one + 1, count):
            worth = state.offer.value[row + node.station[other]] - node.toll[other] + node.toll[one]
            worth = 0.5 * (worth + abs(worth)) * state.offer.size[row + node.station[other]]
            share = 0.5 * (1 + node.is_open[one] - node.is_open[other])
            own += share * worth
            node.gain[other] += (1 - share) * worth
        node.gain[one] += own
        node.taken[one] = node.gain[one] > 0 or not node.is_open[one]
        bound += node.taken[one] * node.gain[one]
    state.work += count * count
    return bound


cdef inline bint lower_tolls_bound(Pricer* state, Node* node, double by) noexcept nogil:
    """Polyak's step. False if the tolls are the best already."""
    cdef double[MOST_STOPS] over
    cdef Py_ssize_t one, other, row, count = node.count
    cdef double size, share, aboard = 0, norm = 0, toll, total
    memset(over, 0, count * sizeof(double))
    for one in range(count - 1):
        row = node.station[one] * state.offer.stations
        for other in range(one + 1, count):
            share = 0.5 * (1 + node.is_open[one] - node.is_open[other])
            size = state.offer.size[row + node.station[other]] * (
                (state.offer.value[row + node.station[other]] > node.toll[other] - node.toll[one])
                * (share * node.taken[one] + (1 - share) * node.taken[other])
            )
            aboard += size
            over[other] -= size
        aboard += over[one]
        over[one] = aboard - 1 if aboard > 1 or node.toll[one + 1] > node.toll[one] else 0
        norm += over[one] * over[one]
    if norm < 1e-12:
        return False
    total = toll = node.toll[0]
    for one in range(count - 1):
        total += max(node.toll[one + 1] - toll + by / norm * over[one], 0)
        toll, node.toll[one + 1] = node.toll[one + 1], total
    state.work += count * count
    return True


cdef inline void branch(Pricer* state, uint64_t chosen, uint64_t undecided, const double* inherited) noexcept nogil:
    """`inherited` has a toll from the line's start to each station that is chosen or undecided."""
    cdef double[MOST_STOPS] tolls
    cdef double[MOST_STOPS] gains
    cdef Node node
    cdef Py_ssize_t station, dearest = -1
    cdef double bound, least = INFINITY
    cdef uint64_t bit
    if state.work > state.most_work or is_raised(state.halt):
        state.work = max(state.work, state.most_work + 1)
        return
    node.count = 0
    memcpy(tolls, inherited, state.offer.stations * sizeof(double))
    for station in range(state.offer.stations):
        node.station[node.count], node.toll[node.count] = station, inherited[station]
        node.is_open[node.count] = (undecided >> station) & 1
        node.count += ((chosen | undecided) >> station) & 1
    for _ in range(STEPS if undecided else 3 * STEPS):
        bound = bound_at_tolls(state, &node)
        if bound <= state.best:
            return
        if bound < least:
            least = bound
            for station in range(node.count):
                tolls[node.station[station]], gains[node.station[station]] = node.toll[station], node.gain[station]
        if not lower_tolls_bound(state, &node, (bound - state.best) * (1.5 if bound == least else 0.5)):
            break
    if not undecided:
        try_stops(state, chosen)
        return
    for station in range(state.offer.stations):
        if (undecided >> station) & 1 and (dearest < 0 or gains[station] > gains[dearest]):
            dearest = station
    bit = (<uint64_t>1) << dearest
    branch(state, chosen | bit, undecided ^ bit, tolls)
    branch(state, chosen, undecided ^ bit, tolls)
