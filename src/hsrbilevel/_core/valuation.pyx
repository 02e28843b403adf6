"""Equilibria and profits of given plans. valuation.pyi describes the functions."""

from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from hsrbilevel._core.common.buffers cimport doubles, doubles_out, integers, integers_out, is_raised
from hsrbilevel._core.common.lanes cimport LANES, vec
from hsrbilevel._core.common.memory cimport Arena, release, take
from hsrbilevel._core.untimed.bundler cimport Bundler, reserve_bundler, value_bundle
from hsrbilevel._core.untimed.corridor cimport Corridor, bind_corridor
from hsrbilevel._core.untimed.exact cimport Exact, advance, begin, exact_gap, reserve_exact, revenue_error
from hsrbilevel._core.untimed.fitness cimport scale_fitness
from hsrbilevel._core.untimed.frank_wolfe cimport FrankWolfe, fill_aboard, iterate, load_first, reserve_frank_wolfe
from hsrbilevel._core.untimed.impedance cimport beckmann, demand_tonne_km, relative_gap
from hsrbilevel._core.untimed.interior cimport leap, sweeps_before_interior
from hsrbilevel._core.untimed.line_search cimport bisect_step
from hsrbilevel._core.untimed.loading cimport cheapest_loading
from hsrbilevel._core.untimed.network cimport QUOTA_SLACK, Network, build_arcs, choose_scenario, reserve_network
from hsrbilevel._core.untimed.paths cimport sum_into_arcs
from hsrbilevel._core.untimed.profit cimport open_services, revenue, tariff_range
from hsrbilevel._core.untimed.repair cimport Repair, bind_repair, repair_plan

import numpy as np

BUNDLE = LANES


cdef enum Outcome:
    CONVERGED
    CUT_SHORT
    NOT_CARRIED
    NO_MEMORY


cdef Py_ssize_t most_services(const Corridor* corridor, object plans) except -1:
    cdef Py_ssize_t plan, at, count, most = 0, plan_count = len(plans), size = corridor.periods * corridor.patterns
    cdef const int64_t* trains = integers(plans, (plan_count, corridor.periods, corridor.patterns))
    with nogil:
        for plan in range(plan_count):
            count = 0
            for at in range(plan * size, (plan + 1) * size):
                count += trains[at] > 0
            most = max(most, count)
    return most


