"""Timed plans that keep the limits, and whose trains all get a path."""

from collections import Counter
from itertools import takewhile

from hsrbilevel.common.phrases import counted
from hsrbilevel.common.remarks import Violation
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.data.constraints import limit_violations
from hsrbilevel.models.timed.line import Line
from hsrbilevel.models.timed.markets import market_for, most_trains_on
from hsrbilevel.models.timed.schedule import schedule_of
from hsrbilevel.models.timed.trains import Trains, keeps_limits, rows_of, trains_of
from hsrbilevel.search.enumeration import plans_within_limits

MOST_PLANS_TRIED = 100_000


def can_run(case: Case, line: Line, trains: Trains, workers: Workers) -> bool:
    return keeps_limits(case, trains) and not market_for(line, len(trains), workers.halt).dispatch(rows_of(trains))


def first_trains(case: Case, line: Line, workers: Workers) -> tuple[Trains | None, list[Violation], bool]:
    """A feasible plan; or else what the required trains break, and whether every plan is proven to."""
    required = trains_of(case, case.min_trains, case.patterns.stops)
    terms = Violation("service", f"The services' own terms require {counted(len(required), 'train')}.")
    if broken := list(limit_violations(case, case.min_trains)):
        return None, [terms, *broken], True
    if not (broken := _blocked(case, line, required, workers)):
        return required, [], True
    if alone := [each for train in dict.fromkeys(required) for each in _blocked(case, line, (train,), workers)]:
        return None, [terms, *alone], True
    # More trains might push the required ones onto paths that fit together.
    plans = plans_within_limits(case, MOST_PLANS_TRIED)
    for plan in () if plans is None else takewhile(lambda _: not workers.stopped, plans):
        if can_run(case, line, trains := trains_of(case, plan, case.patterns.stops), workers):
            return trains, [], True
    return None, [terms, *broken], plans is not None and not workers.stopped


def those_that_fit(case: Case, line: Line, feasible: Trains, wanted: Trains, workers: Workers) -> Trains:
    """The feasible plan, with as many of the wanted trains as fit when they are taken one by one."""
    most = most_trains_on(line)
    for train in (Counter(wanted) - Counter(feasible)).elements():
        longer = tuple(sorted((*feasible, train)))
        if len(longer) <= most and not workers.stopped and can_run(case, line, longer, workers):
            feasible = longer
    return feasible


def _blocked(case: Case, line: Line, trains: Trains, workers: Workers) -> list[Violation]:
    market = market_for(line, len(trains), workers.halt)
    market.dispatch(rows_of(trains))
    return list(schedule_of(case, line, market).violations())
