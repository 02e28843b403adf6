"""Empty, unserved, exactly full and malformed."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import hsrbilevel as hb
from hsrbilevel import _core
from hsrbilevel._core import valuation
from hsrbilevel.models.untimed.assignment.corridor import corridor_of
from hsrbilevel.models.untimed.assignment.equilibrium import FAST, PAPER
from tests.reference.cases import RULES, known_case, known_plan

NO_HALT = np.zeros(1, dtype=np.int64)
WAYS = [{"assignment": "frank-wolfe"}, *({"capacity": rule} for rule in RULES)]


@pytest.fixture
def tiny():
    return known_case("tiny")


def plan_of(case, *services):
    plan = np.zeros(case.shape, dtype=int)
    for period, pattern, trains in services:
        plan[period, pattern] = trains
    return plan


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("services", [(), ((0, 0, 3),)], ids=["empty", "unserved"])
def test_freight_is_never_dropped(tiny, services, way):
    result = hb.evaluate(tiny, plan_of(tiny, *services), **way)
    assert (result.status, result.profit, result.flows.height) == ("infeasible", None, 0)
    assert any("A → B has" in each.message and "no train serves it" in each.message for each in result.violations)
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("services", "profit"), [((), 0), (((2, 0, 2),), -62_000)], ids=["empty", "two trains"])
def test_zero_demand(tiny, services, profit, way):
    result = hb.evaluate(tiny.with_demand(tiny.demand * 0), plan_of(tiny, *services), **way)
    assert (result.status, result.profit, result.equilibrium.converged) == ("feasible", profit, True)
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("way", WAYS)
def test_an_iteration_cap_is_not_convergence(way):
    case = known_case("beijing-xian")
    result = hb.evaluate(case, known_plan(case, "beijing-xian.every-slot"), max_iterations=2, **way)
    assert (result.equilibrium.converged, result.equilibrium.iterations) == (False, 2)
    assert "unconverged" in result.warnings[0]


@pytest.mark.parametrize(("excess", "fits"), [(0, True), (1e-12, True), (1e-7, False), (0.01, False)])
def test_holds_that_are_exactly_full(tiny, excess, fits):
    """Only the all-stop train serves B, so B's freight fills it, and A → E fills the express."""
    case = tiny.with_demand({("A", "E"): 141.6, ("A", "B"): 141.6, ("B", "E"): 141.6 * (1 + excess)})
    plan = plan_of(case, (2, 0, 1), (1, 2, 1))
    result, fast = hb.evaluate(case, plan, capacity="shared-hold"), hb.profits(case, plan[None], capacity="shared-hold")
    if fits:
        revenue = 141.6 * case.distance[0, -1] * (case.tariff[2, 0] + case.tariff[1, 2])
        assert [result.revenue, fast[0] + result.cost] == pytest.approx([revenue] * 2, rel=1e-6)
        assert result.equilibrium.converged
    else:
        assert result.profit is None
        assert np.isnan(fast[0])
        assert [each.constraint for each in result.violations] == ["hold"] * 3
        assert "The section B → C is" in result.violations[0].message


@pytest.mark.parametrize("excess", [1e-7, 0.1])
def test_a_section_can_be_short_although_the_trains_on_it_have_room(tiny, excess):
    case = tiny.with_demand({("B", "E"): 141.6 * (1 + excess)})
    plan = plan_of(case, (2, 0, 1), (1, 2, 1))
    result = hb.evaluate(case, plan, capacity="shared-hold")
    assert "pattern 3 is full" in result.violations[0].message
    assert np.isnan(hb.profits(case, plan[None], capacity="shared-hold")[0])


def test_quotas_that_are_exactly_full(tiny):
    tonnes = 3 * 141.6 * tiny.quota_pct[0, -1] / 100
    case = tiny.with_demand({("A", "E"): tonnes})
    result = hb.evaluate(case, plan_of(case, (1, 0, 1), (2, 0, 2)), capacity="train-quota")
    assert (result.status, result.equilibrium.converged) == ("feasible", True)
    assert result.flows["tonnes"] == pytest.approx([tonnes / 3, 2 * tonnes / 3])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"assignment": "frank-wolfe", "capacity": "shared-hold"}, "cannot keep to the limits"),
        ({"formulation": "literal", "capacity": "train-quota"}, "only for comparison"),
        ({"capacity": "none"}, "capacity must be"),
        ({"tolerance": float("nan")}, "tolerance must be"),
        ({"max_iterations": 0}, "max_iterations must be"),
    ],
)
def test_options_that_cannot_work_are_refused(tiny, options, words):
    with pytest.raises(hb.InputError, match=words):
        hb.evaluate(tiny, plan_of(tiny), **options)


@pytest.mark.parametrize(
    "plans",
    [
        np.zeros((2, 3, 5)),
        np.zeros((3, 4)),
        -np.ones((1, 3, 4)),
        np.full((1, 3, 4), 0.5),
        np.full((1, 3, 4), np.nan),
        np.full((1, 3, 4), 2**62),
        "plans",
    ],
)
def test_malformed_plans_are_refused(tiny, plans):
    with pytest.raises(hb.InputError):
        hb.profits(tiny, plans)


def test_no_plans_have_no_profits(tiny):
    assert hb.profits(tiny, np.zeros((0, *tiny.shape))).shape == (0,)


@pytest.mark.parametrize(
    "field",
    ["km", "demand", "crowding", "quota", "departure", "stop", "travel", "merged", "stops", "hold", "tariff", "cost"],
)
def test_the_kernels_check_every_array(tiny, field):
    corridor, plans = corridor_of(tiny, "daily-quota"), np.ones((1, *tiny.shape), dtype=np.int64)
    array = getattr(corridor, field)
    for wrong in (array[..., :-1].copy(), array.astype(np.float32), np.repeat(array, 2, axis=-1)[..., ::2]):
        with pytest.raises((ValueError, TypeError)):
            valuation.profits(corridor._replace(**{field: wrong}), plans, FAST, NO_HALT)


@pytest.mark.parametrize("method", [FAST._replace(most_iterations=20), PAPER._replace(most_iterations=20)])
@pytest.mark.parametrize("value", [np.nan, np.inf, -1.0])
def test_the_kernels_survive_numbers_that_a_case_would_refuse(tiny, value, method):
    corridor, plans = corridor_of(tiny, "daily-quota"), np.ones((1, *tiny.shape), dtype=np.int64)
    for field in ("demand", "crowding", "travel"):
        spoilt = corridor._replace(**{field: np.full_like(getattr(corridor, field), value)})
        assert valuation.profits(spoilt, plans, method, NO_HALT)[0].shape == (1, 1)
    with pytest.raises(ValueError, match="out of range"):
        valuation.profits(corridor._replace(merged=corridor.merged + 3), plans, method, NO_HALT)


@pytest.mark.parametrize("build", [*_core.USABLE_BUILDS, ""])
def test_the_environment_chooses_the_build(build):
    program = "from hsrbilevel import _core; print(_core.valuation.__spec__.name)"
    variables = os.environ | {"HSRBILEVEL_KERNELS": build}
    shown = subprocess.run([sys.executable, "-c", program], env=variables, capture_output=True, text=True, check=True)
    assert shown.stdout.strip() == f"hsrbilevel._core.valuation_{build or _core.USABLE_BUILDS[-1]}"
