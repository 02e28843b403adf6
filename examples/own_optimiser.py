"""Drive `hb.profits` from another optimiser: here an evolution strategy that starts from any feasible plan."""

import argparse

import numpy as np

import hsrbilevel as hb


def keeps_constraints(case: hb.Case, plans: np.ndarray) -> np.ndarray:
    """Which plans keep the upper level's constraints under daily-quota. `hb.profits` leaves that to its caller."""
    stops, by_pattern = case.patterns.stops, plans.sum(axis=1)
    hold_by_pair = np.einsum("ng,gi,gj->nij", by_pattern * case.hold_t, stops, stops, optimize=True)
    return (
        ((case.min_trains <= plans) & (plans <= case.max_trains)).all(axis=(1, 2))
        & (plans.sum(axis=2) <= case.period_limit).all(axis=1)
        & (by_pattern @ stops <= case.stations.max_stops).all(axis=1)
        & (case.demand <= case.quota_pct / 100 * hold_by_pair * (1 + 1e-9)).all(axis=(1, 2))
    )


def mutants(plan: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Copies of the plan, each with up to two trains dropped and up to two added."""
    plans, each = np.tile(plan.ravel(), (count, 1)), np.arange(count)
    for _ in range(2):
        plans[each, random.choice(np.flatnonzero(plan), count)] -= random.random(count) < 0.6
        plans[each, random.integers(plan.size, size=count)] += random.random(count) < 0.6
    return plans.reshape(count, *plan.shape)


def improve(case: hb.Case, plan: np.ndarray, rounds: int, seed: int) -> np.ndarray:
    random = np.random.default_rng(seed)
    for _ in range(rounds):
        plans = mutants(plan, 500, random)
        plans = np.concatenate([plan[None], plans[keeps_constraints(case, plans)]])
        plan = plans[np.nanargmax(hb.profits(case, plans))]
    return plan


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", default="beijing-xian")
    parser.add_argument("--rounds", type=int, default=60)
    args = parser.parse_args()
    case = hb.load_case(args.case)
    first = hb.check(case)
    if first.plan is None:
        raise SystemExit(f"There is no plan to start from: the case is {first.status}.")
    best = hb.evaluate(case, improve(case, first.plan.trains, args.rounds, seed=0))
    print(f"Start: {first.profit:.2f} with {first.trains} trains")
    print(f"End: {best.profit:.2f} with {best.trains} trains, {best.status}")
