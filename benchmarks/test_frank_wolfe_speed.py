"""The paper's method: an iteration, a population, its whole load of assignments, and the command."""

import json

import numpy as np
import pytest
from pytest_benchmark.fixture import BenchmarkFixture

from benchmarks.checks import revalued_json, roughly_exact
from benchmarks.groups.iteration import ITERATIONS, RIVALS, iteration_rivals
from benchmarks.groups.paper import run_genetic_command
from benchmarks.groups.processor import POPULATION_ROWS, threaded_calls
from benchmarks.kernels import value_like_the_paper
from benchmarks.workloads import (
    PAPER_ASSIGNMENTS,
    PAPER_PLANS,
    PAPER_SECONDS,
    ROUGH_ACCURACY,
    paper_sized_plans,
    workload,
)
from tests.reference.cases import known_case


@pytest.mark.parametrize("rival", RIVALS)
@pytest.mark.parametrize("plan", PAPER_PLANS)
def test_iterations(benchmark: BenchmarkFixture, plan: str, rival: str) -> None:
    benchmark.group = f"{ITERATIONS} Frank-Wolfe iterations, {plan}"
    load = workload(plan)
    assert load.error(benchmark(iteration_rivals(load)[rival])) <= ROUGH_ACCURACY


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("work", POPULATION_ROWS)
def test_population(benchmark: BenchmarkFixture, work: str, threads: int) -> None:
    benchmark.group = work
    value = threaded_calls()[work]
    profits = benchmark(value, threads=threads)
    assert np.isfinite(profits).all() if threads == 1 else np.array_equal(profits, value(threads=1))


def test_like_for_like_load(benchmark: BenchmarkFixture, quick: bool) -> None:
    benchmark.group = f"against the paper's {PAPER_SECONDS:,.0f} s, on a Core 2 Duo with MATLAB"
    case, plans = known_case("beijing-xian"), paper_sized_plans(50 if quick else PAPER_ASSIGNMENTS)
    profits = benchmark.pedantic(value_like_the_paper, (case, plans, 2), rounds=2)
    assert roughly_exact(case, plans, profits).holds


def test_genetic_command(benchmark: BenchmarkFixture, quick: bool) -> None:
    benchmark.group = f"against the paper's {PAPER_SECONDS:,.0f} s, on a Core 2 Duo with MATLAB"
    finished = benchmark.pedantic(run_genetic_command, (quick,), rounds=3)
    benchmark.extra_info["peak_mb"] = finished.peak_mb
    assert revalued_json(known_case("beijing-xian"), json.loads(finished.output)).holds
