"""Local search by simulated annealing over feasible plans. annealer.pyi describes the class."""

from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from hsrbilevel._core.common.buffers cimport integers, integers_out, is_raised
from hsrbilevel._core.common.chance cimport uniform
from hsrbilevel._core.untimed.corridor cimport Corridor, bind_corridor
from hsrbilevel._core.untimed.exact cimport Exact, advance, begin, reserve_exact
from hsrbilevel._core.common.memory cimport Pool, release, take
from hsrbilevel._core.annealing.moves cimport move
from hsrbilevel._core.untimed.network cimport Network, build_arcs, choose_scenario, reserve_network
from hsrbilevel._core.annealing.placement cimport Placement, gather_services, place, reserve_placement
from hsrbilevel._core.untimed.profit cimport sum_tonne_km
from hsrbilevel._core.annealing.roster cimport Limits, Roster, Train, add_train, bind_limits, copy_roster, empty_roster
from hsrbilevel._core.annealing.roster cimport reserve_roster, roster_cost

import numpy as np

cdef enum:
    REMEMBERED = 1 << 14   # plans in a chain's cache
    SWEEPS_TO_BEGIN = 4    # what setting up an equilibrium costs
    MOST_SWEEPS = 1500

cdef double RECORD_TOLERANCE = 1e-7  # of revenue and of a hold, for a plan that may be the best so far
cdef double HOLD_TOLERANCE = 1e-3    # for any other plan
# The estimate of the error is made to be safe. This share of it is more usual, and enough to turn a plan down.
cdef double USUAL_ERROR = 0.1


cdef struct Worth:
    uint64_t key
    double profit
    double error  # an estimate


cdef struct Solved:
    Network net
    Exact exact


