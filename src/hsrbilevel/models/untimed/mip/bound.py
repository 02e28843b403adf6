"""Upper bounds on profit, from letting the operator choose the flows."""

from dataclasses import dataclass

import numpy as np

from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.plan import Plan
from hsrbilevel.data.sections import sections_run
from hsrbilevel.models.untimed.mip.plan_mip import PlanMip
from hsrbilevel.models.untimed.needs import SLACK
from hsrbilevel.models.untimed.problem import Problem

MOST_TIERS = 12
MOST_ENTRIES = 60_000  # of the tiered programme, at the usual effort; fewer tiers keep it within this
NODES = 50


def top_tariff_bound(problem: Problem, least_cost: float) -> float:
    """All the freight pays the highest tariff, on the cheapest feasible plan."""
    return problem.top_tariff * problem.tonne_km - least_cost


@dataclass(frozen=True)
class Tiers:
    """A relaxation whose profit is `base_revenue` less the programme's objective."""

    mip: PlanMip
    base_revenue: float
    effort: float

    @property
    def is_small(self) -> bool:
        return self.mip.programme.is_small(self.effort)

    def solve(self, workers: Workers) -> tuple[float, Plan | None]:
        """The bound and, of a small programme, its best plan. That need not fit the holds."""
        programme = self.mip.programme
        solution = (programme if self.is_small else programme.relaxed()).minimise(workers, NODES, self.effort)
        bound = np.inf if solution.infeasible else self.base_revenue - solution.bound
        if solution.values is None or not self.is_small:
            return bound, None
        return bound, Plan(self.mip.problem.case, self.mip.plan_of(solution.values))


def tiered_relaxation(problem: Problem, least_cost: float, effort: float) -> Tiers | None:
    """Freight pays a tariff only as far as trains with that tariff, or a higher one, can take it.

    Tariffs are rounded up to a few tiers. For each tier, a pair's share in it or above is at most the sum, over those
    trains, of the share that one train may carry. Every equilibrium of a feasible plan meets that. None where that
    would be too large, or no tighter than the top tariff.
    """
    case = problem.case
    origins, destinations = np.nonzero(problem.mean_demand)
    if case.makes_patterns or len(origins) * len(case.patterns) > 20 * MOST_ENTRIES:
        return None
    tonnes = problem.mean_demand[origins, destinations]
    share = _share_per_train(problem, origins, destinations)
    tonne_km = tonnes * case.distance[origins, destinations]
    if not problem.shares_holds:
        share, alike = np.unique(share, axis=0, return_inverse=True)
        tonne_km = np.bincount(alike.ravel(), tonne_km).astype(np.float64)
    tariffs = np.array(sorted(set(case.tariff[problem.most_trains > 0].tolist())))  # np.unique would import numpy.ma
    entries = max(int(np.count_nonzero(share)), 1)
    count = min(len(tariffs), MOST_TIERS, 1 + int(MOST_ENTRIES * effort**0.5) // entries)
    if count < 2:
        return None
    tiers = tariffs[len(tariffs) - 1 - np.arange(count)[::-1] * len(tariffs) // count]
    tier_of = np.searchsorted(tiers, case.tariff).clip(max=len(tiers) - 1)
    mip = PlanMip(problem, [tier_of])
    programme = mip.programme
    if least_cost > 0:
        programme.set_coefficients(
            programme.add_rows(1 - 1e-9), np.arange(len(programme.cost)), programme.cost / least_cost
        )
    for tier in range(1, len(tiers)):
        running = programme.add_columns(np.zeros(len(case.patterns)))
        sums = programme.add_rows(np.zeros(len(running)), 0)
        programme.set_coefficients(sums, mip.trains, tier_of[mip.leaders] >= tier)
        programme.set_coefficients(sums, running, -1)
        paying = programme.add_columns(-(tiers[tier] - tiers[tier - 1]) * tonne_km, 1)
        taken = programme.add_rows(np.zeros(len(paying)))
        programme.set_coefficients(taken, paying, -1)
        programme.set_coefficients(taken[:, None], running, share)
        if problem.shares_holds:
            sections = np.arange(len(case.stations) - 1)[:, None]
            rows = programme.add_rows(np.zeros(sections.shape))
            size, holds = case.hold_t / case.hold_t.max(), tonnes / case.hold_t.max()
            programme.set_coefficients(rows, running, sections_run(case.patterns.stops).T * size * (1 + SLACK))
            programme.set_coefficients(rows, paying, -holds * ((origins <= sections) & (sections < destinations)))
    return Tiers(mip, float(tiers[0] * problem.tonne_km), effort)


def _share_per_train(problem: Problem, origins: Ints, destinations: Ints) -> Floats:
    """Pairs × patterns. Under daily-quota, one train may take all of a pair's freight."""
    stops = problem.case.patterns.stops.T
    serves: Floats = (stops[origins] & stops[destinations]).astype(np.float64)
    if problem.capacity == "daily-quota":
        return serves
    pair = origins, destinations
    quota = problem.demands.max(axis=0)[pair] / problem.needed[pair]
    # Rounding a tiny share up keeps the bound valid, where the solver would drop it.
    most: Floats = ((quota / problem.mean_demand[pair])[:, None] * problem.case.hold_t).clip(1e-6, 1)
    return serves * most
