"""Paths and equilibria of timed plans. market.pyi describes the class."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from hsrbilevel._core.common.buffers cimport doubles_out, integers, integers_out, is_raised
from hsrbilevel._core.common.lanes cimport TAG_MASK, vec
from hsrbilevel._core.common.memory cimport Arena, release
from hsrbilevel._core.common.stops cimport MOST_STATIONS, list_stops, stops_at
from hsrbilevel._core.timed.dispatcher cimport Dispatcher, dispatch
from hsrbilevel._core.timed.equilibrium cimport (
    Equilibrium, advance, beckmann, begin, relative_gap, reserve_equilibrium, usual_error,
)
from hsrbilevel._core.timed.line cimport Line, Train, bind_line
from hsrbilevel._core.timed.network cimport Network
from hsrbilevel._core.timed.paths cimport Paths, consignment_count

import numpy as np


cdef class Market:
    cdef object arrays, halt_array
    cdef Arena arena
    cdef Line line
    cdef Equilibrium state
    cdef const int64_t* halt
    cdef Py_ssize_t most_trains
    cdef bint has_paths, has_begun

    def __cinit__(self, arrays, Py_ssize_t most_trains, halt):
        cdef Py_ssize_t most_paths = path_count(arrays, most_trains)
        bind_line(&self.line, arrays)
        most_entries = max(most_paths, consignment_count(&self.line))
        if not 0 <= most_trains < TAG_MASK - 8 - self.line.carriers or most_entries >= 1 << 30:
            raise ValueError("too many trains or paths")
        self.arrays, self.halt_array, self.halt, self.most_trains = arrays, halt, integers(halt, (1,)), most_trains
        reserve_equilibrium(&self.state, &self.arena, &self.line, most_trains, most_paths + 1)

    def __dealloc__(self):
        release(&self.arena)

    def dispatch(self, rows):
        cdef Py_ssize_t at, blocked, count = len(rows)
        cdef const Train* trains = <const Train*>integers(rows, (count, 4))
        cdef int[MOST_STATIONS] stops
        if count > self.most_trains:
            raise ValueError("too many trains")
        for at in range(count):
            if not (0 <= trains[at].period < self.line.periods and 0 <= trains[at].pattern < self.line.patterns):
                raise ValueError("an index is out of range")
            if list_stops(trains[at].stops, self.line.stations, stops) < 2:
                raise ValueError("a train needs two stops")
        with nogil:
            blocked = dispatch(&self.state.dispatcher, trains, count)
        self.has_paths, self.has_begun = not blocked, False
        return blocked

    def schedule(self):
        cdef const Dispatcher* done = &self.state.dispatcher
        return (
            copied(done.trains, done.count, 4), copied(done.blockage, done.count, 3),
            copied(done.arrives, done.count, self.line.stations), copied(done.leaves, done.count, self.line.stations),
        )

    def begin(self, Py_ssize_t scenario, Market solved=None, cheapest=None):
        cdef const Equilibrium* known = NULL if solved is None else &solved.state
        if not self.has_paths or not 0 <= scenario < self.line.scenarios:
            raise ValueError("a train has no path, or there is no such scenario")
        if solved is not None and (
            solved is self or solved.arrays is not self.arrays or solved.most_trains > self.most_trains
            or not solved.has_begun
        ):
            raise ValueError("that market cannot start this one")
        if cheapest is not None:
            self.state.pricing.cheapest = doubles_out(cheapest, (consignment_count(&self.line),))
        with nogil:
            begin(&self.state, scenario, known)
        self.state.pricing.cheapest, self.has_begun = NULL, True

    def settle(self, double tolerance, double gap, Py_ssize_t most_sweeps, double floor=-INFINITY):
        cdef Equilibrium* state = self.begun()
        cdef bint settled = False
        with nogil:
            while not settled and state.sweeps < most_sweeps and not (state.sweeps and is_raised(self.halt)):
                advance(state, most_sweeps)
                settled = state.stock.revenue + usual_error(state) < floor or (
                    state.error <= tolerance * state.stock.revenue + 1e-13 * state.stock.impedance
                    and (gap >= 1 or (relative_gap(state) <= gap and state.holds.worst <= 10 * gap))
                )
        return settled

    @property
    def revenue(self):
        return self.state.stock.revenue

    @property
    def error(self):
        return usual_error(self.begun())

    @property
    def sweeps(self):
        return self.state.sweeps

    @property
    def relative_gap(self):
        return relative_gap(self.begun())

    @property
    def beckmann(self):
        return beckmann(self.begun())

    def flows(self):
        cdef const Paths* paths = &self.begun().paths
        cdef Py_ssize_t consignment, at, count = self.state.stock.paths
        places, tonnes = np.empty((count, 2), dtype=np.int64), np.empty(count)
        cdef int64_t* place = integers_out(places, (count, 2))
        cdef double* flow = doubles_out(tonnes, (count,))
        for consignment in range(consignment_count(&self.line)):
            for at in range(paths.first[consignment], paths.first[consignment + 1]):
                place[2 * at], place[2 * at + 1], flow[at] = consignment, paths.path[at].train, paths.path[at].flow
        return places[:, 0], places[:, 1], tonnes

    def arcs(self):
        cdef Network* net = &self.begun().net
        return (
            [by_train(net, net.depart_free), by_train(net, net.stop_free), by_train(net, net.travel_free)],
            [by_train(net, net.depart_slope), by_train(net, net.stop_slope), by_train(net, net.travel_slope)],
        )

    cdef Equilibrium* begun(self) except NULL:
        if not self.has_begun:
            raise ValueError("no equilibrium has begun")
        return &self.state


def path_count(arrays, Py_ssize_t freight_trains):
    cdef Line line
    cdef Py_ssize_t origin, destination, at, count = 0
    cdef bint has_demand
    bind_line(&line, arrays)
    for origin in range(line.stations):
        for destination in range(origin + 1, line.stations):
            has_demand = False
            for at in range(line.scenarios):
                has_demand |= line.demand[(at * line.stations + origin) * line.stations + destination] != 0
            for at in range(line.carriers if has_demand else 0):
                count += stops_at(line.calls[at], origin) and stops_at(line.calls[at], destination)
            count += has_demand * freight_trains
    return count * line.ready_times * line.products


cdef object copied(const void* values, Py_ssize_t rows, Py_ssize_t columns):
    array = np.empty((rows, columns), dtype=np.int64)
    memcpy(integers_out(array, (rows, columns)), values, rows * columns * sizeof(int64_t))
    return array


cdef object by_train(const Network* net, const vec* by_station):
    return copied(by_station, net.stations, net.width).view(np.float64).T[: net.trains]
