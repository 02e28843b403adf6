"""Which stations each train serves, where holds are shared. stops.pyi describes the functions."""

from libc.stdint cimport int64_t, uint64_t

from hsrbilevel._core.common.buffers cimport doubles, doubles_out, indices, integers, integers_out, is_raised
from hsrbilevel._core.common.memory cimport Arena, release, take
from hsrbilevel._core.stopping.best_load cimport MOST_STOPS, Offer
from hsrbilevel._core.stopping.best_train cimport MOST_TRAINS_KEPT, Pricer, branch, try_stops
from hsrbilevel._core.stopping.packing cimport Packing, flip, is_served, stops_there, try_move
from hsrbilevel._core.stopping.stowage cimport crowding, fits, reserve_stowage, restow_all, sum_loads

import numpy as np

cdef enum:
    PLANS_KEPT = 24


cdef void settle(Packing* state, int sweeps) noexcept nogil:
    sum_loads(&state.stowage)
    for _ in range(sweeps):
        restow_all(&state.stowage)
    state.crowding = crowding(&state.stowage)


cdef void anneal(
    Packing* state, double work, double hottest, double coldest, const int64_t* halt, int64_t* best, int64_t* found
) noexcept nogil:
    """`best` takes each better plan in turn, and now and then one that is as good."""
    cdef Py_ssize_t at, tries = 0, stations = state.stowage.stations, size = stations * state.stowage.trains
    cdef bint has_moved = True
    cdef double next_sample = 0
    settle(state, 20)
    while not is_raised(halt):
        if has_moved and state.stops < state.fewest + (state.stowage.work > next_sample) and fits(&state.stowage):
            for at in range(size):
                best[found[0] % PLANS_KEPT * size + at] = stops_there(&state.stowage, at // stations, at % stations)
            state.fewest, found[0] = state.stops, found[0] + 1
            next_sample = state.stowage.work + work / (2 * PLANS_KEPT)
        if state.stowage.work >= work or state.optional_count == 0:
            return
        has_moved, tries = try_move(state, hottest + (coldest - hottest) * state.stowage.work / work), tries + 1
        if tries % 512 == 0:
            settle(state, 1)


def pack(demand, start, optional, max_stops, Py_ssize_t fixed_trains, uint64_t seed, schedule, halt):
    cdef Py_ssize_t trains = len(start), stations = len(demand), at
    cdef const int64_t* stopping = integers(start, (trains, stations))
    cdef const int64_t* halted = integers(halt, (1,))
    cdef double work, hottest, coldest
    cdef int64_t found = 0
    cdef Packing state
    cdef Arena arena
    if stations < 2 or not 0 <= fixed_trains <= trains or trains < 1:
        raise ValueError("there is nothing to pack")
    work, hottest, coldest, state.aim = schedule
    state.price_step = 400 / max(work, 4e5)
    plans = np.zeros((PLANS_KEPT, trains, stations), dtype=np.int64)
    cdef int64_t* best = integers_out(plans, plans.shape)
    state.optional_count, state.optional = len(optional), indices(optional, len(optional), stations)
    state.max_stops, state.fixed_trains, state.rng = doubles(max_stops, (stations,)), fixed_trains, seed
    state.stops, state.fewest, state.price, arena.count = 0, trains * stations + 2, 1.5, 0
    try:
        reserve_stowage(&state.stowage, &arena, stations, trains, doubles(demand, (stations, stations)))
        state.stopping = <int*>take(&arena, stations, sizeof(int))
        for at in range(stations):
            state.stopping[at] = 0
        for at in range(trains * stations):
            if stopping[at]:
                flip(&state, at // stations, at % stations)
        for at in range(stations):
            if not is_served(&state, at):
                return []
        with nogil:
            anneal(&state, work, hottest, coldest, halted, best, &found)
    finally:
        release(&arena)
    return [plans[(found - 1 - at) % PLANS_KEPT] > 0 for at in range(min(found, PLANS_KEPT))]


def best_trains(value, size, stop_cost, always, promising, double floor, Py_ssize_t most_work, halt):
    cdef Py_ssize_t stations = len(value), at, count = len(promising)
    cdef const int64_t* fixed = integers(always, (stations,))
    cdef const int64_t* tried = integers(promising, (count, stations))
    cdef double[MOST_STOPS] tolls
    cdef uint64_t chosen = 0, undecided = 0, stops = 0
    cdef Pricer state
    if not 2 <= np.count_nonzero(always) <= stations < MOST_STOPS:
        raise ValueError("too many stations, or too few at which every train stops")
    kept_stops = np.zeros((MOST_TRAINS_KEPT, stations), dtype=np.int64)
    carried = np.empty((MOST_TRAINS_KEPT, stations, stations))
    state.offer = Offer(stations, doubles(value, (stations, stations)), doubles(size, (stations, stations)))
    state.stop_cost, state.halt = doubles(stop_cost, (stations,)), integers(halt, (1,))
    state.stops, state.carried = integers_out(kept_stops, kept_stops.shape), doubles_out(carried, carried.shape)
    state.floor, state.best, state.work, state.most_work, state.kept = floor, floor, 0, most_work, 0
    with nogil:
        for at in range(stations):
            tolls[at] = 0
            chosen |= <uint64_t>(fixed[at] != 0) << at
            undecided |= <uint64_t>(fixed[at] == 0) << at
        for at in range(count * stations):
            stops |= <uint64_t>(tried[at] != 0) << (at % stations)
            if at % stations == stations - 1:
                try_stops(&state, stops | chosen)
                stops = 0
        branch(&state, chosen, undecided, tolls)
    most = state.best if state.work <= most_work else np.inf
    return most, kept_stops[: state.kept] > 0, carried[: state.kept], state.work
