"""Local search by simulated annealing over feasible plans. annealer.pyi describes the class."""

from libc.math cimport INFINITY, fabs, log
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from hsrbilevel._core.annealing.appraisal cimport Aim, Appraiser, Objective, appraise, keep_flows, reserve_appraiser
from hsrbilevel._core.annealing.earnings cimport REMEMBERED_LOADS, KnownLoad, mean_tariff, remember_load
from hsrbilevel._core.annealing.feasibility cimport has_slots, review
from hsrbilevel._core.annealing.limits cimport Limits, bind_limits
from hsrbilevel._core.annealing.moves cimport KINDS, Move, make_move
from hsrbilevel._core.annealing.solution cimport (
    Group, Solution, add_trains, copy_solution, empty_solution, find_group, reserve_solution, set_pattern,
)
from hsrbilevel._core.common.buffers cimport integers, integers_out, is_raised
from hsrbilevel._core.common.memory cimport Arena, release, take
from hsrbilevel._core.common.rng cimport uniform
from hsrbilevel._core.common.stops cimport Stops
from hsrbilevel._core.untimed.corridor cimport Corridor, bind_corridor

import numpy as np

cdef enum:
    REMEMBERED_PLANS = 1 << 12

cdef double OPTIMISM = 0.6  # the mean by which a move's expected profit is raised, as a share of its usual error
cdef double ACCURACY = 1.5  # the error allowed in a plan that is taken, as a multiple of the temperature


