"""The library prints nothing, keeps no state, and changes nothing that belongs to its caller."""

import ast
import copy
import inspect
import logging
import os
import pickle
import random
import re
import signal
import sys
import threading
import warnings
from importlib import resources

import numpy as np
import pytest

import hsrbilevel as hb
from tests.batch.batch_support import DATA, PATIENCE, TINY, started, tiny

BEST_PLAN = DATA / "plans" / "tiny.best-daily-quota.csv"
SHORT_GA = {"method": "ga", "population": 8, "generations": 3}


def use_everything(folder):
    case = hb.load_case(TINY)
    plan = hb.load_plan(case, BEST_PLAN)
    hb.solve(case, threads=2).save(folder)
    return [
        hb.load_result(folder).to_dict() | {"seconds": None},
        hb.solve(case, **SHORT_GA),
        hb.solve(case, capacity="shared-hold"),
        hb.solve(case.with_demand(case.demand * 1000)),
        hb.solve_robust(case, {"low": case.demand / 2, "usual": case.demand}),
        hb.check(case),
        hb.evaluate(case, plan, assignment="frank-wolfe"),
        hb.profits(case, [plan.trains]).tolist(),
        list(hb.solve_many(case, sample=2, jobs=2)),
    ]


def process_state():
    return {
        "numpy's random state": pickle.dumps(np.random.get_state()),  # noqa: NPY002
        "python's random state": random.getstate(),
        "numpy's settings": (np.geterr(), np.get_printoptions()),
        "signal handlers": [signal.getsignal(number) for number in signal.valid_signals()],
        "signal mask": signal.pthread_sigmask(signal.SIG_BLOCK, []) if hasattr(signal, "pthread_sigmask") else None,
        "environment": dict(os.environ),
        "directory": os.getcwd(),  # noqa: PTH109
        "warning filters": list(warnings.filters),
        "logging": (list(logging.root.handlers), logging.root.level, logging.root.manager.disable),
        "hooks": (sys.excepthook, sys.stdout, sys.stderr, sys.getrecursionlimit()),
    }


def test_it_is_silent_leaves_the_process_as_it_was_and_remembers_nothing(tmp_path, capfd):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        before, threads = process_state(), set(threading.enumerate())
        first = use_everything(tmp_path / "first")
        assert process_state() == before
    assert set(threading.enumerate()) <= threads
    assert capfd.readouterr() == ("", "")
    np.random.random()  # noqa: NPY002
    random.random()
    assert use_everything(tmp_path / "second") == first


def test_importing_it_loads_nothing_heavy_and_solving_loads_no_extra():
    code = """
import os, sys
environment = dict(os.environ)
import hsrbilevel as hb
print(*sorted({"highspy", "rich", "filelock", "xlsxwriter", "python_calamine"} & set(sys.modules)))
list(hb.solve_many(hb.load_case(sys.argv[1]), scale=[1]))
print(*sorted({"pandas", "polars", "scipy", "matplotlib", "jinja2", "distributed", "rich"} & set(sys.modules)))
print(os.environ == environment)
"""
    with started("-c", code, TINY) as process:
        assert process.communicate(timeout=PATIENCE) == ("\n\nTrue\n", "")


def test_inputs_are_neither_changed_nor_frozen_nor_shared():
    case = tiny()
    demand, trains = case.demand.copy(), hb.load_plan(case, BEST_PLAN).trains.copy()
    stack, scenarios = np.array([trains, trains * 2]), {"usual": demand, "pairs": {("A", "E"): 5}}
    inputs = demand, trains, stack, scenarios
    before = pickle.dumps(copy.deepcopy(inputs))
    busy = case.with_demand(demand)
    results = [hb.evaluate(busy, trains), hb.solve(busy, start=trains), hb.solve(busy, start=trains, **SHORT_GA)]
    results += [hb.solve_robust(case, scenarios), *dict(hb.solve_many(case, scenarios, start=trains)).values()]
    hb.profits(busy, stack)
    assert pickle.dumps(copy.deepcopy(inputs)) == before
    assert busy == case == tiny()
    kept = copy.deepcopy(results)
    demand[:], trains[:], stack[:] = 0, 0, 0
    assert results == kept


def test_cases_and_results_cannot_be_changed():
    result = hb.evaluate(tiny(), hb.load_plan(tiny(), BEST_PLAN))
    for array in (result.case.demand, result.case.stations.km, result.plan.trains, result.flows["tonnes"]):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    for record, name in [(result, "status"), (result.case, "alpha"), (result.plan, "trains")]:
        with pytest.raises(AttributeError):
            setattr(record, name, None)


def test_the_package_is_typed_and_every_public_name_has_a_docstring():
    package = resources.files("hsrbilevel")
    assert package.joinpath("py.typed").is_file()
    assert any(file.name.endswith(".pyi") for file in package.joinpath("_core").iterdir())
    for name in set(hb.__all__) - {"__version__"}:
        # A dataclass without a docstring is given one, so only the source tells.
        assert ast.get_docstring(ast.parse(inspect.getsource(getattr(hb, name))).body[0]), name


@pytest.mark.parametrize("name", [name for name in hb.__all__ if inspect.isfunction(getattr(hb, name))])
def test_every_argument_of_a_public_function_is_documented(name):
    function = getattr(hb, name)
    documented = re.findall(r"^    \**(\w+): ", inspect.getdoc(function), re.MULTILINE)
    assert documented == list(inspect.signature(function).parameters)
