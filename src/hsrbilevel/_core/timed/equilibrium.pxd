# The timed equilibrium: rounds of sweeps over the paths in use, each followed by a pass over all paths.

from libc.math cimport INFINITY, fabs, sqrt

from hsrbilevel._core.common.lanes cimport lane_sum, spread, vec
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.common.stops cimport differing, is_empty
from hsrbilevel._core.timed.dispatcher cimport Dispatcher, reserve_dispatcher
from hsrbilevel._core.timed.line cimport Line, Product, Train
from hsrbilevel._core.timed.network cimport Network, build_network, reserve_network
from hsrbilevel._core.timed.paths cimport Path, Paths, reserve_choices, reserve_paths, sum_into_arcs
from hsrbilevel._core.timed.pricing cimport Pricing, Stock, price_paths
from hsrbilevel._core.timed.rides cimport reserve_rides
from hsrbilevel._core.timed.sweep cimport Sweep, reserve_sweep, sweep
from hsrbilevel._core.timed.tolls cimport (
    HoldError, Tolls, adapt_penalties, begin_review, hold_error, reserve_tolls, stiffen_holds, update_tolls,
)


cdef extern from *:
    """
    #define USUAL_PENALTY 0.025
    """
    const double USUAL_PENALTY


cdef struct Equilibrium:
    Dispatcher dispatcher
    Network net
    Tolls tolls
    Pricing pricing
    Sweep scratch
    Paths paths, spare
    int* renumbered   # [train]
    bint* is_matched  # [freight train]
    Stock stock
    HoldError holds
    Py_ssize_t sweeps, reviewed  # so far, and when the penalties last changed
    double price   # the mean of the rival's: the scale of tolls
    double penalty  # of a hold, as a share of that price
    double change  # of the revenue, in the last round
    double error   # an estimate of the revenue's


cdef inline int reserve_equilibrium(
    Equilibrium* state, Arena* arena, const Line* line, Py_ssize_t freight_trains, Py_ssize_t most_paths
) except -1:
    reserve_dispatcher(&state.dispatcher, arena, line, freight_trains)
    reserve_network(&state.net, arena, line, freight_trains)
    reserve_tolls(&state.tolls, arena, &state.net)
    reserve_rides(&state.pricing.rides, arena, &state.net)
    reserve_choices(&state.pricing.choices, arena, line)
    reserve_sweep(&state.scratch, arena, &state.net)
    reserve_paths(&state.paths, arena, line, most_paths)
    reserve_paths(&state.spare, arena, line, most_paths)
    state.renumbered = <int*>take(arena, state.net.width, sizeof(int))
    state.is_matched = <bint*>take(arena, freight_trains, sizeof(bint))
    state.pricing.renumbered, state.pricing.cheapest = state.renumbered, NULL
    return 0


cdef inline double mean_rival_price(const Network* net) noexcept nogil:
    cdef const Line* line = net.line
    cdef const Product* product
    cdef Py_ssize_t origin, destination, at
    cdef double tonnes = 1e-200, tonne_km = 0, price = 0
    for origin in range(net.stations):
        for destination in range(origin + 1, net.stations):
            tonnes += net.demand[origin * net.stations + destination]
            tonne_km += net.demand[origin * net.stations + destination] * (line.km[destination] - line.km[origin])
    for at in range(line.products):
        product = &line.product[at]
        price += product.share * (product.rival_per_km * tonne_km / tonnes + product.rival_fixed)
    return price


cdef inline int unlikeness(Train one, Train other) noexcept nogil:
    """0 for twins, 1 within a period, 2 for neighbouring periods, and more beyond."""
    if one.period != other.period:
        return 1 + <int>fabs(one.period - other.period)
    return not is_empty(differing(one.stops, other.stops))


cdef inline void match_trains(Equilibrium* state, const Dispatcher* solved) noexcept nogil:
    """Renumber a solved plan's freight trains as their twins, or else as the likest that are left."""
    cdef const Dispatcher* own = &state.dispatcher
    cdef Py_ssize_t train, other, carriers = own.line.carriers
    cdef int* renumbered = state.renumbered + carriers
    cdef int allowed
    for other in range(solved.count):
        renumbered[other] = -1
    for train in range(own.count):
        state.is_matched[train] = False
    for allowed in range(3):
        for train in range(own.count):
            for other in range(0 if state.is_matched[train] else solved.count):
                if renumbered[other] < 0 and unlikeness(own.trains[train], solved.trains[other]) <= allowed:
                    renumbered[other], state.is_matched[train] = carriers + train, True
                    break


cdef inline void copy_arcs(Equilibrium* state, const Equilibrium* solved) noexcept nogil:
    cdef Py_ssize_t station, train, at, source
    for station in range(state.net.stations):
        for train in range(solved.net.trains):
            if state.renumbered[train] < 0:
                continue
            at, source = station * state.net.width + state.renumbered[train], station * solved.net.width + train
            (<double*>state.net.aboard)[at] = (<double*>solved.net.aboard)[source]
            (<double*>state.net.loaded)[at] = (<double*>solved.net.loaded)[source]
            if (<double*>state.net.hold)[at] > 0:
                (<double*>state.tolls.toll)[at] = (<double*>solved.tolls.toll)[source]


