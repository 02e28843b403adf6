"""Seeds, threads, starts, limits, callbacks and Ctrl-C."""

import gc
import json
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest

import hsrbilevel as hb
from hsrbilevel.models.untimed import annealing
from hsrbilevel.search import parameters
from hsrbilevel.search.state import SearchState
from tests.reference.cases import best_known, known_case, known_plan, random_case
from tests.reference.quadratic import meets_constraints, qp_profit

SMALL_GA = {"method": "ga", "population": 20, "generations": 5}


@pytest.fixture
def xian(monkeypatch):
    """With a search too short to find the best plan."""
    monkeypatch.setattr(parameters, "DEFAULT", parameters.SearchParameters(effort=0.02))
    return known_case("beijing-xian")


def solver_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("hsrbilevel")]


@pytest.mark.parametrize("options", [{}, {"capacity": "train-quota"}, SMALL_GA])
def test_one_seed_gives_one_result_at_any_thread_count(xian, options):
    results = [hb.solve(xian, seed=5, threads=threads, **options) for threads in (1, 2, 5)]
    assert results[0] == results[1] == results[2]
    assert hb.solve(xian, seed=6, **options).history != results[0].history


def test_one_thread_means_one_worker(xian):
    counts = []
    hb.solve(xian, threads=1, callback=lambda _: counts.append(len(solver_threads())))
    assert max(counts) == 1


@pytest.mark.parametrize("options", [{}, SMALL_GA])
def test_the_settings_repeat_the_run(xian, options):
    result = hb.solve(xian, seed=3, start=known_plan(xian, "beijing-xian.best-train-quota"), **options)
    assert hb.solve(xian, **json.loads(json.dumps(result.settings))) == result


@pytest.mark.parametrize("options", [{}, SMALL_GA, {"time_limit": 0}])
def test_the_result_is_never_worse_than_a_feasible_start(xian, options):
    result = hb.solve(xian, start=known_plan(xian, "beijing-xian.best-daily-quota"), **options)
    assert result.profit == pytest.approx(best_known("beijing-xian"), abs=0.02)
    assert not result.warnings


@pytest.mark.parametrize("options", [{}, SMALL_GA, {"capacity": "shared-hold"}])
@pytest.mark.parametrize("start", ["beijing-xian.every-slot", None])
def test_an_infeasible_start_is_repaired_with_a_warning(xian, start, options):
    result = hb.solve(xian, start=known_plan(xian, start) if start else np.zeros(xian.shape), **options)
    assert meets_constraints(xian, result.plan.trains, result.settings["capacity"])
    assert "repaired" in result.warnings[0]


def test_running_out_of_time_is_not_infeasibility(xian):
    result = hb.solve(xian, time_limit=0)
    assert (result.status, result.stop_reason, result.plan) == ("unknown", "time-limit", None)


def test_the_callback_sees_progress_and_can_stop_the_run(xian):
    seen = []
    result = hb.solve(xian, callback=lambda progress: seen.append(progress) or progress.done > 0.3)
    assert (result.status, result.stop_reason) == ("feasible", "callback")
    assert [each.done for each in seen] == sorted(each.done for each in seen)
    assert seen[-2].done <= 0.3 < seen[-1].done
    assert result.profit == pytest.approx(seen[-1].best_profit, abs=1e-6 * result.revenue)
    assert result.bound == seen[-1].bound


def test_an_error_in_the_callback_reaches_the_caller(xian):
    with pytest.raises(ZeroDivisionError):
        hb.solve(xian, callback=lambda progress: progress.done > 0 and 1 / 0)
    assert not solver_threads()


