"""Cases whose first plan is hard to find, or far from the best."""

import numpy as np
import pytest

import hsrbilevel as hb
from tests.reference.cases import by_rule, known_case, random_case
from tests.reference.quadratic import meets_constraints


def test_many_small_trains_in_the_well_paid_period_beat_one_large_one():
    case = hb.Case(
        stations=hb.Stations(["A", "B"], [0, 100], "any", 1000),
        periods=hb.Periods(["cheap", "dear"], "", "any", 500, [1, 10], 8),
        patterns=hb.Patterns(["large", "small"], [[1, 1], [1, 1]], [1000, 100], 0, [1000, 5]),
        protection=[hb.Protection("any", "any", 1, 1)],
        services=[hb.ServiceTerms("dear", "large", max_trains=0)],
        demand={("A", "B"): 900},
        arc_capacity_kg=np.full((2, 2), 1000),
        train_capacity_t=100,
        **dict.fromkeys(["unit_cost", "alpha", "beta", "gamma"], 1),
    )
    result = hb.solve(case)
    assert (result.status, result.trains) == ("optimal", 180)
    assert result.profit == pytest.approx(900 * 100 * 10 - 180 * 100)


@pytest.mark.long
def test_no_block_of_trains_improves_a_large_fleet():
    case = random_case(56, 6, 4, 4, 150)
    result = hb.solve(case)
    services = np.eye(case.tariff.size, dtype=int).reshape(-1, *case.shape)
    steps = [one - other for one in (0, *services) for other in (0, *services) if one is not other]
    nearby = [result.plan.trains + block * step for block in (1, 4, 16, 64) for step in steps]
    feasible = [plan for plan in nearby if meets_constraints(case, plan, "daily-quota")]
    assert hb.profits(case, feasible).max() <= result.profit + 1e-4 * result.revenue


def test_made_patterns_take_turns_at_stations_that_allow_few_stops():
    case = by_rule(known_case("beijing-shanghai"))
    stations, max_stops = case.stations, np.where(case.pattern_rule.always_stop, 160, 3)
    case = case.replace(stations=hb.Stations(stations.names, stations.km, stations.classes, max_stops))
    plan = hb.check(case, capacity="shared-hold").plan
    assert meets_constraints(case.replace(patterns=plan.patterns), plan.trains, "shared-hold")


def test_robust_tells_of_freight_that_it_leaves_out(tmp_path):
    (tmp_path / "days.csv").write_text("scenario,origin,destination,tonnes\nx,A,E,50\nx,A,Elsewhere,900\ny,A,E,60\n")
    result = hb.solve_robust(known_case("tiny"), tmp_path / "days.csv", ignore_unknown=True)
    assert any("Scenario x" in warning and "900 t" in warning for warning in result.warnings)


@pytest.mark.parametrize("scale", [40, 950])
def test_a_large_fleet_ends_at_the_proof(scale):
    """With room for every train in the best paid period, the cheapest plan is the best."""
    tiny = known_case("tiny")
    stations, periods = tiny.stations, tiny.periods
    case = tiny.replace(
        stations=hb.Stations(stations.names, stations.km, stations.classes, 20_000),
        periods=hb.Periods(periods.ids, "", periods.levels, 6000, periods.tariff, periods.travel_protection),
        demand=tiny.demand * scale,
        quota_pct=None,
        services=(),
    )
    result = hb.solve(case)
    assert (result.status, result.stop_reason) == ("optimal", "bound-reached")
    assert result.revenue == pytest.approx(periods.tariff.max() * (case.demand * case.distance).sum())
    assert result.history.height < 5
