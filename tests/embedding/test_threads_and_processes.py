"""Pickling, and solving from threads and from child processes."""

import multiprocessing
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import hsrbilevel as hb
from tests.batch.batch_support import PATIENCE, best_tiny_profit, tiny

RULES = ("daily-quota", "train-quota", "shared-hold")


def round_trip(value):
    return pickle.loads(pickle.dumps(value))


def test_cases_plans_and_results_survive_pickling():
    case = tiny()
    result, infeasible = hb.solve(case), hb.solve(case.with_demand(case.demand * 1000))
    for value in (case, result.plan, result.flows, result, infeasible):
        assert round_trip(value) == value
    copy = round_trip(result)
    assert copy.to_dict() == result.to_dict()
    assert not any(array.flags.writeable for array in (copy.case.demand, copy.plan.trains, copy.flows["tonnes"]))
    assert hb.evaluate(copy.case, copy.plan).profit == pytest.approx(best_tiny_profit("daily-quota"), abs=1)


def test_errors_survive_pickling():
    with pytest.raises(ValueError, match="unknown station") as caught:
        tiny().with_demand({("A", "Z"): 1, ("A", "B"): -1})
    copy = round_trip(caught.value)
    assert (type(copy), str(copy), len(copy.faults)) == (hb.InputError, str(caught.value), 2)
    result = hb.check(tiny())
    assert round_trip(hb.Interrupted(result)).result == result


def test_threads_that_solve_one_case_at_once_get_the_results_of_solving_alone():
    case = tiny()
    runs = [{"capacity": rule, "threads": 2} for rule in RULES]
    runs += [{"method": "ga", "population": 10, "generations": 5, "seed": seed} for seed in range(3)]
    together = threading.Barrier(len(runs))

    def solve(options):
        together.wait(PATIENCE)
        return hb.solve(case, **options)

    with ThreadPoolExecutor(len(runs)) as threads:
        results = list(threads.map(solve, runs))
    assert results == [hb.solve(case, **options) for options in runs]
    assert [result.profit for result in results[:3]] == pytest.approx(list(map(best_tiny_profit, RULES)), abs=1)


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_a_child_process_solves_after_its_parent_has(method):
    case, options = tiny(), {"capacity": "shared-hold", "threads": 2}
    result = hb.solve(case, **options)
    with multiprocessing.get_context(method).Pool(1) as children:
        assert children.apply_async(hb.solve, [case], options).get(PATIENCE) == result
        with pytest.raises(hb.InputError, match="seed must be"):
            children.apply_async(hb.solve, [case], {"seed": -1}).get(PATIENCE)
