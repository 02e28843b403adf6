"""Against values that general QP solvers gave."""

import numpy as np
import pytest

import hsrbilevel as hb
from tests.reference.cases import EXPECTED, known_case, known_plan

EVALUATIONS = [
    pytest.param(each, id="-".join(each[key] for key in ("case", "plan", "capacity", "formulation")))
    for each in EXPECTED["evaluations"]
]
DAILY = [each for each in EVALUATIONS if each.values[0]["capacity"] == "daily-quota"]


def evaluated(known, **options):
    case = known_case(known["case"])
    plan = known_plan(case, known["plan"])
    return hb.evaluate(case, plan, capacity=known["capacity"], formulation=known["formulation"], **options)


@pytest.mark.parametrize("known", EVALUATIONS)
def test_exact_equilibrium(known):
    result = evaluated(known)
    assert result.profit == pytest.approx(known["profit"], abs=1e-7 * known["revenue"])
    assert result.cost == known["cost"]
    assert result.equilibrium.converged
    assert result.equilibrium.relative_gap <= 1e-10
    assert result.equilibrium.beckmann == pytest.approx(known["beckmann"], rel=1e-8)
    assert sorted({each.constraint for each in result.violations}) == known["breaks"]
    assert result.status == ("infeasible" if known["breaks"] else "feasible")


@pytest.mark.parametrize("known", [each for each in EVALUATIONS if each.values[0]["formulation"] == "consistent"])
def test_profits(known):
    case = known_case(known["case"])
    profits = hb.profits(case, known_plan(case, known["plan"]).trains[None], capacity=known["capacity"])
    assert profits == pytest.approx([known["profit"]], abs=1e-6 * known["revenue"])


@pytest.mark.parametrize("known", DAILY)
def test_frank_wolfe_at_the_papers_tolerance(known):
    result = evaluated(known, assignment="frank-wolfe")
    assert result.equilibrium.converged
    assert result.profit == pytest.approx(known["profit"], abs=0.005 * known["revenue"])


@pytest.mark.long
@pytest.mark.parametrize("known", DAILY)
def test_frank_wolfe_tends_to_the_equilibrium(known):
    iterations = 5_000 if "guangzhou" in known["case"] else 30_000
    result = evaluated(known, assignment="frank-wolfe", tolerance=0, max_iterations=iterations)
    brief = evaluated(known, assignment="frank-wolfe", tolerance=0, max_iterations=iterations // 100)
    assert result.profit == pytest.approx(known["profit"], abs=5e-5 * known["revenue"])
    # The Beckmann sum closes in on its minimum from above.
    excess, early = (each.equilibrium.beckmann - known["beckmann"] for each in (result, brief))
    assert -0.001 <= excess <= early / 10 + 0.001


def test_the_best_plan_overloads_a_quota_about_threefold():
    case = known_case("beijing-xian")
    plan = known_plan(case, "beijing-xian.best-daily-quota")
    result = hb.evaluate(case, plan)
    assert {each.kind for each in result.overloads} == {"quota"}
    assert "Handan East → Xi'an North, whose quota is 1.70 t" in result.overloads[0].message
    assert not hb.evaluate(case, plan, capacity="train-quota").overloads
    # Every pattern runs the whole 1,216 km.
    assert result.load_factor == pytest.approx((case.demand * case.distance).sum() / (25 * 141.6 * 1216))
    dearer = case.periods.tariff * result.break_even
    periods = case.periods
    scaled = hb.Periods(
        periods.ids, periods.starts, periods.levels, periods.max_trains, dearer, periods.travel_protection, periods.open
    )
    assert hb.evaluate(case.replace(periods=scaled), plan).profit == pytest.approx(0, abs=0.1)
    assert np.isfinite(result.convergence["relative_gap"]).all()
