"""Fixtures of the pytest benchmarks."""

import pytest
from pytest_benchmark.fixture import BenchmarkFixture


@pytest.fixture
def quick(benchmark: BenchmarkFixture) -> bool:
    """With --benchmark-disable nothing is timed, so the long workloads are cut down."""
    return bool(benchmark.disabled)
