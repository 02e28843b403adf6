# Simulated annealing for the fewest stops with which the freight fits a number of trains.
#
# Every pair with demand keeps a train. The energy is the stops plus a price times the stowage's crowding, and the price
# moves so as to hold the search a stop or two below the best that is known to fit.

from libc.math cimport exp2, log
from libc.stdint cimport int64_t, uint64_t

from hsrbilevel._core.common.rng cimport below, uniform
from hsrbilevel._core.common.singles cimport SINGLES, each, least_of, singles, smaller
from hsrbilevel._core.stopping.stowage cimport SKIPS, Stowage, crowding, least_paid, restow, save, undo


cdef enum:
    MOST_FLIPS = 4
    MOST_REFINEMENTS = 8


cdef struct Packing:
    Stowage stowage
    const int64_t* optional  # the stations at which stops may change
    const double* max_stops  # [station]
    Py_ssize_t optional_count
    Py_ssize_t fixed_trains  # the first trains keep their stops
    int* stopping            # [station]
    Py_ssize_t stops, fewest
    Py_ssize_t aim           # how many stops below the fewest to hold the search
    double crowding, price, price_step
    uint64_t rng


cdef struct Flips:
    Py_ssize_t count
    Py_ssize_t train[MOST_FLIPS]
    Py_ssize_t station[MOST_FLIPS]


cdef inline bint stops_there(const Stowage* stowage, Py_ssize_t train, Py_ssize_t station) noexcept nogil:
    return (<float*>stowage.skips)[station * stowage.blocks * SINGLES + train] == 0


cdef inline void flip(Packing* state, Py_ssize_t train, Py_ssize_t station) noexcept nogil:
    cdef float* skips = <float*>state.stowage.skips + station * state.stowage.blocks * SINGLES + train
    cdef int change = -1 if skips[0] == 0 else 1
    skips[0] = SKIPS - skips[0]
    state.stopping[station] += change
    state.stops += change


cdef inline bint is_served(const Packing* state, Py_ssize_t station) noexcept nogil:
    """Whether the station keeps its limit, and shares a train with each of its partners."""
    cdef const Stowage* stowage = &state.stowage
    cdef Py_ssize_t other, block, blocks = stowage.blocks, stations = stowage.stations
    cdef singles skipped
    for other in range(stations):
        skipped = each(SKIPS)
        for block in range(blocks):
            skipped = smaller(skipped, stowage.skips[station * blocks + block] + stowage.skips[other * blocks + block])
        if least_of(skipped) > 0 and stowage.demand[min(station, other) * stations + max(station, other)] > 0:
            return False
    return state.stopping[station] <= state.max_stops[station]


cdef inline bint add_flip(
    Packing* state, Flips* flips, Py_ssize_t station, bint stopping, Py_ssize_t other
) noexcept nogil:
    """Flip a random train that stops at the station, or that does not. If `other` is another station, the train must
    do the opposite there, and flips both."""
    cdef Py_ssize_t count = state.stowage.trains - state.fixed_trains, train, chosen = -1, seen = 0
    cdef int* candidates = <int*>state.stowage.added
    for train in range(state.fixed_trains, state.fixed_trains + count):
        candidates[seen] = train
        seen += (stops_there(&state.stowage, train, station) == stopping) & (
            (other == station) | (stops_there(&state.stowage, train, other) != stopping)
        )
    if seen == 0:
        return False
    chosen = candidates[below(&state.rng, seen)]
    flips.train[flips.count], flips.station[flips.count] = chosen, station
    flips.train[flips.count + 1], flips.station[flips.count + 1] = chosen, other
    flips.count += 1 + (other != station)
    return True


