"""Eq. (12): the space that must serve each pair."""

from collections.abc import Iterator

import numpy as np

from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.phrases import amount
from hsrbilevel.common.remarks import Violation
from hsrbilevel.data.case import Case
from hsrbilevel.data.constraints import limit_violations
from hsrbilevel.data.labels import pair_name

# Freight may pass a quota or a hold by this share, so that rounding never turns away a plan that is exactly full.
SLACK = 1e-9


def needed_space(case: Case, capacity: str, demand: Floats) -> Floats:
    """Origins × destinations: the tonnes of hold, Σ y · θ, that must serve each pair. Infinite for a quota of zero."""
    share = np.ones_like(demand) if capacity == "shared-hold" or case.quota_pct is None else case.quota_pct / 100
    needed: Floats = np.divide(demand, share * (1 + SLACK), out=np.where(demand > 0, np.inf, 0), where=share > 1e-200)
    return needed


def offered_space(case: Case, by_pattern: Ints) -> Floats:
    """Origins × destinations: the tonnes of hold that serve each pair."""
    used = np.flatnonzero(by_pattern)
    stops = case.patterns.stops[used]
    offered: Floats = np.einsum("gi,gj->ij", stops * (by_pattern * case.hold_t)[used, None], stops)
    return np.triu(offered, 1)


def violations(case: Case, trains: Ints, capacity: str) -> list[Violation]:
    """All but `hold`, which takes a linear programme. They come in the order of the paper's equations."""
    found = [*_short_pairs(case, trains, capacity), *limit_violations(case, trains)]
    return sorted(found, key=lambda violation: violation.constraint != "period")


def _short_pairs(case: Case, trains: Ints, capacity: str) -> Iterator[Violation]:
    offered = offered_space(case, trains.sum(axis=0))
    for origin, destination in np.argwhere(offered < needed_space(case, capacity, case.demand)):
        freight = f"{pair_name(case, origin, destination)} has {amount(case.demand[origin, destination])} t"
        if not offered[origin, destination]:
            yield Violation("demand", f"{freight}, and no train serves it.")
        elif capacity != "shared-hold" and case.quota_pct is not None:
            allowed = amount(offered[origin, destination] * case.quota_pct[origin, destination] / 100)
            yield Violation("demand", f"{freight}, and its quotas on the trains that serve it take {allowed} t.")
