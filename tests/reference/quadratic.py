"""The equilibrium as a general quadratic programme, for Clarabel; and the best plan, by listing every one."""

from itertools import product

import clarabel
import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from tests.reference.network import build_network
from tests.reference.stored import stored


def qp_profit(case, trains, capacity="daily-quota", formulation="consistent"):
    """Profit and revenue, or None if the freight cannot be carried."""
    network = build_network(case, trains, formulation)
    if not network.serves_all:
        return None
    if not network.paths:
        return -network.cost, 0.0
    count, uses = len(network.paths), network.uses
    carries = sparse.csr_array((np.ones(count), (network.pair_of, np.arange(count))))
    limits, most = -sparse.eye_array(count), np.zeros(count)
    space = trains * case.hold_t
    if capacity == "train-quota":
        quotas = [space[p, g] * case.quota_pct[i, j] / 100 for p, g, i, j in network.paths]
        limits, most = sparse.vstack([limits, sparse.eye_array(count)]), np.append(most, quotas)
    if capacity == "shared-hold":
        travelling = [at for at, arc in enumerate(network.arcs) if arc[2] == "travelling"]
        limits = sparse.vstack([limits, uses[travelling]])
        most = np.append(most, [space[network.arcs[at][:2]] for at in travelling])
    if capacity != "daily-quota" and linprog(np.zeros(count), limits, most, carries, network.demand).status != 0:
        return None
    # What all of a pair's paths cost alike decides nothing, and would only blur the solver's tolerance.
    linear = uses.T @ network.free
    least = np.full(len(network.demand), np.inf)
    np.minimum.at(least, network.pair_of, linear)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-12
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix(sparse.triu(uses.T @ sparse.diags_array(network.slope) @ uses)),
        linear - least[network.pair_of],
        sparse.csc_matrix(sparse.vstack([carries, limits])),
        np.append(network.demand, most),
        [clarabel.ZeroConeT(len(network.demand)), clarabel.NonnegativeConeT(len(most))],
        settings,
    ).solve()
    assert str(solution.status) in ("Solved", "AlmostSolved")
    revenue = float(network.earns @ solution.x)
    return revenue - network.cost, revenue


def meets_constraints(case, trains, capacity):
    """Eq. (11) to (13) and the services' terms, one by one."""
    stops, fleet = case.patterns.stops, trains.sum(axis=0)
    if (trains.sum(axis=1) > case.periods.max_trains * case.periods.open).any():
        return False
    if (fleet @ stops > case.stations.max_stops).any():
        return False
    if (trains < case.min_trains).any() or (trains > case.max_trains).any():
        return False
    for origin, destination in np.argwhere(case.demand):
        space = (fleet * case.hold_t)[stops[:, origin] & stops[:, destination]].sum()
        share = 1 if capacity == "shared-hold" else case.quota_pct[origin, destination] / 100
        if case.demand[origin, destination] > share * space * (1 + 1e-9):
            return False
    return True


def every_plan(case):
    rows = [
        [row for row in product(range(limit + 1), repeat=len(case.patterns)) if sum(row) <= limit]
        for limit in case.period_limit
    ]
    return (np.array(plan) for plan in product(*rows))


@stored
def best_by_listing(cases, capacity):
    """The highest mean profit over the cases of a plan that is feasible in all, or None."""
    best, first = None, cases[0]
    tonne_km = np.mean([(case.demand * case.distance).sum() for case in cases])
    plans = [plan for plan in every_plan(first) if all(meets_constraints(case, plan, capacity) for case in cases)]
    ceilings = [first.tariff[plan > 0].max(initial=0) * tonne_km - (plan * first.train_cost).sum() for plan in plans]
    for at in np.argsort(ceilings)[::-1]:
        if best is not None and ceilings[at] <= best:
            break
        values = [qp_profit(case, plans[at], capacity) for case in cases]
        if None not in values:
            profit = np.mean([value[0] for value in values])
            best = profit if best is None else max(best, profit)
    return best
