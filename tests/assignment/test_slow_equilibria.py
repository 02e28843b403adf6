"""Many pairs on a few trains, where sweeps alone take thousands of steps."""

import numpy as np
import pytest

import hsrbilevel as hb
from tests.reference.cases import crowded_line
from tests.reference.quadratic import qp_profit


def assert_converged_soon(result, plan):
    assert result.equilibrium.converged
    assert result.equilibrium.relative_gap <= 1e-10
    assert result.equilibrium.iterations < 1000
    trains = dict(zip(result.case.periods.ids, plan[:, 0], strict=True))
    fullest = max(
        tonnes / trains[period] for period, tonnes in zip(result.arcs["period"], result.arcs["tonnes"], strict=True)
    )
    assert fullest == pytest.approx(result.case.train_capacity_t, rel=1e-8)


@pytest.mark.parametrize("arc_capacity_kg", [70, 70_000])
def test_sixty_stations_with_nearly_full_holds(arc_capacity_kg):
    case, plan = crowded_line(arc_capacity_kg=arc_capacity_kg)
    assert (plan.sum(), np.count_nonzero(plan)) == (58, 11)
    assert_converged_soon(hb.evaluate(case, plan), plan)


@pytest.mark.parametrize(("alpha", "gamma"), [(0.8, 0.8), (0, 0.8), (0, 0)])
def test_full_holds_agree_with_a_qp_solver(alpha, gamma):
    case, plan = crowded_line(stations=18, seed=1)[0], np.zeros((18, 1), dtype=int)
    plan[[0, 1, 3, 4]] = 2  # one period of each level
    busiest = max(case.demand[:cut, cut:].sum() for cut in range(1, 18))
    case = case.replace(alpha=alpha, gamma=gamma, train_capacity_t=1.002 * busiest / plan.sum())
    result = hb.evaluate(case, plan)
    profit, revenue = qp_profit(case, plan, "shared-hold")
    assert [result.profit, *hb.profits(case, plan[None])] == pytest.approx([profit] * 2, abs=1e-6 * revenue)
    assert_converged_soon(result, plan)
