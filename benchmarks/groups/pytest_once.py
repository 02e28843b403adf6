"""The pytest benchmarks, each run once and untimed, to see that they work."""

from collections.abc import Iterator

from benchmarks.processes import run_python
from benchmarks.tables import Table


def measure(quick: bool) -> Iterator[Table]:
    finished = run_python("-m", "pytest", "-q", "benchmarks", "--benchmark-disable", *["-k", "not guangzhou"] * quick)
    table = Table("The pytest benchmarks", "Run once each. `pytest benchmarks` times them.", ["outcome"])
    table.add(finished.output.splitlines()[-1])
    yield table
