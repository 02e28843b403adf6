"""Patterns made by rule under shared-hold: the fewest stops, the bound on them, and proofs that none fit."""

import json
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pytest
from scipy.optimize import linprog

import hsrbilevel as hb
from hsrbilevel._core import stops as kernel
from hsrbilevel.common.workers import Workers
from hsrbilevel.models.untimed.made import column_bound
from hsrbilevel.models.untimed.made.fleet import fleet_of
from hsrbilevel.models.untimed.problem import Problem
from tests.reference.cases import DATA, by_rule, known_case, random_case
from tests.reference.quadratic import meets_constraints, qp_profit
from tests.reference.stored import stored
from tests.reference.timed_cases import seeds

LINES = {each["case"]: each for each in json.loads((DATA / "lines.json").read_text())}


def with_max_stops(case, most):
    stations, max_stops = case.stations, np.where(case.pattern_rule.always_stop, 160, most)
    return case.replace(stations=hb.Stations(stations.names, stations.km, stations.classes, max_stops))


def best_load(stops, value, size):
    pairs = list(combinations(np.flatnonzero(stops), 2))
    crosses = [[origin <= section < destination for origin, destination in pairs] for section in range(len(stops) - 1)]
    limits = [(0, size[pair]) for pair in pairs]
    return -linprog([-value[pair] for pair in pairs], crosses, np.ones(len(crosses)), bounds=limits).fun


@stored
def best_gain(value, size, stop_cost, always):
    every = [stops for stops in map(np.array, product([False, True], repeat=len(always))) if stops[always].all()]
    return max(best_load(stops, value, size) - stop_cost @ stops for stops in every)


@pytest.mark.parametrize("seed", seeds(8))
def test_the_best_train_is_that_of_trying_every_set_of_stops(seed):
    rng = np.random.default_rng(seed)
    value, size = np.triu(rng.normal(3, 4, (7, 7)), 1), rng.uniform(0, 1, (7, 7)) ** 2
    always, stop_cost = np.isin(np.arange(7), rng.choice(7, 2, replace=False)), rng.normal(1, 1, 7)
    expected = best_gain(value, size, stop_cost, always)
    arguments = value, size, stop_cost, always.astype(int), np.zeros((0, 7), int), -np.inf
    most, stops, carried, _ = kernel.best_trains(*arguments, 10**9, np.zeros(1, int))
    assert most == pytest.approx(expected)
    assert ((carried * value).sum(axis=(1, 2)) - stops @ stop_cost).max() == pytest.approx(expected)
    assert kernel.best_trains(*arguments, 10, np.zeros(1, int))[0] == np.inf


@stored
def best_by_rule(case):
    """Over every fleet of the rule's patterns, from the cheapest."""
    listed, top = (
        case.replace(patterns=case.pattern_rule.priced(np.array(every_pattern(case)))),
        case.periods.tariff.max(),
    )
    services = list(product(range(len(case.periods)), range(len(listed.patterns))))
    plans = []
    for count in range(1, case.period_limit.sum() + 1):
        for chosen in combinations_with_replacement(services, count):
            trains = np.zeros(listed.shape, dtype=int)
            np.add.at(trains, tuple(np.transpose(chosen)), 1)
            plans += [trains] * meets_constraints(listed, trains, "shared-hold")
    best = -np.inf
    for trains in sorted(plans, key=lambda trains: (trains * listed.train_cost).sum()):
        if top * (case.demand * case.distance).sum() - (trains * listed.train_cost).sum() <= best:
            break
        best = max(best, (qp_profit(listed, trains, "shared-hold") or [-np.inf])[0])
    return best if np.isfinite(best) else None


def every_pattern(case):
    always = case.pattern_rule.always_stop
    return [stops for stops in product([False, True], repeat=len(always)) if np.array(stops)[always].all()]