@pytest.fixture
def ctrl_c_raises():
    """A background job inherits SIGINT as ignored."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("ctrl_c_raises")
@pytest.mark.parametrize("during", ["python", "kernel"])
def test_ctrl_c_hands_over_the_best_plan_and_leaves_no_thread(xian, during, monkeypatch):
    grow, main = annealing._grow, threading.main_thread().ident
    pressed = threading.Event()

    def press(progress):
        if progress.done > 0.2 and during == "python":
            signal.raise_signal(signal.SIGINT)

    def grow_for_ever(generation, member):
        if generation.class_moves < 1 and during == "kernel" and not pressed.is_set():
            pressed.set()
            signal.pthread_kill(main, signal.SIGINT)
            generation = generation._replace(moves=10**15, sweeps=10**15)
        grow(generation, member)

    monkeypatch.setattr(annealing, "_grow", grow_for_ever)
    with pytest.raises(hb.Interrupted) as caught:
        hb.solve(xian, threads=1, callback=press)
    assert (caught.value.result.status, caught.value.result.stop_reason) == ("feasible", "interrupted")
    assert not solver_threads()


@pytest.mark.parametrize("capacity", ["daily-quota", "shared-hold"])
def test_a_bound_below_the_profit_is_dropped_and_proves_nothing(xian, capacity, monkeypatch):
    honest, tighten = hb.solve(xian, capacity=capacity), SearchState.tighten_upper_bound
    monkeypatch.setattr(SearchState, "tighten_upper_bound", lambda state, bound: tighten(state, bound - 1e6))
    result = hb.solve(xian, capacity=capacity)
    assert (result.status, result.bound, result.stop_reason) == ("feasible", None, "completed")
    assert "nothing is proven" in result.warnings[0]
    assert result.profit == pytest.approx(honest.profit)


@pytest.mark.parametrize("capacity", ["daily-quota", "shared-hold"])
def test_made_patterns_anneal_in_several_scenarios(capacity):
    case = random_case(3, stations=12, periods=4, trains_a_period=3, terms=False)
    case = case.replace(pattern_rule=hb.PatternRule(np.arange(12) % 11 == 0, 9000, 500, 2500, 300))
    scenarios = {"usual": case.demand / 2, "quiet": case.demand / 3}
    result = hb.solve_robust(case, scenarios, capacity=capacity, effort=0.02)
    listed = case.replace(patterns=result.plan.patterns)
    assert result.history.height
    for demand, profit in zip(scenarios.values(), result.scenarios["profit"], strict=True):
        assert meets_constraints(listed.with_demand(demand), result.plan.trains, capacity)
        expected = qp_profit(listed.with_demand(demand), result.plan.trains, capacity)[0]
        assert profit == pytest.approx(expected, abs=2e-6 * result.revenue)


def test_effort_scales_the_work_and_is_recorded(xian):
    short, long = hb.solve(xian), hb.solve(xian, effort=8)
    assert 4 * short.evaluations < long.evaluations
    assert (short.settings["effort"], long.settings["effort"]) == (1, 8)


def test_no_demand_needs_no_trains(xian):
    result = hb.solve(xian.with_demand(xian.demand * 0))
    assert (result.status, result.trains, result.profit) == ("optimal", 0, 0)


def test_a_search_keeps_to_services_terms():
    case = random_case(4, stations=6, periods=6, patterns=6, trains_a_period=4, terms=False)
    terms = hb.ServiceTerms("p0", "g1", min_trains=2), hb.ServiceTerms("p1", "g0", tariff=50, max_trains=1)
    terms += tuple(replace(terms[1], period=f"p{at}", max_trains=0) for at in (2, 3))
    case = case.replace(services=terms)
    trains = hb.solve(case).plan.trains
    assert meets_constraints(case, trains, "daily-quota")
    assert trains[1, 0] == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"formulation": "literal"}, "only for comparison"),
        ({"method": "ga", "capacity": "shared-hold"}, "cannot keep to the limits"),
        ({"population": 50}, "only the method ga"),
        ({"method": "ga", "mutation": 2}, "mutation must be"),
        ({"effort": 0}, "effort must be"),
        ({"method": "ga", "effort": 2}, "only the method hybrid"),
        ({"seed": -1}, "seed must be"),
        ({"threads": 0}, "threads must be"),
        ({"time_limit": "soon"}, "time_limit must be"),
        ({"callback": 3}, "callback must be"),
        ({"start": [{"period": "99", "pattern": "1", "trains": 1}]}, "all of this case"),
    ],
)
def test_bad_options_are_refused(xian, options, words):
    with pytest.raises(hb.InputError, match=words):
        hb.solve(xian, **options)


@pytest.mark.many
def test_effort_scales_the_work_of_the_bound():
    case = known_case("beijing-shanghai")
    brief, usual = (hb.solve(case, effort=effort, callback=lambda seen: seen.done > 0) for effort in (0.01, 1))
    assert best_known("beijing-shanghai") < usual.bound < brief.bound


def test_a_stopped_run_is_converged_only_at_the_full_gap():
    result = hb.solve(known_case("beijing-shanghai"), effort=0.01, callback=lambda progress: progress.done > 0)
    assert (result.stop_reason, result.equilibrium.converged) == ("callback", True)
    assert result.equilibrium.relative_gap <= 1e-10


def test_no_highs_waits_for_the_garbage_collector(xian):
    gc.collect()
    gc.disable()
    try:
        hb.solve(xian)
        assert not [each for each in gc.get_objects() if type(each).__name__ == "Highs"]
    finally:
        gc.enable()
