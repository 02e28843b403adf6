"""Runs in a fresh process, and so imports as little as it can."""

import resource
import timeit

import hsrbilevel as hb
from hsrbilevel.common.frozen import Ints


def value_timed_plan(case: hb.Case, trains: Ints) -> tuple[float, float]:
    """The seconds that `hb.profits` takes, and the megabytes that it adds."""
    hb.profits(case.with_demand(case.demand * 0), [trains], threads=1)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    seconds = min(timeit.repeat(lambda: hb.profits(case, [trains], threads=1), number=1, repeat=3))
    return seconds, max(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before, 128) / 1000
