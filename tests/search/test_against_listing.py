"""Seeded random small cases, against listing every plan and valuing it with a general QP solver."""

from functools import cache
from itertools import combinations

import numpy as np
import pytest

import hsrbilevel as hb
from hsrbilevel.search import parameters
from hsrbilevel.search.state import SearchState
from tests.reference.cases import RULES, random_case
from tests.reference.quadratic import best_by_listing, meets_constraints, qp_profit


@cache
def optimum(seed, capacity):
    return best_by_listing([random_case(seed)], capacity)


@pytest.fixture(params=["listing", "annealing"])
def lists(request, monkeypatch):
    """Small cases are listed, so the search for large ones has to be forced on them."""
    if request.param == "annealing":
        monkeypatch.setattr(parameters, "DEFAULT", parameters.SearchParameters(most_enumerated_plans=0))
    return request.param == "listing"


@pytest.fixture(autouse=True)
def raw_bounds(monkeypatch):
    """Every bound as it was proved. A result's own is no test: a wrong one is dropped."""
    bounds, tighten = [], SearchState.tighten_upper_bound
    monkeypatch.setattr(
        SearchState, "tighten_upper_bound", lambda state, bound: bounds.append((state, bound)) or tighten(state, bound)
    )
    return lambda: [bound for state, bound in bounds if state is bounds[0][0]]


def assert_is_best(result, best, proven, bounds):
    if best is None:
        assert (result.status, result.plan) == ("infeasible", None)
        assert result.violations
        return
    error = 1e-6 * result.revenue
    assert result.profit == pytest.approx(best, abs=error)
    assert min(bounds) >= best - error
    assert result.status == "optimal" or not proven


@pytest.mark.parametrize("capacity", RULES)
@pytest.mark.parametrize("seed", range(14))
def test_solve_finds_the_optimum(seed, capacity, lists, raw_bounds):
    case = random_case(seed)
    result = hb.solve(case, capacity=capacity, threads=1)
    assert_is_best(result, optimum(seed, capacity), lists, raw_bounds())
    assert result.plan is None or meets_constraints(case, result.plan.trains, capacity)
    assert hb.check(case, capacity=capacity).status == ("infeasible" if result.plan is None else "feasible")


@cache
def robust_problem(seed, capacity):
    case, random = random_case(seed, stations=4), np.random.default_rng(seed)
    scenarios = {f"s{at}": case.demand * random.lognormal(-0.1, 0.25, case.demand.shape) for at in range(2 + seed % 3)}
    cases = [case.with_demand(demand) for demand in scenarios.values()]
    return case, scenarios, cases, best_by_listing(cases, capacity), best_by_listing(cases[:1], capacity)


@pytest.mark.parametrize("capacity", RULES)
@pytest.mark.parametrize("seed", range(1, 5))
def test_robust_finds_the_best_mean(seed, capacity, lists, raw_bounds):
    case, scenarios, cases, best, alone = robust_problem(seed, capacity)
    result = hb.solve_robust(case, scenarios, capacity=capacity, threads=1)
    assert_is_best(result, best, lists, raw_bounds())
    if best is not None:
        profits = [qp_profit(each, result.plan.trains, capacity)[0] for each in cases]
        assert result.scenarios["scenario"].tolist() == list(scenarios)
        assert result.scenarios["profit"] == pytest.approx(profits, abs=2e-6 * result.revenue)
        assert result.scenarios["given_up"][0] == pytest.approx(alone - profits[0], abs=4e-6 * result.revenue)


@pytest.mark.parametrize("capacity", RULES)
@pytest.mark.parametrize("seed", range(5))
def test_made_patterns_reach_the_optimum_over_all_that_the_rule_allows(seed, capacity, monkeypatch, raw_bounds):
    base = random_case(seed, stations=4, periods=2, terms=False)
    rule = hb.PatternRule([True, False, False, True], 9000, 500, 2500, 300)
    stops = [[at in (0, 3, *extra) for at in range(4)] for size in range(3) for extra in combinations((1, 2), size)]
    every_pattern = base.replace(patterns=rule.priced(np.array(stops)))
    monkeypatch.setattr("hsrbilevel.data.parts.MOST_OPTIONAL_STOPS_LISTED", 1)
    case = base.replace(pattern_rule=rule)
    assert case.makes_patterns
    result = hb.solve(case, capacity=capacity, threads=1)
    assert_is_best(result, best_by_listing([every_pattern], capacity), False, raw_bounds())
    if result.plan is not None:
        assert hb.evaluate(case, result.plan, capacity=capacity).profit == pytest.approx(result.profit)