@pytest.mark.parametrize("seed", seeds(12))
def test_the_plan_is_the_best_and_the_bound_never_below_it(seed, monkeypatch):
    monkeypatch.setattr("hsrbilevel.data.parts.MOST_OPTIONAL_STOPS_LISTED", 1)
    rng, case = np.random.default_rng(seed), random_case(seed, periods=2, terms=False)
    periods, crossing = case.periods, max(case.demand[: at + 1, at + 1 :].sum() for at in range(4))
    case = case.replace(
        pattern_rule=hb.PatternRule(np.isin(np.arange(5), [seed % 2, 4]), rng.choice([500, 9000]), 0, 2500),
        periods=hb.Periods(
            periods.ids, "", periods.levels, [2, 1], [4, rng.choice([4, 3.8])], periods.travel_protection
        ),
        demand=case.demand * rng.uniform(150, 290) / crossing,
        quota_pct=None,
    )
    case = with_max_stops(case, rng.choice([2, 3, 3], 5))
    best, result = best_by_rule(case), hb.solve(case, threads=1)
    if best is None:
        assert result.status == "infeasible"
        return
    assert result.profit == pytest.approx(best, abs=1e-6 * result.revenue)
    top_revenue, fleet = 4 * (case.demand * case.distance).sum(), fleet_of(Problem.of(case, "shared-hold"))
    with Workers(1) as workers:
        # From a poor plan, so that the bound owes nothing to the best one.
        least = column_bound.least_loss(fleet, np.ones((3, 5), dtype=bool), top_revenue, 1e9, workers)
        assert not column_bound.cannot_fit(fleet, workers)
    assert fleet.least_trains * fleet.train_cost < least <= top_revenue - best + 1e-7 * top_revenue


@pytest.mark.long
@pytest.mark.parametrize("name", ["line-16", "line-20", "line-16-busy"])
def test_the_best_known_plan_is_reached(name):
    case = known_case(name)
    result = hb.solve(case)
    assert result.profit >= LINES[name]["profit"] - 0.02
    assert meets_constraints(case.replace(patterns=result.plan.patterns), result.plan.trains, "shared-hold")


@pytest.mark.long
def test_more_effort_proves_all_but_two_stops():
    result = hb.solve(known_case("line-16"), effort=3)
    assert LINES["line-16"]["profit"] - 0.02 <= result.bound <= LINES["line-16"]["profit"] + 2 * 4000 + 1


@pytest.mark.many
def test_one_seed_gives_one_result_at_any_thread_count():
    results = [hb.solve(known_case("line-16-busy"), effort=0.03, threads=threads) for threads in (1, 3)]
    assert results[0] == results[1]


def test_one_stop_at_each_station_is_proven_too_few():
    result = hb.solve(with_max_stops(by_rule(known_case("beijing-shanghai")), 1), capacity="shared-hold")
    assert (result.status, [each.constraint for each in result.violations]) == ("infeasible", ["station", "hold"])
    assert "at most 1 train can stop at any of them" in result.violations[0].message


def test_two_stops_at_each_station_give_a_plan_or_a_proof():
    case = with_max_stops(by_rule(known_case("beijing-shanghai")), 2)
    result = hb.check(case, capacity="shared-hold")
    assert result.status == "feasible"
    assert qp_profit(case.replace(patterns=result.plan.patterns), result.plan.trains, "shared-hold") is not None


def test_pairs_that_need_a_train_each_are_proven_too_many(monkeypatch):
    """Two trains stop at each of four stations, and share 6 pairs, of which 4 fill a hold as they cross the middle."""
    monkeypatch.setattr("hsrbilevel.data.parts.MOST_OPTIONAL_STOPS_LISTED", 1)
    case, demand = random_case(0, stations=6, trains_a_period=4, terms=False), np.zeros((6, 6))
    demand[1:3, 3:5], demand[1, 2], demand[3, 4] = 99, 1, 1
    case = case.replace(pattern_rule=hb.PatternRule(np.arange(6) % 5 == 0, 100), demand=demand, quota_pct=None)
    assert hb.check(with_max_stops(case, 2)).status == "infeasible"
    assert hb.check(with_max_stops(case, 3)).status == "feasible"


def test_ctrl_c_while_a_packed_plan_is_confirmed_ends_the_run(monkeypatch):
    case, is_feasible, packed = known_case("line-16"), Problem.is_feasible, []

    def interrupted(problem, plan, workers):
        if packed:
            workers.stop("interrupted")
        return is_feasible(problem, plan, workers)

    monkeypatch.setattr(Problem, "is_feasible", interrupted)
    with pytest.raises(hb.Interrupted) as caught:
        hb.solve(case, effort=0.01, callback=lambda progress: packed.extend([1] * (progress.done > 0)))
    assert caught.value.result.status == "feasible"
