"""What binds in a feasible plan, and where its trains are overloaded."""

from collections.abc import Iterator

import numpy as np

from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.phrases import amount, counted, listed
from hsrbilevel.common.remarks import Remark
from hsrbilevel.data.case import Case
from hsrbilevel.data.labels import pair_name, service_name
from hsrbilevel.data.sections import crossing_tonnes
from hsrbilevel.models.untimed.assignment.loads import Loads
from hsrbilevel.models.untimed.needs import SLACK, needed_space, offered_space

OVERLOAD_TOLERANCE = 1e-6


def overloads(loads: Loads, capacity: str) -> Iterator[Remark]:
    """One remark for each service that is past its hold, and each that is past a quota; the worst first."""
    case = loads.case
    fullest = loads.aboard.max(axis=1) / loads.space
    for service in _worst_first(fullest):
        section = loads.aboard[service].argmax()
        tonnes, hold = loads.aboard[service, section] / loads.trains[service], case.hold_t[loads.pattern[service]]
        yield Remark(
            "hold",
            f"{service_name(case, loads.period[service], loads.pattern[service])} carries {tonnes:,.1f} t a train "
            f"out of {case.stations.names[section]}, and holds {amount(hold)} t.",
        )
    if case.quota_pct is None or capacity == "shared-hold":
        return
    allowed = loads.space[:, None, None] * case.quota_pct / 100
    used = np.divide(loads.flows, allowed, out=np.where(loads.flows > 0, np.inf, 0), where=allowed > 1e-200)
    for service in _worst_first(used.max(axis=(1, 2))):
        pair = np.unravel_index(used[service].argmax(), used.shape[1:])
        tonnes, quota = (table[service][pair] / loads.trains[service] for table in (loads.flows, allowed))
        others = (used[service] > 1 + OVERLOAD_TOLERANCE).sum() - 1
        yield Remark(
            "quota",
            f"{service_name(case, loads.period[service], loads.pattern[service])} carries {tonnes:,.2f} t a train of "
            f"{pair_name(case, *pair)}, whose quota is {quota:,.2f} t"
            + (f", and is past {counted(others, 'more quota')}." if others else "."),
        )


def _worst_first(used: Floats) -> Ints:
    order = np.argsort(-used, kind="stable")
    return order[used[order] > 1 + OVERLOAD_TOLERANCE]


def what_forces_trains(case: Case, trains: Ints, capacity: str, demands: Floats, fewest: int) -> Iterator[Remark]:
    """`fewest` is a proven least number of trains, where one is known."""
    running, hold = int(trains.sum()), case.hold_t.max()
    if capacity == "shared-hold":
        crossing = crossing_tonnes(demands).max(axis=0)
        section = crossing.argmax()
        forced = int(np.ceil(crossing[section] / hold / (1 + SLACK)))
        cause = f"{amount(crossing[section])} t cross the section {pair_name(case, section, section + 1)}, which takes"
    else:
        needed = np.ceil(needed_space(case, capacity, demands.max(axis=0)) / hold)
        forced = int(needed.max())
        pairs = [pair_name(case, *pair) for pair in np.argwhere(needed == forced)]
        cause = (
            f"Within its quota, {pairs[0]} needs" if len(pairs) == 1 else f"Within their quotas, {listed(pairs)} need"
        )
    if forced:
        yield Remark("trains", f"{cause} {counted(forced, 'train')}{' in the busiest scenario' * (len(demands) > 1)}.")
    if required := int(case.min_trains.sum()):
        yield Remark("trains", f"The services' own terms require {counted(required, 'train')}.")
    if fewest > max(forced, required):
        yield Remark("trains", f"No fewer than {fewest} trains meet all needs together, with the patterns on offer.")
    if fewest and running > fewest:
        yield Remark("trains", f"The plan runs {running - fewest} more than the proven least of {fewest}.")


def tight_quotas(case: Case, trains: Ints, capacity: str, demand: Floats) -> Iterator[Remark]:
    if capacity != "shared-hold" and trains.any():
        by_pattern = trains.sum(axis=0)
        spare = offered_space(case, by_pattern) - needed_space(case, capacity, demand)
        pairs = np.argwhere((demand > 0) & (spare < case.hold_t[by_pattern > 0].min()))
        if len(pairs):
            names = [pair_name(case, *pair) for pair in pairs]
            yield Remark("tight", f"Pairs whose quotas have no train to spare: {listed(names)}.")


def full_holds(loads: Loads) -> Iterator[Remark]:
    full = (loads.aboard >= loads.space[:, None] * (1 - OVERLOAD_TOLERANCE)).any(axis=0)
    if full.any():
        names = [pair_name(loads.case, section, section + 1) for section in np.flatnonzero(full)]
        yield Remark("tight", f"Sections on which a train is full: {listed(names)}.")


def break_even(case: Case, revenue: float, cost: float) -> Iterator[Remark]:
    """Shippers do not weigh the tariff, so revenue is proportional to it."""
    if revenue > 0:
        tonne_km = float((case.demand * case.distance).sum())
        yield Remark(
            "break-even",
            f"The plan breaks even at {cost / revenue:.1%} of the present tariffs: a mean of {cost / tonne_km:,.3f} "
            f"{case.currency} per tonne-km, where it now earns {revenue / tonne_km:,.3f}.",
        )
