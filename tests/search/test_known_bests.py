"""The default search, against the best profits known."""

import numpy as np
import pytest

import hsrbilevel as hb
from tests.reference.cases import EXPECTED, RULES, best_known, by_rule, known_case, known_plan
from tests.reference.quadratic import meets_constraints


@pytest.mark.parametrize("capacity", RULES)
def test_tiny_is_proven_optimal(capacity):
    result = hb.solve(known_case("tiny"), capacity=capacity)
    assert (result.status, result.stop_reason) == ("optimal", "listed")
    assert [result.profit, result.bound] == pytest.approx([best_known("tiny", capacity)] * 2, abs=0.02)


def test_three_trains_are_proven_optimal_under_shared_hold():
    result = hb.solve(known_case("beijing-xian"), capacity="shared-hold")
    assert (result.status, result.trains) == ("optimal", 3)
    assert result.profit == pytest.approx(best_known("beijing-xian", "shared-hold"), abs=0.02)


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "capacity"), [("beijing-xian", RULES[0]), ("beijing-xian-light", RULES[0]), ("beijing-xian", RULES[1])]
)
def test_the_best_known_plan_is_reached(name, capacity):
    case = known_case(name)
    for seed in range(3):
        result = hb.solve(case, capacity=capacity, seed=seed)
        assert result.profit >= best_known(name, capacity) - 0.02
        assert meets_constraints(case, result.plan.trains, capacity)
        assert result.status == "feasible"
        assert 0 < result.gap <= 0.04


@pytest.mark.parametrize("variant", range(3))
def test_with_shifted_demand_a_longer_search_finds_no_more(variant):
    case = known_case("beijing-xian")
    case = case.with_demand(case.demand * np.random.default_rng(variant).lognormal(-0.15, 0.2, case.demand.shape))
    assert hb.solve(case).profit == pytest.approx(hb.solve(case, seed=1, effort=4).profit, abs=0.02)


@pytest.mark.long
def test_a_long_corridor_beats_the_reference_search():
    case = known_case("beijing-shanghai")
    result = hb.solve(case)
    assert result.profit >= best_known("beijing-shanghai") - 1e-4 * result.revenue
    assert meets_constraints(case, result.plan.trains, "daily-quota")


@pytest.mark.parametrize("record", EXPECTED["records"], ids=lambda record: record["case"])
def test_the_record_plans_are_feasible_and_worth_their_figure(record):
    case = known_case(record["case"])
    plan = known_plan(case, record["plan"])
    assert meets_constraints(case, plan.trains, record["capacity"])
    assert hb.evaluate(case, plan).profit == pytest.approx(record["profit"], abs=0.02)
    assert (
        hb.evaluate(case, plan).profit
        > hb.evaluate(case, known_plan(case, record["plan"].replace("record", "best"))).profit
    )


def test_made_patterns_carry_their_stops_and_keep_the_rule():
    case = by_rule(known_case("beijing-shanghai"))
    result = hb.solve(case, callback=lambda progress: progress.done > 0)
    plan = result.plan
    assert plan.patterns.stops[:, case.pattern_rule.always_stop].all()
    assert meets_constraints(case.replace(patterns=plan.patterns), plan.trains, "daily-quota")
    assert result.bound > best_known("beijing-shanghai")
    again = hb.solve(case, start=result.to_dict()["plan"], time_limit=0)
    assert again.profit == pytest.approx(result.profit, abs=1e-7 * result.revenue)


def test_the_papers_patterns_and_their_costs_follow_from_a_rule():
    case = known_case("beijing-xian")
    always = ~np.isin(np.arange(1, 11), [3, 4, 7, 8])
    made = case.replace(pattern_rule=hb.PatternRule(always, 80_000, 1_000, 3_000, 1_000)).patterns
    assert made.ids == case.patterns.ids
    for column in ("stops", "run_cost", "stop_cost"):
        assert np.array_equal(getattr(made, column), getattr(case.patterns, column))
