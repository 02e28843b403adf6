"""Timed cases and results that the tests of the summary and the report share."""

from dataclasses import replace
from functools import cache

from output_samples import case_named

import hsrbilevel as hb
from hsrbilevel.data.timing import Call, PassengerTrain


def night(**timing):
    case = case_named("tiny-night")
    return case.replace(timing=replace(case.timing, **timing))


def passenger_train(name, leaves, arrives):
    return PassengerTrain(name, (Call("A", leaves, leaves), Call("E", arrives, arrives)))


@cache
def best_at_night():
    """F1 stops everywhere from 12:50 to 17:11. F2 leaves at 20:49, waits at C, and arrives at 24:12."""
    return hb.evaluate(night(), [[0, 0, 0, 0], [0, 0, 1, 0], [1, 0, 0, 0]])


@cache
def without_trains():
    return hb.evaluate(night(), [[0, 0, 0, 0]] * 3)


@cache
def with_a_blocked_train():
    """The line closes before the evening train can arrive."""
    return hb.evaluate(night(line_closes=22 * 60), best_at_night().plan.trains)


@cache
def robust_at_night():
    case = night()
    return hb.solve_robust(case, {"low": case.demand / 2, "usual": case.demand}, threads=1, effort=0.01)