cdef inline bint draw_flips(Packing* state, Flips* flips) noexcept nogil:
    """Add or drop a stop; hand it to another train; or move it to another station, perhaps in exchange."""
    cdef double draw = uniform(&state.rng)
    cdef Py_ssize_t station = state.optional[below(&state.rng, state.optional_count)], other
    flips.count = 0
    if draw < 0.4:
        return add_flip(state, flips, station, draw < 0.2, station)
    if draw < 0.7:
        return add_flip(state, flips, station, True, station) and add_flip(state, flips, station, False, station)
    other = state.optional[below(&state.rng, state.optional_count)]
    if other == station or not add_flip(state, flips, station, True, other):
        return False
    if draw < 0.85:
        add_flip(state, flips, station, False, other)
    return True


cdef inline void restow_station(Stowage* stowage, Py_ssize_t station) noexcept nogil:
    restow(stowage, station, 1)
    restow(stowage, station, -1)


cdef inline Py_ssize_t some_stop(Packing* state, const Flips* flips) noexcept nogil:
    """Of a train that has changed, if a few draws find one."""
    cdef Py_ssize_t station = 0, train = flips.train[below(&state.rng, flips.count)]
    for _ in range(32):
        station = below(&state.rng, state.stowage.stations)
        if stops_there(&state.stowage, train, station):
            break
    return station


cdef inline bint crowds_less_than(Packing* state, const Flips* flips, double threshold) noexcept nogil:
    """Restow the changed stations, and then others for as long as that seems likely to reach the threshold."""
    cdef Stowage* stowage = &state.stowage
    cdef double now, before
    restow_station(stowage, flips.station[0])
    if flips.station[flips.count - 1] != flips.station[0]:
        restow_station(stowage, flips.station[flips.count - 1])
    before = now = crowding(stowage)
    if now > threshold or flips.count > 1 or not stops_there(stowage, flips.train[0], flips.station[0]):
        # The ends of the line have the pairs that most trains serve, which even the trains out best.
        restow(stowage, 0, 1)
        restow(stowage, stowage.stations - 1, -1)
        now = crowding(stowage)
    for _ in range(MOST_REFINEMENTS):
        if now <= threshold or now - (before - now) > threshold:
            break
        restow_station(stowage, some_stop(state, flips))
        restow_station(stowage, some_stop(state, flips))
        before, now = now, crowding(stowage)
    if now <= threshold:
        state.crowding = now
    return now <= threshold


cdef inline void flip_all(Packing* state, const Flips* flips) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(flips.count):
        flip(state, flips.train[at], flips.station[at])


cdef inline double paid_at(Stowage* stowage, const Flips* flips) noexcept nogil:
    cdef Py_ssize_t first = flips.station[0], last = flips.station[flips.count - 1]
    return least_paid(stowage, first) + (least_paid(stowage, last) if last != first else 0)


cdef inline bint seems_to_reach(Packing* state, const Flips* flips, double threshold) noexcept nogil:
    """By its first derivative. Crowding is convex, so losses come out larger than that, and gains smaller."""
    cdef double change = paid_at(&state.stowage, flips)
    flip_all(state, flips)
    change = (change - paid_at(&state.stowage, flips)) / exp2(state.crowding)
    flip_all(state, flips)
    return state.crowding + change * (4 if change > 0 else 0.3) <= threshold


cdef inline bint try_move(Packing* state, double temperature) noexcept nogil:
    """Whether a move was made."""
    cdef Flips flips
    cdef Py_ssize_t stops = state.stops, wanted
    cdef double threshold
    cdef bint is_taken = False
    state.stowage.work += 1
    if not draw_flips(state, &flips):
        return False
    flip_all(state, &flips)
    threshold = state.crowding + (stops - state.stops - temperature * log(1 - uniform(&state.rng))) / state.price
    if (
        seems_to_reach(state, &flips, threshold)
        and is_served(state, flips.station[0]) and is_served(state, flips.station[flips.count - 1])
    ):
        save(&state.stowage)
        is_taken = crowds_less_than(state, &flips, threshold)
        if not is_taken:
            undo(&state.stowage)
    wanted = state.fewest - state.aim
    state.price *= 1 + state.price_step * (-1 if stops > wanted else 1 if stops < wanted else 0.25)
    state.price = min(max(state.price, 0.04), 40)
    if not is_taken:
        flip_all(state, &flips)
    return is_taken
