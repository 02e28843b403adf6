"""What one timed plan is worth."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hsrbilevel._core import market as kernel
from hsrbilevel.common.phrases import listed
from hsrbilevel.common.remarks import Remark
from hsrbilevel.common.table import table_of
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.data.constraints import limit_violations, tight_limits
from hsrbilevel.data.labels import pair_name
from hsrbilevel.data.plan import Plan, listing_patterns_of
from hsrbilevel.models.arcs import tonnes_aboard
from hsrbilevel.models.timed.line import line_of
from hsrbilevel.models.timed.loads import Loads
from hsrbilevel.models.timed.markets import EXACT, EXACT_GAP, MOST_SWEEPS, market_for
from hsrbilevel.models.timed.schedule import Schedule, schedule_of
from hsrbilevel.models.timed.trains import rows_of, trains_of
from hsrbilevel.results.result import TABLE_COLUMNS, Equilibrium, Result


class Accuracy(NamedTuple):
    gap: float = EXACT_GAP
    most_sweeps: int = MOST_SWEEPS


def evaluate_plan(case: Case, plan: Plan, accuracy: Accuracy, workers: Workers) -> Result:
    """The result of one plan on the case's own demand, without settings."""
    listing = listing_patterns_of(case, plan)
    line, trains = line_of(listing), trains_of(listing, plan.trains, plan.patterns.stops)
    market = market_for(line, len(trains), workers.halt)
    market.dispatch(rows_of(trains))
    schedule = schedule_of(listing, line, market)
    broken = (*limit_violations(listing, plan.trains), *schedule.violations())
    result = Result(
        case=case,
        settings={},
        status="infeasible" if broken else "feasible",
        plan=plan,
        cost=float((plan.trains * listing.train_cost).sum()),
        violations=broken,
        stop_reason="evaluated",
    )
    if not schedule.has_path.all():
        return replace(result, schedule=schedule.table(None))
    cheapest = np.empty(len(line.km) * (len(line.km) - 1) // 2 * line.ready_time.shape[1] * len(line.products))
    market.begin(0, cheapest=cheapest)
    converged, trace = workers.run(lambda: _settle(market, accuracy, workers))
    loads = Loads(schedule, market, cheapest)
    unfinished = f"The equilibrium stopped unconverged, after {market.sweeps:,} iterations."
    return replace(
        result,
        revenue=market.revenue,
        load_factor=loads.load_factor,
        explanations=() if broken else (*tight_limits(listing, plan.trains), *_full_trains(schedule, loads)),
        warnings=() if converged else (unfinished,),
        equilibrium=Equilibrium("exact", market.sweeps, converged, market.relative_gap, market.beckmann),
        evaluations=1,
        freight=loads.freight,
        flows=loads.flow_table(),
        arcs=loads.arc_table(),
        convergence=table_of(TABLE_COLUMNS["convergence"], trace),
        schedule=schedule.table(loads.on_freight_trains),
        freight_trains=loads.train_table(),
        market=loads.market_table(),
    )


def _settle(
    market: "kernel.Market", accuracy: Accuracy, workers: Workers
) -> tuple[bool, list[tuple[int, float, float]]]:
    """Whether it converged; and now and then the sweeps, the gap, and the share by which the revenue changed."""
    trace: list[tuple[int, float, float]] = []
    converged = False
    while not trace or not (converged or market.sweeps >= accuracy.most_sweeps or workers.halt[0]):
        before, until = market.revenue, min(market.sweeps + 16, accuracy.most_sweeps)
        converged = market.settle(max(10 * accuracy.gap, EXACT), accuracy.gap, until)
        trace.append((market.sweeps, market.relative_gap, abs(market.revenue - before) / (market.revenue or 1)))
    return converged, trace


def _full_trains(schedule: Schedule, loads: Loads) -> Iterator[Remark]:
    is_full = tonnes_aboard(loads.on_freight_trains) >= schedule.case.hold_t[schedule.pattern, None] * (1 - 1e-6)
    for name, sections in zip(schedule.names, is_full, strict=True):
        ends = np.flatnonzero(np.diff(sections, prepend=False)).reshape(-1, 2)
        if len(ends):
            yield Remark(
                "tight", f"Train {name} is full on {listed([pair_name(schedule.case, *each) for each in ends])}."
            )
