"""Local search by simulated annealing over feasible plans. annealer.pyi describes the class."""

from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from hsrbilevel._core.annealing.moves cimport move
from hsrbilevel._core.annealing.period_choice cimport PeriodChoice, gather_services, place, reserve_period_choice
from hsrbilevel._core.annealing.solution cimport (
    Limits, Solution, Train, add_train, bind_limits, copy_solution, empty_solution, reserve_solution, solution_cost,
)
from hsrbilevel._core.common.buffers cimport integers, integers_out, is_raised
from hsrbilevel._core.common.memory cimport Arena, release, take
from hsrbilevel._core.common.rng cimport uniform
from hsrbilevel._core.untimed.corridor cimport Corridor, bind_corridor
from hsrbilevel._core.untimed.exact cimport Exact, advance, begin, reserve_exact
from hsrbilevel._core.untimed.network cimport Network, build_arcs, choose_scenario, reserve_network
from hsrbilevel._core.untimed.profit cimport sum_tonne_km

import numpy as np

cdef enum:
    REMEMBERED = 1 << 14   # plans in a chain's cache
    SWEEPS_TO_BEGIN = 4    # what setting up an equilibrium costs
    MOST_SWEEPS = 1500

cdef double RECORD_TOLERANCE = 1e-7  # of revenue and of a hold, for a plan that may be the best so far
cdef double HOLD_TOLERANCE = 1e-3    # for any other plan
# The estimate of the error is made to be safe. This share of it is more usual, and enough to turn a plan down.
cdef double USUAL_ERROR = 0.1


cdef struct Objective:
    uint64_t key
    double profit
    double error  # an estimate


cdef struct Solved:
    Network net
    Exact exact