cdef inline void take_stock(Equilibrium* state, const Paths* known) noexcept nogil:
    stiffen_holds(&state.net, &state.tolls, state.penalty * state.price)
    state.pricing.known = known
    state.stock = price_paths(&state.net, &state.tolls, &state.pricing, &state.spare)
    state.paths, state.spare = state.spare, state.paths


cdef inline void begin(Equilibrium* state, Py_ssize_t scenario, const Equilibrium* solved) noexcept nogil:
    """For the trains just dispatched, start from the flows and tolls of a solved plan, or from none."""
    cdef Network* net = &state.net
    cdef Py_ssize_t at
    build_network(net, &state.dispatcher)
    net.demand = net.line.demand + scenario * net.stations * net.stations
    for at in range(net.stations * net.blocks):
        net.aboard[at] = net.loaded[at] = state.tolls.toll[at] = spread(0)
        state.scratch.earlier_aboard[at] = state.scratch.earlier_loaded[at] = spread(0)
        state.tolls.penalty_factor[at] = spread(1)
    for at in range(net.line.carriers):
        state.renumbered[at] = at
    if solved != NULL:
        match_trains(state, &solved.dispatcher)
        copy_arcs(state, solved)
    state.sweeps = state.reviewed = 0
    state.price, state.penalty = mean_rival_price(net), USUAL_PENALTY * (4 if solved == NULL else 1)
    take_stock(state, NULL if solved == NULL else &solved.paths)
    sum_into_arcs(net, &state.paths)
    for at in range(net.trains):
        state.renumbered[at] = at
    state.change = state.error = INFINITY
    begin_review(net, &state.tolls)


cdef inline void balance_penalties(Equilibrium* state) noexcept nogil:
    """Soften every hold while the flows move far more than the tolls, and stiffen it in the opposite case."""
    cdef const Path* path = state.paths.path
    cdef double sweeps = state.sweeps - state.reviewed, flows = 0
    cdef double tolls = adapt_penalties(&state.net, &state.tolls) / (sweeps * sweeps)
    cdef Py_ssize_t at
    for at in range(state.stock.paths):
        flows += (path[at].flow - path[at].earlier) * (path[at].flow - path[at].earlier) / path[at].inverse_slope
    if flows > 100 * tolls:
        state.penalty = max(state.penalty / 2, 1e-9 * USUAL_PENALTY)
    elif flows < 10 * tolls:
        state.penalty = min(2 * state.penalty, (100 if flows < 0.05 * tolls else 1) * USUAL_PENALTY)


cdef inline void advance(Equilibrium* state, Py_ssize_t most_sweeps) noexcept nogil:
    """One round. The first are short, while the paths in use still change quickly."""
    cdef Network* net = &state.net
    cdef double revenue = state.stock.revenue, earlier_change = state.change
    # Flows and tolls can chase each other round and round, so their steps get shorter as time goes on.
    cdef double early = 1 / (1 + (state.sweeps / 400.0) ** 2)
    cdef double step = 0.2 + 0.4 * early + 0.4 / (1 + state.sweeps / 4000.0)
    for _ in range(min(3 + state.sweeps // 4, 16, most_sweeps - state.sweeps)):
        sweep(
            net, &state.tolls, &state.pricing.choices, state.paths.path, &state.scratch,
            0.3 + 0.2 * early if state.sweeps else 0,
        )
        update_tolls(net, &state.tolls, step)
        state.sweeps += 1
    if state.sweeps - state.reviewed > state.sweeps // 32:
        if state.sweeps > 10:
            balance_penalties(state)
        begin_review(net, &state.tolls)
        state.reviewed = state.sweeps
    take_stock(state, &state.paths)
    state.holds, state.change = hold_error(net, &state.tolls), fabs(state.stock.revenue - revenue)
    # A problem that has taken many sweeps has further to go for each step that it still takes.
    state.error = (state.change + 0.25 * earlier_change) * (1 + state.sweeps / 64.0)
    state.error += (fabs(state.stock.excess) + 0.25 * state.price * state.holds.tonnes) / max(early, 0.1)


cdef inline double usual_error(const Equilibrium* state) noexcept nogil:
    """Enough to turn a neighbour of a solved plan down. In the first rounds it is a share of what one train earns."""
    cdef double by_train = state.stock.revenue / (state.dispatcher.count + 1)
    return min(0.5 * state.error, 0.4 * by_train / (state.sweeps * sqrt(state.sweeps)))


cdef inline double relative_gap(const Equilibrium* state) noexcept nogil:
    """The cheapest loading within the holds is bounded below by duality, at the present charges."""
    cdef double gap = fabs(state.stock.excess) + state.holds.charged
    return gap / state.stock.impedance if state.stock.impedance > 0 else 0


cdef inline double beckmann(const Equilibrium* state) noexcept nogil:
    cdef const Network* net = &state.net
    cdef Py_ssize_t at
    cdef vec half = spread(0.5), total = spread(0), staying
    for at in range(net.stations * net.blocks):
        staying = net.aboard[at] - net.loaded[at]
        total += (net.depart_free[at] + half * net.depart_slope[at] * net.loaded[at]) * net.loaded[at]
        total += (net.stop_free[at] + half * net.stop_slope[at] * staying) * staying
        total += (net.travel_free[at] + half * net.travel_slope[at] * net.aboard[at]) * net.aboard[at]
    return lane_sum(total) + state.stock.beckmann
