"""`solve_many`, in this process and on executors."""

import multiprocessing
import os
import signal
import threading
import weakref
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import hsrbilevel as hb
from hsrbilevel.batch import task as task_module
from hsrbilevel.batch.placement import Placement
from hsrbilevel.batch.task import Task
from hsrbilevel.formats.scenarios import given_scenarios
from tests.batch.batch_support import PATIENCE, best_tiny_profit, record_or_die, started, tiny

# A search this short ends far from the best plan, so its result shows any change in the random numbers.
SEEDED = {"method": "ga", "population": 6, "generations": 2, "seed": 3}


def demands():
    return {factor: tiny().demand * factor for factor in (1.0, 0.3, 0.7, 0.5)}


@pytest.mark.parametrize("capacity", ["daily-quota", "train-quota", "shared-hold"])
def test_every_capacity_rule_reaches_the_best_profit(capacity):
    ((name, result),) = hb.solve_many(tiny(), scale=[1], capacity=capacity)
    assert name == "scale-1"
    assert result.profit == pytest.approx(best_tiny_profit(capacity), abs=1e-6 * result.revenue)


@pytest.mark.parametrize("where", ["here", "jobs", "threads", "processes"])
def test_results_are_those_of_solve_in_any_order_and_anywhere(where):
    case, backwards = tiny(), dict(reversed(demands().items()))
    expected = [(name, hb.solve(case.with_demand(demand), **SEEDED)) for name, demand in backwards.items()]
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn) if where == "processes" else ThreadPoolExecutor(3) as executor:
        placing = {"here": {}, "jobs": {"jobs": 2}}.get(where, {"executor": executor})
        assert list(hb.solve_many(case, backwards, **placing, **SEEDED)) == expected
        assert executor.submit(abs, -1).result() == 1, "the caller's executor stays open"
    assert not multiprocessing.active_children()


def test_bad_and_infeasible_scenarios_get_their_results_and_the_rest_go_on():
    case = tiny()
    results = dict(hb.solve_many(case, {"bad": {("A", "Z"): 1}, "huge": case.demand * 1000, "usual": case.demand}))
    assert (results["bad"].status, results["bad"].stop_reason, results["bad"].plan) == ("unknown", "bad-input", None)
    assert "unknown station 'Z'" in results["bad"].warnings[0]
    assert results["huge"].status == "infeasible"
    assert results["usual"].profit == pytest.approx(best_tiny_profit("daily-quota"), abs=1)


class Counting(Mapping):
    """A thousand scenarios that count how many have been looked at."""

    looked_at = 0

    def __len__(self):
        return 1000

    def __iter__(self):
        return iter(range(1000))

    def __getitem__(self, name):
        self.looked_at += 1
        return {("A", "E"): name}


def test_a_slow_scenario_lets_only_a_few_others_run_ahead_and_nothing_is_kept(monkeypatch):
    scenarios, others_ran, threads = Counting(), threading.Event(), set()

    def solve(case, **options):
        threads.add(options["threads"])
        if case.demand.sum() == 0:
            assert others_ran.wait(PATIENCE)
        elif case.demand.sum() == 8:
            others_ran.set()
        return hb.Result(case=case, settings={}, status="infeasible", stop_reason="none")

    monkeypatch.setattr(task_module, "solve", solve)
    alive = []
    with ThreadPoolExecutor(2) as executor:
        for name, result in hb.solve_many(tiny(), scenarios, executor, jobs=2):
            assert (result.case.demand.sum(), result.status) == (name, "infeasible")
            assert scenarios.looked_at <= name + 20
            alive = [each for each in [*alive, weakref.ref(result)] if each() is not None]
            assert len(alive) < 20
    assert (scenarios.looked_at, threads) == (1000, {1})


def test_leaving_the_loop_ends_the_workers():
    results = hb.solve_many(tiny(), sample=10_000, jobs=2)
    assert next(results)[0] == "sample-1"
    assert multiprocessing.active_children()
    results.close()
    assert not multiprocessing.active_children()


def test_a_scenario_that_kills_its_worker_fails_alone():
    case = tiny()
    scenarios = given_scenarios(case, dict.fromkeys(["before", "fatal", "after"], case.demand))
    answers = Placement(jobs=2).answers(Task.checked(case, record_or_die, {"threads": 1}), scenarios, in_order=True)
    before, fatal, after = (record for _, record in answers)
    assert (fatal.status, fatal.stop_reason) == ("error", "failed")
    assert "died" in fatal.message
    assert before.profit == after.profit == pytest.approx(best_tiny_profit("daily-quota"), abs=1)


def test_a_script_without_the_main_guard_is_told_so(tmp_path):
    script = tmp_path / "unguarded.py"
    # The case is larger than a pipe holds.
    case = "hb.load_case().replace(source='x' * 10**6)"
    script.write_text(f"import hsrbilevel as hb\nlist(hb.solve_many({case}, sample=1, jobs=2))\n")
    with started(script) as process:
        assert "needs the guard if __name__ == '__main__'" in process.communicate(timeout=PATIENCE)[1]


def solved_with_jobs():
    return list(hb.solve_many(tiny(), demands(), jobs=2, **SEEDED))


def test_a_daemonic_process_solves_them_itself():
    with multiprocessing.get_context("spawn").Pool(1) as daemons:
        results = daemons.apply_async(solved_with_jobs).get(PATIENCE)
    assert results == [(name, hb.solve(tiny().with_demand(demand), **SEEDED)) for name, demand in demands().items()]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_workers_leave_a_signal_to_their_parent(number):
    results = hb.solve_many(tiny(), sample=40, jobs=2, **SEEDED)
    next(results)
    workers = multiprocessing.active_children()
    for worker in workers:
        os.kill(worker.pid, number)
    assert len([next(results) for _ in range(39)]) == 39
    assert [worker.is_alive() for worker in workers] == [True, True]
    results.close()
