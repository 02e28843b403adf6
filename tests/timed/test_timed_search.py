"""The timed search and its bound, against known bests and against valuing every plan."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import hsrbilevel as hb
from hsrbilevel.common.workers import Workers
from hsrbilevel.models.timed.model import TimedModel
from hsrbilevel.search import parameters
from tests.reference import timed as reference
from tests.reference.cases import known_plan
from tests.reference.quadratic import every_plan
from tests.reference.timed_cases import TIMED, random_timed_case, seeds, timed_case

BEST = {each["case"]: each for each in TIMED["best"]}


@pytest.fixture
def never_lists(monkeypatch):
    monkeypatch.setattr(parameters, "DEFAULT", parameters.SearchParameters(most_enumerated_plans=0))


def feasible_plans(case):
    plans = np.array(list(every_plan(case)))
    kept = ((plans >= case.min_trains) & (plans <= case.max_trains)).all(axis=(1, 2))
    return plans[kept & (plans.sum(axis=1) @ case.patterns.stops <= case.stations.max_stops).all(axis=1)]


def best_of_all(cases):
    """By `hb.profits`, which has tests of its own. None if no plan has paths."""
    plans = feasible_plans(cases[0])
    profits = np.mean([hb.profits(case, plans, threads=1) for case in cases], axis=0)
    return None if np.isnan(profits).all() else np.nanmax(profits)


@cache
def small_case(seed):
    case = random_timed_case(seed, stations=4, periods=2, passenger_trains=10)
    return case, best_of_all([case])


def raw_bound(case):
    with Workers(1) as workers:
        return TimedModel(case).first_plan(workers).bound


@pytest.mark.parametrize("seed", seeds(20))
def test_listing_proves_the_optimum_and_the_bound_is_never_below_it(seed):
    case, best = small_case(seed)
    result = hb.solve(case, threads=1)
    if best is None:
        assert (result.status, hb.check(case).status) == ("infeasible", "infeasible")
        assert result.violations
        return
    error = 2e-6 * result.revenue + 1e-6
    assert (result.status, result.profit) == ("optimal", pytest.approx(best, abs=error))
    assert raw_bound(case) >= best - error


@pytest.mark.usefixtures("never_lists")
@pytest.mark.parametrize("seed", seeds(20))
def test_the_search_finds_the_optimum_of_small_cases(seed):
    case, best = small_case(seed)
    result = hb.solve(case, threads=1)
    assert result.profit == (None if best is None else pytest.approx(best, abs=1e-4 * result.revenue + 1e-6))


@pytest.mark.parametrize("seed", seeds(6))
def test_made_patterns_reach_the_optimum_over_all_that_the_rule_allows(seed, monkeypatch):
    base = random_timed_case(seed, stations=4, periods=2, passenger_trains=10).replace(services=())
    rule = hb.PatternRule([True, False, True, False] if seed % 2 else [False, True, False, True], 6000, 500, 1500, 300)
    best = best_of_all([base.replace(pattern_rule=rule)])
    monkeypatch.setattr("hsrbilevel.data.parts.MOST_OPTIONAL_STOPS_LISTED", 1)
    case = base.replace(pattern_rule=rule)
    result = hb.solve(case, threads=1)
    assert case.makes_patterns and result.profit == pytest.approx(best, abs=1e-4 * result.revenue + 1e-6)
    assert raw_bound(case) >= best - 2e-6 * result.revenue


@pytest.mark.parametrize("lists", [True, False])
@pytest.mark.parametrize("seed", [0, 2, 5])
def test_a_robust_plan_has_the_best_mean(seed, lists, request):
    if not lists:
        request.getfixturevalue("never_lists")
    case = small_case(seed)[0]
    days = {"quiet": case.demand / 3, "busy": case.demand * 2, "other": case.demand[::-1, ::-1].T}
    cases = [case.with_demand(demand) for demand in days.values()]
    result = hb.solve_robust(case, days, threads=1)
    assert result.profit == pytest.approx(best_of_all(cases), abs=1e-4 * result.revenue)
    expected = [reference.qp_value(each, result.plan.trains)[0] for each in cases]
    assert result.scenarios["profit"] == pytest.approx(expected, abs=1e-6 * result.revenue)


@pytest.mark.long
@pytest.mark.parametrize("name", ["tiny-night", "beijing-xian-timed"])
def test_the_best_known_plan_is_reached(name):
    result = hb.solve(timed_case(name))
    assert result.profit >= BEST[name]["profit"] - 0.02
    assert result.status == ("optimal" if BEST[name]["proven"] else "feasible")


@pytest.mark.parametrize("name", BEST)
def test_the_bound_is_above_the_best_known_plan(name):
    assert BEST[name]["profit"] < raw_bound(timed_case(name)) < 2 * BEST[name]["profit"]


def test_trains_that_cannot_pay_are_proven_not_to():
    case = timed_case("beijing-xian-timed")
    result = hb.solve(case.with_demand(case.demand / 100), effort=0.1)
    assert (result.status, result.trains, result.profit) == ("optimal", 0, result.profit_without_trains)


@pytest.mark.many
def test_one_seed_gives_one_result_at_any_thread_count():
    results = [hb.solve(timed_case("beijing-xian-timed"), effort=0.15, threads=threads) for threads in (1, 3)]
    assert results[0] == results[1]


@pytest.mark.many
def test_a_start_is_kept_or_repaired_and_a_stopped_run_has_a_plan():
    case = timed_case("beijing-xian-timed")
    kept = hb.solve(case, start=known_plan(case, "beijing-xian-timed.best"), time_limit=0)
    assert kept.profit == pytest.approx(BEST["beijing-xian-timed"]["profit"], abs=0.02)
    repaired = hb.solve(case, start=known_plan(case, "beijing-xian-timed.untimed-best"), effort=0.01)
    assert repaired.status == "feasible" and "repaired" in repaired.warnings[0]
    assert repaired.profit > repaired.profit_without_trains
    stopped = hb.solve(case, time_limit=0)
    assert (stopped.status, stopped.trains, stopped.stop_reason) == ("feasible", 0, "time-limit")


def test_ctrl_c_hands_over_the_best_plan():
    def press(progress):
        if progress.phase == "searching":
            raise KeyboardInterrupt

    with pytest.raises(hb.Interrupted) as caught:
        hb.solve(timed_case("beijing-xian-timed"), callback=press)
    assert caught.value.result.profit > caught.value.result.profit_without_trains


@pytest.mark.parametrize(("money", "mass"), [(1e-7, 1), (1e6, 1), (1, 1e-4), (1e3, 1e5)])
def test_no_result_depends_on_the_units(money, mass):
    case = timed_case("tiny-night").replace(services=())
    periods, patterns, products, by_tonne = case.periods, case.patterns, case.timing.products, money / mass
    terms = {
        name: getattr(products, name) for name in ("within_h", "due_by", "rival_speed_kmh", "rival_extra_h", "spread")
    }
    terms |= {name: getattr(products, name) * by_tonne for name in ("value_of_time", "surcharge", "rival_price")}
    trains = [replace(each, hold_t=each.hold_t and each.hold_t * mass) for each in case.timing.timetable]
    timing = {"products": hb.Products(products.names, products.share, **terms), "timetable": trains}
    scaled = case.replace(
        periods=hb.Periods(
            *(periods.ids, periods.starts, periods.levels, periods.max_trains),
            *(periods.tariff * by_tonne, periods.travel_protection * by_tonne),
        ),
        patterns=hb.Patterns(
            patterns.ids,
            patterns.stops,
            patterns.run_cost * money,
            patterns.stop_cost * money,
            patterns.capacity_t * mass,
        ),
        protection=[
            replace(each, departure=each.departure * by_tonne, stop=each.stop * by_tonne) for each in case.protection
        ],
        demand=case.demand * mass,
        arc_capacity_kg=case.arc_capacity_kg * mass,
        train_capacity_t=case.train_capacity_t * mass,
        timing=replace(case.timing, passenger_hold_t=case.timing.passenger_hold_t * mass, **timing),
    )
    plan = known_plan(case, "tiny-night.crowded").trains
    assert hb.profits(scaled, [plan]) / money == pytest.approx(hb.profits(case, [plan]), rel=1e-7)
    assert raw_bound(scaled) / money == pytest.approx(raw_bound(case))


def test_required_trains_without_paths_are_named():
    case = timed_case("beijing-xian-timed")
    too_late = hb.solve(case.replace(services=[hb.ServiceTerms("16", "2", min_trains=1)]))
    assert (too_late.status, too_late.violations[1].constraint) == ("infeasible", "path")
    together = hb.solve(case.replace(services=[hb.ServiceTerms("12", pattern, min_trains=1) for pattern in "1234"]))
    assert together.status == "unknown" and "has no path" in together.warnings[1]


def test_a_line_without_room_for_any_train_says_so():
    case = timed_case("beijing-xian-timed")
    result = hb.solve(case.replace(timing=replace(case.timing, headway_min=600)))
    assert result.trains == 0 and "No freight train that was tried can run" in result.warnings[0]
