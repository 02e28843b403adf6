"""Making the kernel's markets, and valuing plans from cold."""

import warnings

import numpy as np

from hsrbilevel._core import market as kernel
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.limits import MAX_PATHS, MAX_TIMED_TRAINS
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.models.timed.line import Line, line_of
from hsrbilevel.models.timed.trains import Trains, cost_of, rows_of, trains_of

# Errors allowed, as shares of revenue.
FAST = 1e-6
EXACT = 1e-9
EXACT_GAP = 1e-10
MOST_SWEEPS = 100_000


def most_trains_on(line: Line) -> int:
    """How many freight trains the limit on paths leaves room for. Negative if the passenger trains alone pass it."""
    passengers = kernel.path_count(line, 0)
    by_train = max(kernel.path_count(line, 1) - passengers, 1)
    return min((MAX_PATHS - passengers) // by_train, MAX_TIMED_TRAINS)


def market_for(line: Line, trains: int, halt: Ints) -> "kernel.Market":
    """Refuses what is too large before any memory is taken."""
    if trains > MAX_TIMED_TRAINS:
        raise InputError(Fault(f"a timed plan has at most {MAX_TIMED_TRAINS} trains, found {trains:,}", "plan"))
    if (paths := kernel.path_count(line, trains)) > MAX_PATHS:
        raise InputError(
            f"the case has {paths:,} paths (pairs × products × ready times × the trains that stop for them), and the "
            f"limit is {MAX_PATHS:,}: use fewer ready times or products, or give fewer passenger trains a hold"
        )
    return kernel.Market(line, trains, halt)


def profits(case: Case, line: Line, plans: list[Trains], tolerance: float, workers: Workers) -> Floats:
    """Plans × scenarios. NaN for a plan with a train that has no path, or if the run is stopped first.

    Only `hb.profits` warns of an unconverged equilibrium, since it has no result that could say so.
    """
    values = np.full((len(plans), len(line.demand)), np.nan)
    most, queue, unconverged = max(map(len, plans), default=0), iter(range(len(plans))), []

    def value_some(_: int) -> None:
        market = market_for(line, most, workers.halt)
        for at in queue:
            if workers.halt[0] or market.dispatch(rows_of(plans[at])):
                continue
            for scenario in range(len(line.demand)):
                market.begin(scenario)
                if not market.settle(tolerance, 1, MOST_SWEEPS):
                    if workers.halt[0]:
                        return
                    unconverged.append(at)
                values[at, scenario] = market.revenue - cost_of(case, plans[at])

    workers.map(value_some, range(min(workers.threads, len(plans))))
    for at in sorted(unconverged) if tolerance == FAST else ():
        warnings.warn(f"the equilibrium of plan {at} did not converge", RuntimeWarning, stacklevel=3)
    return values


def plan_profits(case: Case, plans: Ints, workers: Workers) -> Floats:
    """Of plans × periods × patterns."""
    listed = [trains_of(case, plan, case.patterns.stops) for plan in plans]
    return profits(case, line_of(case), listed, FAST, workers)[:, 0]