cdef class Chain:
    cdef object arrays, limit_arrays, halt_array
    cdef Arena arena
    cdef Corridor corridor
    cdef Limits limits
    cdef Solution solution, trial
    cdef Solved[2] networks
    cdef Solved* parent  # the last plan that was solved and taken, from which the next one starts
    cdef Solved* child
    cdef PeriodChoice choice
    cdef double* carried  # [service]: tonne-km in the scenarios solved so far
    cdef Objective* cache
    cdef double record    # what a plan must earn to replace the best
    cdef int64_t* best_rows
    cdef Py_ssize_t best_count
    cdef const int64_t* halt
    cdef uint64_t rng
    cdef readonly double profit, best_profit
    cdef readonly Py_ssize_t evaluations
    cdef Py_ssize_t effort  # in sweeps

    def __cinit__(self, arrays, limits, uint64_t seed, halt):
        cdef Py_ssize_t at
        bind_corridor(&self.corridor, arrays)
        bind_limits(&self.limits, &self.corridor, limits)
        self.arrays, self.limit_arrays, self.halt_array, self.halt = arrays, limits, halt, integers(halt, (1,))
        self.rng = seed
        self.profit = self.best_profit = self.record = -INFINITY
        reserve_solution(&self.solution, &self.arena, &self.limits)
        reserve_solution(&self.trial, &self.arena, &self.limits)
        reserve_period_choice(&self.choice, &self.arena, &self.limits)
        for at in range(2):
            reserve_network(&self.networks[at].net, &self.arena, &self.corridor, self.limits.most_trains)
            reserve_exact(&self.networks[at].exact, &self.arena, self.corridor.stations, self.limits.most_trains)
        self.parent, self.child = &self.networks[0], &self.networks[1]
        self.best_rows = <int64_t*>take(&self.arena, 4 * self.limits.most_trains, sizeof(int64_t))
        self.carried = <double*>take(&self.arena, self.limits.most_trains, sizeof(double))
        self.cache = <Objective*>take(&self.arena, REMEMBERED, sizeof(Objective))
        for at in range(REMEMBERED):
            self.cache[at] = Objective(0, 0, INFINITY)

    def __dealloc__(self):
        release(&self.arena)

    def start_from(self, rows):
        cdef Py_ssize_t count = len(rows)
        cdef const int64_t* row = integers(rows, (count, 4))
        cdef Train train
        cdef Objective objective
        if count > self.limits.most_trains:
            raise ValueError("too many trains")
        empty_solution(&self.trial, &self.corridor)
        for _ in range(count):
            if not (0 <= row[0] < self.corridor.periods and 0 <= row[1] < self.corridor.patterns):
                raise ValueError("an index is out of range")
            train.period_class, train.pattern = self.corridor.merged[row[0]], row[1]
            train.stops.low, train.stops.high = row[2], row[3]
            add_train(&self.trial, &self.corridor, train)
            row += 4
        with nogil:
            objective = self.solve_trial(-INFINITY, 0, 20 * MOST_SWEEPS)
            if objective.profit > -INFINITY:
                self.take_trial(objective, True)
        return objective.profit > -INFINITY

    def anneal(self, Py_ssize_t sweeps, double temperature, double class_moves, double cost_filter_scale):
        # Most random changes break a constraint, and cost little beside a sweep.
        cdef Py_ssize_t tries = sweeps * (2 + self.corridor.stations // 3), last = self.effort + sweeps
        with nogil:
            while self.effort < last and tries > 0 and self.profit > -INFINITY and not is_raised(self.halt):
                tries -= 1
                copy_solution(&self.trial, &self.solution, &self.corridor)
                if move(&self.trial, &self.limits, class_moves, &self.rng) and self.trial.key != self.solution.key:
                    self.judge_trial(temperature, cost_filter_scale)

    def best(self):
        rows = np.empty((self.best_count, 4), dtype=np.int64)
        memcpy(integers_out(rows, rows.shape), self.best_rows, self.best_count * 4 * sizeof(int64_t))
        return rows

    def present(self):
        cdef Train* trains = self.solution.trains
        rows = [
            (trains[at].period_class, trains[at].pattern, <int64_t>trains[at].stops.low, <int64_t>trains[at].stops.high)
            for at in range(self.solution.count)
        ]
        return np.array(rows, dtype=np.int64).reshape(-1, 4)

    cdef void judge_trial(self, double temperature, double cost_filter_scale) noexcept nogil:
        """Take the trial or leave it, by Metropolis' rule."""
        # The luck is drawn first, so that an equilibrium can be dropped as soon as it cannot win.
        cdef double threshold = self.profit + temperature * log(1 - uniform(&self.rng))
        cdef double dearer_by
        cdef Objective* known = &self.cache[self.trial.key % REMEMBERED]
        if known.key == self.trial.key:
            if known.profit + known.error < threshold:
                return
            if known.error <= temperature:
                self.take_trial(known[0], False)
                return
        # Dearer stops seldom pay, so an equilibrium is seldom spent on them.
        dearer_by = solution_cost(&self.trial, &self.limits) - solution_cost(&self.solution, &self.limits)
        if self.trial.count == self.solution.count:
            if uniform(&self.rng) > 0.05 + exp(-max(dearer_by, 0) / cost_filter_scale):
                return
        known[0] = self.solve_trial(threshold, temperature, MOST_SWEEPS)
        if known.profit >= threshold:
            self.take_trial(known[0], True)

    cdef void take_trial(self, Objective objective, bint just_solved) noexcept nogil:
        cdef double revenue
        self.solution, self.trial = self.trial, self.solution
        self.profit = objective.profit
        if just_solved:
            if objective.profit > self.record:
                self.best_profit, self.best_count = objective.profit, self.solution.count
                revenue = place(&self.child.net, &self.limits, &self.choice, self.best_rows)
                self.record = objective.profit + RECORD_TOLERANCE * revenue
            self.parent, self.child = self.child, self.parent

    cdef Objective solve_trial(self, double threshold, double accuracy, Py_ssize_t most_sweeps) noexcept nogil:
        """The trial's mean profit: roughly if it is below `threshold`, and closely if it may be a record."""
        cdef Network* net = &self.child.net
        cdef Exact* exact = &self.child.exact
        cdef double cost = solution_cost(&self.trial, &self.limits), revenue
        cdef const double* tonne_km = <double*>net.tonne_km
        cdef Py_ssize_t scenario, service, scenarios = self.corridor.scenarios
        cdef Objective failed = Objective(self.trial.key, -INFINITY, 0), objective = failed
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
                    self.choice.load[service] = (self.carried[service] + tonne_km[service]) / (
                        (scenario + 1) * net.service[service].trains
                    )
                revenue = place(net, &self.limits, &self.choice, NULL)
                objective.profit = revenue - cost
                objective.error = (exact.unsettled + exact.overload) * exact.tonne_km * self.choice.tariff_range
                if scenarios == 1 and objective.profit + USUAL_ERROR * objective.error < threshold:
                    objective.error *= USUAL_ERROR
                    return objective
                if scenarios == 1 and objective.profit + objective.error < self.record:
                    if objective.error <= accuracy and exact.overload <= HOLD_TOLERANCE:
                        return objective
                if objective.error <= 10 * RECORD_TOLERANCE * revenue and exact.overload <= RECORD_TOLERANCE:
                    break
                if exact.sweeps >= most_sweeps:
                    if exact.overload > RECORD_TOLERANCE:
                        return failed
                    break
            for service in range(net.services):
                self.carried[service] += tonne_km[service]
        return objective