cdef class Assigner:
    """The scratch memory with which one thread solves one plan after another."""

    cdef object arrays, halt_array
    cdef Arena arena
    cdef Corridor corridor
    cdef Network net
    cdef Exact exact
    cdef FrankWolfe frank_wolfe
    cdef bint by_frank_wolfe
    cdef int* column
    cdef const int64_t* halt
    cdef double tolerance, gap, floor, cost
    cdef Py_ssize_t most_iterations, iterations
    cdef double* trace  # [iteration][gap, step, Beckmann sum], or NULL
    cdef double* flows  # [service][origin][destination], or NULL

    def __cinit__(self, arrays, plans, method, halt):
        bind_corridor(&self.corridor, arrays)
        cdef Py_ssize_t services = most_services(&self.corridor, plans)
        cdef Py_ssize_t size = self.corridor.periods * self.corridor.patterns
        self.arrays, self.halt_array, self.halt = arrays, halt, integers(halt, (1,))
        self.by_frank_wolfe, self.tolerance, self.gap, self.most_iterations, self.floor = method
        reserve_network(&self.net, &self.arena, &self.corridor, services)
        if self.by_frank_wolfe:
            reserve_frank_wolfe(&self.frank_wolfe, &self.arena, self.corridor.stations, services)
        else:
            reserve_exact(&self.exact, &self.arena, self.corridor.stations, services)
        self.column = <int*>take(&self.arena, size, sizeof(int))
        memset(self.column, -1, size * sizeof(int))

    def __dealloc__(self):
        release(&self.arena)

    cdef Outcome solve(self, const int64_t* trains) except NO_MEMORY nogil:
        self.cost = open_services(&self.net, trains, self.column)
        self.iterations = 0
        build_arcs(&self.net)
        return self.solve_by_frank_wolfe() if self.by_frank_wolfe else self.solve_exactly()

    cdef bint may_go_on(self) noexcept nogil:
        return self.iterations < self.most_iterations and not (self.iterations and is_raised(self.halt))

    cdef Outcome solve_by_frank_wolfe(self) noexcept nogil:
        cdef Outcome outcome = CUT_SHORT
        if not load_first(&self.net, &self.frank_wolfe):
            return NOT_CARRIED
        self.move_pair_flows()
        while outcome == CUT_SHORT and self.may_go_on():
            iterate(&self.net, &self.frank_wolfe)
            self.move_pair_flows()
            self.record(self.frank_wolfe.step)
            if self.frank_wolfe.change < self.tolerance:
                outcome = CONVERGED
            elif self.iterations % 8 == 0 and self.floor > -INFINITY and self.is_below_floor():
                break
        fill_aboard(&self.net, &self.frank_wolfe)
        return outcome

    cdef bint is_below_floor(self) noexcept nogil:
        """Frank-Wolfe's error falls with the number of iterations, from at most what the tariffs differ by."""
        cdef double error = 0.5 * tariff_range(&self.net) * demand_tonne_km(&self.net) / self.iterations
        fill_aboard(&self.net, &self.frank_wolfe)
        return revenue(&self.net) - self.cost + error < self.floor

    cdef Outcome solve_exactly(self) except NO_MEMORY nogil:
        cdef Py_ssize_t patience = sweeps_before_interior(&self.net)
        cdef double tariffs = tariff_range(&self.net)
        if not begin(&self.net, &self.exact, NULL, NULL):
            return NOT_CARRIED
        while self.may_go_on():
            if self.iterations == patience:
                leap(&self.net, &self.exact, self.halt)
            if not advance(&self.net, &self.exact):
                return NOT_CARRIED
            self.record(self.exact.last_moved)
            if (
                self.exact.overload <= max(0.02 * self.tolerance, 2 * QUOTA_SLACK)
                and (self.exact.unsettled < 1e-3 or self.exact.last_moved == 0)
                and revenue_error(&self.net, &self.exact, tariffs) <= self.tolerance * revenue(&self.net)
                and (self.gap >= 1 or self.present_gap() <= self.gap)
            ):
                return CONVERGED
        return CUT_SHORT

    cdef double present_gap(self) noexcept nogil:
        if not self.by_frank_wolfe:
            return exact_gap(&self.net, &self.exact)
        fill_aboard(&self.net, &self.frank_wolfe)
        return max(relative_gap(&self.net, cheapest_loading(&self.net)), 0)

    cdef void record(self, double step) noexcept nogil:
        if self.trace != NULL:
            self.trace[3 * self.iterations] = self.present_gap()
            self.trace[3 * self.iterations + 1] = step
            self.trace[3 * self.iterations + 2] = beckmann(&self.net)
        self.iterations += 1

    cdef void move_pair_flows(self) noexcept nogil:
        """Eq. (21) by pair. Frank-Wolfe itself needs only the arcs."""
        cdef Py_ssize_t at, origin, size = self.net.stations * self.net.stations
        if self.flows == NULL:
            return
        for at in range(self.net.services * size):
            self.flows[at] *= 1 - self.frank_wolfe.step
        for origin in range(self.net.stations):
            for at in range(origin * (self.net.stations + 1) + 1, (origin + 1) * self.net.stations):
                if self.net.demand[at] != 0:
                    self.flows[self.frank_wolfe.chosen[at] * size + at] += self.frank_wolfe.step * self.net.demand[at]

    cdef void copy_pair_flows(self) noexcept nogil:
        cdef Py_ssize_t origin, destination, service, stations = self.net.stations
        cdef const double* flow = <double*>self.exact.paths.flow
        for origin in range(stations - 1):
            for destination in range(stations - 1, origin, -1):
                for service in range(self.net.services):
                    self.flows[(service * stations + origin) * stations + destination] = flow[service]
                flow += self.net.blocks * LANES

    cdef object by_service(self, const vec* by_station):
        shape = (self.net.stations, self.net.blocks * LANES)
        values = np.empty(shape)
        memcpy(doubles_out(values, shape), by_station, self.net.stations * self.net.blocks * sizeof(vec))
        return values.T[: self.net.services]


