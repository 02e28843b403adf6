"""Drive `hb.profits` from another optimiser: here an evolution strategy that starts from any feasible plan."""

import argparse

import numpy as np

import hsrbilevel as hb


def keeps_constraints(case: hb.Case, plans: np.ndarray) -> np.ndarray:
    """Which plans keep the limits on trains, and any quotas. `hb.profits` leaves that to its caller."""
    stops, by_pattern = case.patterns.stops, plans.sum(axis=1)
    keeps = (
        ((case.min_trains <= plans) & (plans <= case.max_trains)).all(axis=(1, 2))
        & (plans.sum(axis=2) <= case.period_limit).all(axis=1)
        & (by_pattern @ stops <= case.stations.max_stops).all(axis=1)
    )
    if case.quota_pct is None:
        return keeps
    hold_by_pair = np.einsum("ng,gi,gj->nij", by_pattern * case.hold_t, stops, stops, optimize=True)
    return keeps & (case.demand <= case.quota_pct / 100 * hold_by_pair * (1 + 1e-9)).all(axis=(1, 2))


def mutants(plan: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Copies of the plan, each with up to three trains dropped, added, or given another period or pattern."""
    plans, each = np.tile(plan, (count, 1, 1)), np.arange(count)
    services = np.argwhere(plan if plan.any() else plan == 0)
    for _ in range(3):
        old = random.choice(services, count)
        new = np.where(random.random(old.shape) < 0.5, old, random.integers(plan.shape, size=old.shape))
        plans[each, *old.T] -= random.random(count) < 0.8
        plans[each, *new.T] += random.random(count) < 0.8
    return plans


def improve(case: hb.Case, plan: np.ndarray, rounds: int, seed: int) -> np.ndarray:
    random = np.random.default_rng(seed)
    for _ in range(rounds):
        plans = mutants(plan, 200, random)
        plans = np.unique([plan, *plans[keeps_constraints(case, plans)]], axis=0)
        plan = plans[np.nanargmax(hb.profits(case, plans))]
    return plan


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", default="beijing-xian-timed")
    parser.add_argument("--rounds", type=int, default=10)
    args = parser.parse_args()
    case = hb.load_case(args.case)
    if case.makes_patterns:
        raise SystemExit("This example needs a case whose patterns are listed.")
    first = hb.check(case)
    if first.plan is None:
        raise SystemExit(f"There is no plan to start from: the case is {first.status}.")
    best = hb.evaluate(case, improve(case, first.plan.trains, args.rounds, seed=0))
    print(f"Start: {first.profit:.2f} with {first.trains} trains")
    print(f"End: {best.profit:.2f} with {best.trains} trains, {best.status}")
