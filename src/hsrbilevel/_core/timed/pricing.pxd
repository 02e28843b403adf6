# One pass over every path: it finds each consignment's cheapest, lists the paths worth a sweep, and takes stock.

from libc.math cimport INFINITY

from hsrbilevel._core.timed.line cimport Line, Product, time_of_day
from hsrbilevel._core.timed.network cimport Network
from hsrbilevel._core.timed.paths cimport Choice, Choices, Path, Paths
from hsrbilevel._core.timed.rides cimport Rides, cheapest_ride, gather_rides, time_journeys
from hsrbilevel._core.timed.tolls cimport Tolls, charge_tolls, measure_slopes_from, price_from


cdef struct Stock:
    double revenue
    double impedance  # of all freight, by rail and by the rival
    double excess     # by how much that exceeds the cheapest choices'
    double beckmann   # the part of that sum which is not on arcs
    Py_ssize_t paths, choices


cdef struct Pricing:
    Rides rides
    Choices choices
    const Paths* known     # the paths so far, or NULL
    const int* renumbered  # [train of the known paths]: its number now, or -1
    double* cheapest       # [consignment]: gets the least impedance by rail, unless NULL


cdef struct Consignment:
    Py_ssize_t number
    const Product* product
    double tonnes, km
    double allowed  # the longest journey that is on time


cdef inline bint has_train(const Path* paths, int count, int train) noexcept nogil:
    cdef int at
    for at in range(count):
        if paths[at].train == train:
            return True
    return False


cdef inline double price_consignment(
    Pricing* pricing, Stock* stock, const Consignment* freight, Path* paths
) noexcept nogil:
    """Keep the known paths that are in use or nearly so, and add any better. Returns the least impedance."""
    cdef const Rides* rides = &pricing.rides
    cdef const double* journey = <double*>rides.journey
    cdef const double* cost = <double*>rides.cost
    cdef const double* fare = <double*>rides.fare
    cdef const double* inverse_slope = <double*>rides.inverse_slope
    cdef const Path* known
    cdef double value_of_time = freight.product.value_of_time, tonnes = freight.tonnes
    cdef double surcharge = freight.product.surcharge * freight.km
    cdef double rival = freight.product.rival_per_km * freight.km + freight.product.rival_fixed
    cdef double lowest = rival * (1 - freight.product.spread), width = 2 * rival * freight.product.spread
    cdef double margin = 0.015 * rival, least = INFINITY, lost = tonnes, paid = 0, own, level
    cdef int at, ride, train, kept, first = stock.paths, end = first
    cdef bint is_better, is_settled
    cdef int best = cheapest_ride(rides, value_of_time, freight.allowed)
    if rides.count and journey[best] <= freight.allowed:
        least = cost[best] + surcharge + value_of_time * journey[best]
    if pricing.known != NULL:
        for at in range(pricing.known.first[freight.number], pricing.known.first[freight.number + 1]):
            known = &pricing.known.path[at]
            train = pricing.renumbered[known.train]
            ride = rides.ride_of[train] if train >= 0 else -1
            if ride < 0 or journey[ride] > freight.allowed:
                continue
            own = surcharge + value_of_time * journey[ride]
            if known.flow + known.earlier > 0 or cost[ride] + own < min(least, lowest + width) + margin:
                paths[end] = Path(known.flow, known.earlier, fare[ride] + own, inverse_slope[ride], train)
                stock.revenue += (fare[ride] + surcharge) * known.flow
                stock.beckmann += (fare[ride] + own) * known.flow
                end, lost, paid = end + 1, lost - known.flow, paid + (cost[ride] + own) * known.flow
                best = -1 if ride == best else best
    level = lowest + width * lost / tonnes
    stock.impedance += paid + level * lost
    stock.excess += paid + level * lost - min(level, least) * tonnes
    stock.beckmann += (lowest + level) / 2 * lost
    if best >= 0 and least < level + margin:
        # Every path that beats the present ones comes, or all freight would crowd onto one train after another.
        kept = end
        for ride in range(rides.count):
            own = surcharge + value_of_time * journey[ride]
            is_better = ride == best or (cost[ride] + own < level and journey[ride] <= freight.allowed)
            if is_better and not has_train(paths + first, kept - first, rides.train[ride]):
                paths[end] = Path(0, 0, fare[ride] + own, inverse_slope[ride], rides.train[ride])
                end += 1
    stock.paths = end
    # A consignment that is all on one path, and far cheaper there than by the rival, needs no sweeps.
    is_settled = end == first + 1 and lost == 0 and least < lowest - margin and paths[first].earlier == tonnes
    if end > first and not is_settled:
        pricing.choices.choice[stock.choices] = Choice(
            tonnes, lowest, tonnes / width, min(level, least), first, end - first
        )
        stock.choices += 1
    return least


cdef inline Stock price_paths(const Network* net, Tolls* tolls, Pricing* pricing, Paths* paths) noexcept nogil:
    """Make `paths` from the known ones."""
    cdef const Line* line = net.line
    cdef Py_ssize_t origin, destination, ready, product, pair = 0
    cdef double tonnes, least
    cdef Stock stock = Stock(0, 0, 0, 0, 0, 0)
    cdef Consignment freight
    freight.number = 0
    charge_tolls(net, tolls)
    for origin in range(net.stations - 1):
        price_from(net, tolls, origin)
        measure_slopes_from(net, tolls, origin)
        for destination in range(net.stations - 1, origin, -1):
            freight.km = line.km[destination] - line.km[origin]
            gather_rides(net, tolls, &pricing.rides, origin, destination)
            for ready in range(origin * line.ready_times, (origin + 1) * line.ready_times):
                tonnes = net.demand[origin * net.stations + destination] * line.ready_share[ready]
                time_journeys(&pricing.rides, time_of_day(<Py_ssize_t>(line.ready_time[ready] + line.load_time)))
                for product in range(line.products):
                    freight.product, paths.first[freight.number] = &line.product[product], stock.paths
                    freight.tonnes = tonnes * freight.product.share
                    freight.allowed = min(freight.product.within, freight.product.due_by - line.ready_time[ready])
                    least = price_consignment(pricing, &stock, &freight, paths.path) if freight.tonnes > 0 else INFINITY
                    if pricing.cheapest != NULL:
                        pricing.cheapest[freight.number] = least
                    freight.number += 1
            pricing.choices.end[pair] = stock.choices
            pair += 1
    paths.first[freight.number] = stock.paths
    return stock