cdef class Chain:
    cdef object arrays, limit_arrays, halt_array
    cdef Pool pool
    cdef Corridor corridor
    cdef Limits limits
    cdef Roster roster, trial
    cdef Solved[2] networks
    cdef Solved* parent  # the last plan that was solved and taken, from which the next one starts
    cdef Solved* child
    cdef Placement placement
    cdef double* carried  # [service]: tonne-km in the scenarios solved so far
    cdef Worth* cache
    cdef double record    # what a plan must earn to replace the best
    cdef int64_t* best_rows
    cdef Py_ssize_t best_count
    cdef const int64_t* halt
    cdef uint64_t chance
    cdef readonly double profit, best_profit
    cdef readonly Py_ssize_t evaluations
    cdef Py_ssize_t effort  # in sweeps

    def __cinit__(self, arrays, limits, uint64_t seed, halt):
        cdef Py_ssize_t at
        bind_corridor(&self.corridor, arrays)
        bind_limits(&self.limits, &self.corridor, limits)
        self.arrays, self.limit_arrays, self.halt_array, self.halt = arrays, limits, halt, integers(halt, (1,))
        self.chance = seed
        self.profit = self.best_profit = self.record = -INFINITY
        reserve_roster(&self.roster, &self.pool, &self.limits)
        reserve_roster(&self.trial, &self.pool, &self.limits)
        reserve_placement(&self.placement, &self.pool, &self.limits)
        for at in range(2):
            reserve_network(&self.networks[at].net, &self.pool, &self.corridor, self.limits.most_trains)
            reserve_exact(&self.networks[at].exact, &self.pool, self.corridor.stations, self.limits.most_trains)
        self.parent, self.child = &self.networks[0], &self.networks[1]
        self.best_rows = <int64_t*>take(&self.pool, 4 * self.limits.most_trains, sizeof(int64_t))
        self.carried = <double*>take(&self.pool, self.limits.most_trains, sizeof(double))
        self.cache = <Worth*>take(&self.pool, REMEMBERED, sizeof(Worth))
        for at in range(REMEMBERED):
            self.cache[at] = Worth(0, 0, INFINITY)

    def __dealloc__(self):
        release(&self.pool)

    def start_from(self, rows):
        cdef Py_ssize_t count = len(rows)
        cdef const int64_t* row = integers(rows, (count, 4))
        cdef Train train
        cdef Worth worth
        if count > self.limits.most_trains:
            raise ValueError("too many trains")
        empty_roster(&self.trial, &self.corridor)
        for _ in range(count):
            if not (0 <= row[0] < self.corridor.periods and 0 <= row[1] < self.corridor.patterns):
                raise ValueError("an index is out of range")
            train.level, train.pattern = self.corridor.merged[row[0]], row[1]
            train.stops.low, train.stops.high = row[2], row[3]
            add_train(&self.trial, &self.corridor, train)
            row += 4
        with nogil:
            worth = self.solve_trial(-INFINITY, 0, 20 * MOST_SWEEPS)
            if worth.profit > -INFINITY:
                self.take_trial(worth, True)
        return worth.profit > -INFINITY

    def anneal(self, Py_ssize_t sweeps, double temperature, double of_levels, double thrift):
        # Most random changes break a constraint, and cost little beside a sweep.
        cdef Py_ssize_t tries = sweeps * (2 + self.corridor.stations // 3), last = self.effort + sweeps
        with nogil:
            while self.effort < last and tries > 0 and self.profit > -INFINITY and not is_raised(self.halt):
                tries -= 1
                copy_roster(&self.trial, &self.roster, &self.corridor)
                if move(&self.trial, &self.limits, of_levels, &self.chance) and self.trial.key != self.roster.key:
                    self.judge_trial(temperature, thrift)

    def best(self):
        rows = np.empty((self.best_count, 4), dtype=np.int64)
        memcpy(integers_out(rows, rows.shape), self.best_rows, self.best_count * 4 * sizeof(int64_t))
        return rows

    def present(self):
        cdef Train* trains = self.roster.trains
        rows = [
            (trains[at].level, trains[at].pattern, <int64_t>trains[at].stops.low, <int64_t>trains[at].stops.high)
            for at in range(self.roster.count)
        ]
        return np.array(rows, dtype=np.int64).reshape(-1, 4)

    cdef void judge_trial(self, double temperature, double thrift) noexcept nogil:
        """Take the trial or leave it, by Metropolis' rule."""
        # The luck is drawn first, so that an equilibrium can be dropped as soon as it cannot win.
        cdef double threshold = self.profit + temperature * log(1 - uniform(&self.chance))
        cdef double dearer_by
        cdef Worth* known = &self.cache[self.trial.key % REMEMBERED]
        if known.key == self.trial.key:
            if known.profit + known.error < threshold:
                return
            if known.error <= temperature:
                self.take_trial(known[0], False)
                return
        # Dearer stops seldom pay, so an equilibrium is seldom spent on them.
        dearer_by = roster_cost(&self.trial, &self.limits) - roster_cost(&self.roster, &self.limits)
        if self.trial.count == self.roster.count and uniform(&self.chance) > 0.05 + exp(-max(dearer_by, 0) / thrift):
            return
        known[0] = self.solve_trial(threshold, temperature, MOST_SWEEPS)
        if known.profit >= threshold:
            self.take_trial(known[0], True)

    cdef void take_trial(self, Worth worth, bint just_solved) noexcept nogil:
        cdef double revenue
        self.roster, self.trial = self.trial, self.roster
        self.profit = worth.profit
        if just_solved:
            if worth.profit > self.record:
                self.best_profit, self.best_count = worth.profit, self.roster.count
                revenue = place(&self.child.net, &self.limits, &self.placement, self.best_rows)
                self.record = worth.profit + RECORD_TOLERANCE * revenue
            self.parent, self.child = self.child, self.parent

    cdef Worth solve_trial(self, double threshold, double accuracy, Py_ssize_t most_sweeps) noexcept nogil:
        """The trial's mean profit: roughly if it is below `threshold`, and closely if it may be a record."""
        cdef Network* net = &self.child.net
        cdef Exact* exact = &self.child.exact
        cdef double cost = roster_cost(&self.trial, &self.limits), revenue
        cdef const double* tonne_km = <double*>net.tonne_km
        cdef Py_ssize_t scenario, service, scenarios = self.corridor.scenarios
        cdef Worth failed = Worth(self.trial.key, -INFINITY, 0), worth = failed
        gather_services(net, &self.trial)
        build_arcs(net)
        memset(self.carried, 0, net.services * sizeof(double))
        for scenario in range(scenarios):
            choose_scenario(net, scenario)
            self.effort += SWEEPS_TO_BEGIN
            if not begin(net, exact, &self.parent.net, &self.parent.exact):
                return failed
            self.evaluations += 1
            while True:
                if is_raised(self.halt) or not advance(net, exact):
                    return failed
                self.effort += 1
                if exact.sweeps < 2:
                    continue
                sum_tonne_km(net)
                for service in range(net.services):
                    self.placement.load[service] = (self.carried[service] + tonne_km[service]) / (
                        (scenario + 1) * net.service[service].trains
                    )
                revenue = place(net, &self.limits, &self.placement, NULL)
                worth.profit = revenue - cost
                worth.error = (exact.unsettled + exact.overload) * exact.tonne_km * self.placement.tariff_range
                if scenarios == 1 and worth.profit + USUAL_ERROR * worth.error < threshold:
                    worth.error *= USUAL_ERROR
                    return worth
                if scenarios == 1 and worth.profit + worth.error < self.record:
                    if worth.error <= accuracy and exact.overload <= HOLD_TOLERANCE:
                        return worth
                if worth.error <= 10 * RECORD_TOLERANCE * revenue and exact.overload <= RECORD_TOLERANCE:
                    break
                if exact.sweeps >= most_sweeps:
                    if exact.overload > RECORD_TOLERANCE:
                        return failed
                    break
            for service in range(net.services):
                self.carried[service] += tonne_km[service]
        return worth