cdef class Chain:
    cdef object arrays, limit_arrays, halt_array
    cdef Arena arena
    cdef Corridor corridor
    cdef Limits limits
    cdef Solution solution, trial, best_solution
    cdef Appraiser appraiser
    cdef Move move
    cdef KnownLoad* loads
    cdef Objective* cache
    cdef double[<int>KINDS] doubt  # the usual error in a move's expected profit, for each edit
    cdef double expected           # the solution's profit, reckoned as a move's is
    cdef uint64_t rng
    cdef readonly double profit, best_profit

    def __cinit__(self, arrays, limits, uint64_t seed, halt):
        bind_corridor(&self.corridor, arrays)
        bind_limits(&self.limits, &self.corridor, limits)
        self.arrays, self.limit_arrays, self.halt_array, self.rng = arrays, limits, halt, seed
        self.profit = self.best_profit = -INFINITY
        reserve_solution(&self.solution, &self.arena, &self.limits)
        reserve_solution(&self.trial, &self.arena, &self.limits)
        reserve_solution(&self.best_solution, &self.arena, &self.limits)
        reserve_appraiser(&self.appraiser, &self.arena, &self.limits, integers(halt, (1,)))
        self.cache = <Objective*>take(&self.arena, REMEMBERED_PLANS, sizeof(Objective))
        self.loads = <KnownLoad*>take(&self.arena, REMEMBERED_LOADS, sizeof(KnownLoad))
        for at in range(REMEMBERED_PLANS):
            self.cache[at] = Objective(0, 0, INFINITY)
        memset(self.loads, 0, REMEMBERED_LOADS * sizeof(KnownLoad))
        self.move.origin, self.move.loads = &self.solution, self.loads

    def __dealloc__(self):
        release(&self.arena)

    @property
    def evaluations(self):
        return self.appraiser.evaluations

    def start_from(self, rows, double temperature):
        cdef const int64_t* row = integers(rows, (len(rows), 4))
        cdef Group train = Group(Stops(0, 0), 0, 1, 0, 0, 0, 0)
        cdef Objective objective = Objective(0, -INFINITY, 0)
        cdef Aim aim = Aim(-INFINITY, ACCURACY * temperature, self.best_profit, True)
        empty_solution(&self.trial, &self.limits)
        for _ in range(len(rows)):
            if not (0 <= row[0] < self.corridor.periods and 0 <= row[1] < self.corridor.patterns):
                raise ValueError("an index is out of range")
            train.period_class = self.corridor.merged[row[0]]
            set_pattern(&train, row[1], Stops(row[2], row[3]))
            add_trains(&self.trial, &self.limits, &train, 1)
            if self.trial.count > self.limits.most_services:
                raise ValueError("too many services")
            row += 4
        with nogil:
            if has_slots(&self.trial, &self.limits) and review(&self.trial, &self.limits):
                objective = appraise(&self.appraiser, &self.trial, aim)
            if objective.profit > -INFINITY:
                self.take_trial(objective, True)
        return objective.profit > -INFINITY

    def anneal(self, Py_ssize_t moves, Py_ssize_t sweeps, double temperature, double class_moves, double ejections):
        cdef Py_ssize_t last = self.appraiser.sweeps + sweeps
        self.move.class_share, self.move.ejection_share = class_moves, ejections
        with nogil:
            while moves > 0 and self.appraiser.sweeps < last and self.profit > -INFINITY:
                if is_raised(self.appraiser.halt):
                    break
                moves -= 1
                copy_solution(&self.trial, &self.solution, &self.limits)
                if make_move(&self.trial, &self.limits, &self.move, &self.rng) and self.trial.key != self.solution.key:
                    self.judge_trial(temperature)

    def settle_best(self, double record):
        cdef Objective objective
        with nogil:
            objective = appraise(&self.appraiser, &self.best_solution, Aim(record, 0, -INFINITY, True))
        self.best_profit = max(objective.profit, record)
        return objective.profit

    def best(self):
        rows = np.empty((self.best_solution.trains, 4), dtype=np.int64)
        cdef int64_t* row = integers_out(rows, rows.shape)
        cdef Group group
        for group in self.best_solution.groups[: self.best_solution.count]:
            for _ in range(group.trains):
                row[0], row[1] = group.period_class, group.pattern
                row[2], row[3] = group.stops.low, group.stops.high
                row += 4
        return rows

    cdef double expected_profit(self, const Solution* solution) noexcept nogil:
        return self.appraiser.tonne_km * mean_tariff(solution, &self.limits, self.appraiser.placed) - solution.cost

    cdef void judge_trial(self, double temperature) noexcept nogil:
        """Take the trial or leave it, by Metropolis' rule."""
        # The luck is drawn first, so that an equilibrium can be spared, or dropped as soon as it cannot win.
        cdef double threshold = self.profit + temperature * log(1 - uniform(&self.rng))
        cdef double expected = self.profit + self.expected_profit(&self.trial) - self.expected
        cdef double* doubt = &self.doubt[<int>self.move.kind]
        cdef Objective* known = &self.cache[self.trial.key % REMEMBERED_PLANS]
        if known.key == self.trial.key:
            if known.profit + known.error < threshold:
                return
            if known.error <= ACCURACY * temperature:
                if review(&self.trial, &self.limits):
                    self.take_trial(known[0], False)
                return
        # Where loads are hard to foresee, the doubt grows, and most moves get their equilibrium.
        if doubt[0] and expected - OPTIMISM * doubt[0] * self.move.size * log(1 - uniform(&self.rng)) < threshold:
            return
        if not review(&self.trial, &self.limits):
            return
        cdef Aim aim = Aim(threshold, ACCURACY * temperature, self.best_profit, False)
        known[0] = appraise(&self.appraiser, &self.trial, aim)
        if known.profit > -INFINITY:
            doubt[0] += (fabs(known.profit - expected) / self.move.size - doubt[0]) / 16
        if known.profit >= threshold:
            self.take_trial(known[0], True)
        elif known.profit > -INFINITY:
            self.remember_new_loads()

    cdef void remember_new_loads(self) noexcept nogil:
        cdef Py_ssize_t at
        for at in range(self.trial.count):
            if find_group(&self.solution, &self.trial.groups[at]) == self.solution.count:
                remember_load(self.loads, &self.limits, &self.trial.groups[at])

    cdef void take_trial(self, Objective objective, bint just_solved) noexcept nogil:
        cdef Py_ssize_t at
        self.solution, self.trial = self.trial, self.solution
        self.profit, self.expected = objective.profit, self.expected_profit(&self.solution)
        if just_solved:
            keep_flows(&self.appraiser)
            for at in range(self.solution.count):
                remember_load(self.loads, &self.limits, &self.solution.groups[at])
            if objective.profit > self.best_profit:
                self.best_profit = objective.profit
                copy_solution(&self.best_solution, &self.solution, &self.limits)
