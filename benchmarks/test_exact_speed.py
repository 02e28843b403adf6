"""The exact equilibrium against PIQP, and the default solve."""

import pytest
from pytest_benchmark.fixture import BenchmarkFixture

import hsrbilevel as hb
from benchmarks.checks import revalued, revalued_json
from benchmarks.groups.equilibrium import peer_call
from benchmarks.kernels import kernel_call
from benchmarks.peers.quadratic import piqp_call
from benchmarks.probes import solve_scenarios
from benchmarks.processes import call_in_child
from benchmarks.workloads import ACCURACY, PLANS, workload
from tests.reference.cases import known_case


@pytest.mark.parametrize("plan", PLANS)
def test_our_equilibrium(benchmark: BenchmarkFixture, plan: str) -> None:
    benchmark.group, load = f"one equilibrium, {plan}", workload(plan)
    assert load.error(benchmark(kernel_call(load))) <= ACCURACY


@pytest.mark.parametrize("plan", PLANS)
def test_piqp_equilibrium(benchmark: BenchmarkFixture, quick: bool, plan: str) -> None:
    benchmark.group, load = f"one equilibrium, {plan}", workload(plan)
    assert load.error(benchmark(peer_call(piqp_call, load, quick))) <= ACCURACY


def test_default_solve(benchmark: BenchmarkFixture) -> None:
    """It stands in the group of the best plan's equilibrium, to be read in PIQP solves."""
    benchmark.group, case = "one equilibrium, beijing-xian best", known_case("beijing-xian")
    result = benchmark(hb.solve, case, threads=2)
    assert revalued(case, result.plan, result.profit).holds


def test_longest_corridor(benchmark: BenchmarkFixture, quick: bool) -> None:
    case = known_case("beijing-shanghai" if quick else "beijing-guangzhou")
    benchmark.group = f"the default solve of {case.name}, in a fresh process"
    result, finished = benchmark.pedantic(call_in_child, (solve_scenarios, case, 1, 1 if quick else 30), rounds=1)
    benchmark.extra_info["peak_mb"] = finished.peak_mb
    assert revalued_json(case, result).holds
