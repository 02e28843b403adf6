"""The time to import the package, against NumPy's."""

from collections.abc import Iterator

import numpy as np

from benchmarks.processes import run_python
from benchmarks.tables import Table, at_most
from benchmarks.timing import Timing

NUMPY, PACKAGE = "import numpy", "import hsrbilevel"
STATEMENTS = NUMPY, PACKAGE, "import hsrbilevel; hsrbilevel.solve", "from hsrbilevel import load_case, solve"

NOTE = """In fresh processes that take turns, without the start of Python itself. The package loads each name on first \
use, so the later rows show what a program pays before it can solve; they include NumPy."""


def measure(quick: bool) -> Iterator[Table]:
    rounds = np.array([[_seconds(statement) for statement in STATEMENTS] for _ in range(1 if quick else 9)])
    timings = dict(zip(STATEMENTS, map(Timing, rounds.T), strict=True))
    table = Table("Importing", NOTE, ["statement", "time", "against NumPy"])
    for statement, timing in timings.items():
        ratio = timing.over(timings[NUMPY])
        judged = at_most(1.5, f"`{PACKAGE}` against `{NUMPY}`", ratio) if statement == PACKAGE else ratio
        table.add(f"`{statement}`", timing.per(), judged)
    yield table


def _seconds(statement: str) -> float:
    script = f"import time; started = time.perf_counter(); {statement}; print(time.perf_counter() - started)"
    return float(run_python("-c", script).output)
