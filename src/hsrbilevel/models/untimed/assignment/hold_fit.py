"""Whether the freight fits into a plan's holds under shared-hold, decided by a linear programme."""

from dataclasses import dataclass

import numpy as np

from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.linear import LinearModel
from hsrbilevel.common.phrases import amount, listed
from hsrbilevel.common.remarks import Violation
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.data.labels import pair_name
from hsrbilevel.data.sections import crossing_tonnes, sections_run
from hsrbilevel.models.untimed.needs import SLACK, offered_space


@dataclass(frozen=True)
class Shortage:
    """The least overload with which the freight can be carried, and the prices that prove it."""

    overload: Floats  # patterns × sections, in tonnes
    pair_price: Floats  # origins × destinations

    @property
    def fits(self) -> bool:
        return not self.overload.any()


def least_overload(case: Case, by_pattern: Ints, demand: Floats, workers: Workers) -> Shortage | None:
    """Pairs that no train serves are left out. None if the run was stopped first."""
    used = np.flatnonzero(by_pattern)
    stops, space = case.patterns.stops[used], (by_pattern * case.hold_t)[used]
    origins, destinations = np.nonzero(demand * (offered_space(case, by_pattern) > 0))
    overload, price = np.zeros((len(case.patterns), len(demand) - 1)), np.zeros_like(demand)
    if not len(origins):
        return Shortage(overload, price)
    # Tonnes are counted in hundredths of the smallest space, which puts the solver's tolerance well below SLACK.
    unit = space.min() / 100
    programme = LinearModel()
    pattern, pair = np.nonzero(stops[:, origins] & stops[:, destinations])
    flow = programme.add_columns(np.zeros(len(pair)))
    within = programme.add_columns(np.zeros(stops[:, 1:].shape), space[:, None] / unit)
    beyond = programme.add_columns(np.ones(within.shape))
    tonnes = demand[origins, destinations] / unit
    carried = programme.add_rows(tonnes, tonnes)
    programme.set_coefficients(carried[pair], flow)
    balance = programme.add_rows(np.zeros(stops.shape), 0)
    programme.set_coefficients(balance[pattern, origins[pair]], flow)
    programme.set_coefficients(balance[pattern, destinations[pair]], flow, -1)
    for aboard in (within, beyond):
        programme.set_coefficients(balance[:, :-1], aboard, -1)
        programme.set_coefficients(balance[:, 1:], aboard)
    solution = programme.solve(workers, primal_feasibility_tolerance=1e-8)
    if solution.values is None or not np.isfinite(solution.bound):
        return None
    over = solution.values[beyond] * unit
    # Overload that sits on one train could be shared with the others, so the slack is that of the whole section.
    slack = SLACK * (sections_run(stops) * space[:, None]).sum(axis=0)
    overload[used] = np.where(over.sum(axis=0) > slack, over.clip(0), 0)
    price[origins, destinations] = solution.duals[carried].clip(0)
    return Shortage(overload, price)


def hold_violations(case: Case, by_pattern: Ints, workers: Workers) -> list[Violation] | None:
    """The sections that are short. None if the run was stopped first."""
    shortage = least_overload(case, by_pattern, case.demand, workers)
    if shortage is None:
        return None
    space = (sections_run(case.patterns.stops) * (by_pattern * case.hold_t)[:, None]).sum(axis=0)
    crossing = crossing_tonnes(case.demand)
    found = []
    for section in np.flatnonzero(shortage.overload.any(axis=0)):
        over = shortage.overload[:, section]
        if crossing[section] - space[section] >= over.sum() * (1 - 1e-6):
            cause = f"{amount(crossing[section])} t cross it, and the trains hold {amount(space[section])} t"
        else:
            full = listed([case.patterns.ids[pattern] for pattern in np.flatnonzero(over)])
            cause = f"pattern {full} is full, and the trains with room do not stop where its freight needs them"
        name = pair_name(case, section, section + 1)
        found.append(Violation("hold", f"The section {name} is {amount(over.sum())} t short: {cause}."))
    return found
