"""Plans that are solved together, one in each vector lane."""

import numpy as np
import pytest

import hsrbilevel as hb
from hsrbilevel._core import valuation
from hsrbilevel.models.untimed.assignment.corridor import corridor_of
from tests.reference.cases import in_other_units, known_case, known_plan, random_case, random_plan
from tests.reference.quadratic import qp_profit

NO_HALT = np.zeros(1, dtype=np.int64)
with_lanes = pytest.mark.skipif(valuation.BUNDLE == 1, reason="this build has no vectors, so bundles gain nothing")


def neighbours(plan, count, seed=0):
    """Each has one train more on two services."""
    random, plans = np.random.default_rng(seed), np.repeat(plan[None], count, axis=0)
    for each in plans:
        each.flat[random.integers(plan.size, size=2)] += 1
    return plans


def bundled(case, plans, halt=NO_HALT):
    return valuation.bundled_profits(corridor_of(case, "daily-quota"), plans, 1e-6, halt)


@pytest.fixture(scope="module")
def line():
    case = known_case("beijing-xian")
    return case, known_plan(case, "beijing-xian.best-daily-quota").trains


@with_lanes
@pytest.mark.parametrize("seed", range(10))
def test_each_lane_agrees_with_the_quadratic_programme(seed):
    case = random_case(seed, stations=6 + seed % 5, periods=3, patterns=3 + seed % 4)
    plans = neighbours(random_plan(case, seed), 8, seed)
    profits = bundled(case, plans)
    solved = np.flatnonzero(~np.isnan(profits))
    assert len(solved)
    for at in solved:
        profit, revenue = qp_profit(case, plans[at])
        assert profits[at] == pytest.approx(profit, abs=1e-6 * revenue)


@with_lanes
@pytest.mark.parametrize(("money", "mass"), [(1e-3, 1e3), (1e3, 1e-3)])
def test_units_do_not_matter(line, money, mass):
    case, plans = line[0], neighbours(line[1], 8)
    expected = money * bundled(case, plans)
    assert bundled(in_other_units(case, money, mass), plans) == pytest.approx(expected, rel=1e-5)


def test_plans_that_carry_nothing_leave_their_neighbours_alone(line):
    case, plans = line[0], neighbours(line[1], 19)
    plans[2] = 0
    plans[9, :, case.patterns.stops.all(axis=1)] = 0
    together = hb.profits(case, plans)
    assert np.isnan(together[2])
    for plan, profit in zip(plans, together, strict=True):
        expected, revenue = qp_profit(case, plan) or (np.nan, 1)
        assert profit == pytest.approx(expected, abs=1e-6 * revenue, nan_ok=True)


def test_threads_do_not_change_a_bit(line):
    case, plans = line[0], neighbours(line[1], 45)
    alone = hb.profits(case, plans, threads=1)
    assert all(np.array_equal(hb.profits(case, plans, threads=threads), alone) for threads in (2, 3, 7))


def test_a_halt_leaves_every_plan_unsolved(line):
    assert np.isnan(bundled(line[0], neighbours(line[1], 8), np.ones(1, dtype=np.int64))).all()
