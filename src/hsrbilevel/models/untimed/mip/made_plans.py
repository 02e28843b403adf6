"""First plans for a case that makes its patterns by rule."""

from collections.abc import Iterator

import numpy as np

from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.common.limits import MAX_TRAINS
from hsrbilevel.data.plan import Plan, plan_of_trains
from hsrbilevel.models.untimed.mip.plan_mip import PlanMip

DEALS = 3


def made_plans(mip: PlanMip, values: Floats) -> Iterator[Plan]:
    """The programme's stops, nested, which meets the quota rules. Then ever roomier plans for shared-hold."""
    case = mip.problem.case
    assert case.pattern_rule is not None
    always, max_stops = case.pattern_rule.always_stop, case.stations.max_stops.clip(max=MAX_TRAINS).astype(np.int64)
    slots = np.repeat(mip.groups[0], case.period_limit[mip.groups[0]].clip(max=MAX_TRAINS))
    count, most = round(values[mip.trains].sum()), min(len(slots), max_stops[always].min())
    yield plan_of_trains(case, slots[:count], np.arange(count)[:, None] < np.rint(values[mip.stops]))
    rng = np.random.default_rng(0)
    while count <= most:
        stopping = np.minimum(max_stops, count)
        yield plan_of_trains(case, slots[:count], np.arange(count)[:, None] < stopping)
        # Where stations limit their stops, a few trains link them all, and the others take turns.
        for shared in sorted({0, 1, 2, int(stopping.min()) // 2} if stopping.min() < count else ()):
            for _ in range(DEALS):
                yield plan_of_trains(case, slots[:count], _dealt(count, stopping, min(shared, count), rng))
        count = count + 1 if count == most else min(count + 1 + count // 4, most)


def _dealt(count: int, stopping: Ints, shared: int, rng: np.random.Generator) -> Bools:
    """Trains × stations: each station's stops go to the first `shared` trains, and then to others at random."""
    turn = np.tile(np.arange(count)[:, None], len(stopping))
    turn[shared:] = rng.permuted(turn[shared:], axis=0)
    return turn < stopping