def bundled_profits(arrays, plans, double tolerance, halt):
    cdef Corridor corridor
    bind_corridor(&corridor, arrays)
    cdef Py_ssize_t first = 0, count = len(plans), size = corridor.periods * corridor.patterns
    cdef const int64_t* trains = integers(plans, (count, corridor.periods, corridor.patterns))
    cdef const int64_t* halted = integers(halt, (1,))
    values = np.full(count, NAN)
    cdef double* profit = doubles_out(values, (count,))
    cdef Bundler bundler
    cdef Arena arena
    arena.count = 0
    try:
        reserve_bundler(&bundler, &arena, &corridor, most_services(&corridor, plans))
        with nogil:
            while first + LANES <= count and not is_raised(halted):
                value_bundle(&bundler, trains + first * size, tolerance, halted, profit + first)
                first += LANES
    finally:
        release(&arena)
    return values


def profits(arrays, plans, method, halt):
    cdef Assigner assigner = Assigner(arrays, plans, method, halt)
    cdef const Corridor* corridor = &assigner.corridor
    cdef Py_ssize_t plan, scenario, count = len(plans)
    cdef const int64_t* trains = integers(plans, (count, corridor.periods, corridor.patterns))
    values, cut_short = np.full((count, corridor.scenarios), NAN), np.zeros(count, dtype=np.int64)
    cdef double* profit = doubles_out(values, values.shape)
    cdef int64_t* unfinished = integers_out(cut_short, (count,))
    cdef Outcome outcome
    with nogil:
        for plan in range(count):
            for scenario in range(corridor.scenarios):
                if is_raised(assigner.halt):
                    break
                choose_scenario(&assigner.net, scenario)
                outcome = assigner.solve(trains + plan * corridor.periods * corridor.patterns)
                if outcome == NOT_CARRIED:
                    break
                profit[plan * corridor.scenarios + scenario] = revenue(&assigner.net) - assigner.cost
                unfinished[plan] |= outcome == CUT_SHORT
    return values, cut_short > 0


def equilibrium(arrays, trains, method, halt):
    cdef Assigner assigner = Assigner(arrays, trains[None], method, halt)
    cdef Network* net = &assigner.net
    cdef const int64_t* plan = integers(trains, (assigner.corridor.periods, assigner.corridor.patterns))
    cdef Outcome outcome
    open_services(net, plan, assigner.column)
    flows = np.zeros((net.services, net.stations, net.stations))
    trace = np.empty((assigner.most_iterations, 3))
    assigner.flows, assigner.trace = doubles_out(flows, flows.shape), doubles_out(trace, trace.shape)
    with nogil:
        outcome = assigner.solve(plan)
        if outcome != NOT_CARRIED and not assigner.by_frank_wolfe:
            sum_into_arcs(net, &assigner.exact.paths)
            assigner.copy_pair_flows()
    if outcome == NOT_CARRIED:
        return None
    return {
        "services": [(net.service[at].period, net.service[at].pattern) for at in range(net.services)],
        "flows": flows,
        "free": [assigner.by_service(net.depart_free), assigner.by_service(net.stop_free),
                 assigner.by_service(net.travel_free)],
        "slope": [assigner.by_service(net.depart_slope), assigner.by_service(net.stop_slope),
                  assigner.by_service(net.travel_slope)],
        "revenue": revenue(net),
        "cost": assigner.cost,
        "converged": outcome == CONVERGED,
        "relative_gap": assigner.present_gap(),
        "beckmann": beckmann(net),
        "trace": trace[: assigner.iterations].copy(),
    }


def repair(rules, plans, uint64_t seed, halt):
    cdef Py_ssize_t plan, count = len(plans)
    cdef int64_t* trains = integers_out(plans, (count, *rules.least.shape))
    cdef const int64_t* halted = integers(halt, (1,))
    met = np.empty(count, dtype=np.int64)
    cdef int64_t* meets_needs = integers_out(met, (count,))
    cdef Repair state
    cdef Arena arena
    state.random, arena.count = seed, 0
    try:
        bind_repair(&state, &arena, rules)
        with nogil:
            for plan in range(count):
                meets_needs[plan] = repair_plan(&state, trains + plan * state.periods * state.patterns, halted)
    finally:
        release(&arena)
    return met > 0


def fitness(profit):
    cdef Py_ssize_t plans = len(profit)
    scaled = np.empty(plans)
    scale_fitness(doubles(profit, (plans,)), doubles_out(scaled, (plans,)), plans)
    return scaled


def line_search(double at_zero, double growth):
    return bisect_step(at_zero, growth)
