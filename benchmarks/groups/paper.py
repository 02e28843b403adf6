"""Whole commands against the time that the paper reports, and the paper's own load of assignments."""

import json
from collections.abc import Iterator

import numpy as np

import hsrbilevel as hb
from benchmarks.checks import revalued_json, roughly_exact
from benchmarks.kernels import value_like_the_paper
from benchmarks.processes import Finished, run_command
from benchmarks.tables import Agreement, Figure, Table, at_least, at_most
from benchmarks.timing import interleaved
from benchmarks.workloads import PAPER_ASSIGNMENTS, PAPER_ITERATIONS, PAPER_SECONDS, paper_sized_plans
from tests.reference.cases import known_case

NOTE = """The paper reports 48.05 minutes on a Core 2 Duo with MATLAB, so these ratios mix hardware, language and \
method. Commands are timed from the start of Python to its exit. Our plans have about 25 trains and the paper's had \
over 100, so the like-for-like load values random plans of 105 trains, with no cache and no merging of services. \
*Check* is the distance from the exact value of the same plans, as a share of revenue."""


def run_genetic_command(quick: bool) -> Finished:
    return run_command("solve", "--method", "ga", *["--generations", 2] * quick)


def measure(quick: bool) -> Iterator[Table]:
    case = known_case("beijing-xian")
    table = Table(
        "Against the paper's 48.05 minutes", NOTE, ["run", "time", "times as fast", "peak memory", "profit", "check"]
    )
    genetic, default = [], []
    for _ in range(1 if quick else 5):
        genetic.append(run_genetic_command(quick))
        default.append(run_command("solve"))
    seconds, speed_up, memory, *answer = _command_cells(case, genetic)
    speed_target = at_least(1000, "`solve --method ga` against the paper (a Core 2 Duo with MATLAB)", speed_up)
    table.add("`solve --method ga`", seconds, speed_target, at_most(150, "peak memory of that run", memory), *answer)
    table.add("`solve`, the default method", *_command_cells(case, default))

    plans = paper_sized_plans(400 if quick else PAPER_ASSIGNMENTS)
    load = interleaved({"load": lambda: value_like_the_paper(case, plans, threads=2)}, 0 if quick else 10, 2)["load"]
    table.add(
        f"{len(plans):,} assignments of {PAPER_ITERATIONS} iterations, two threads",
        load.per(),
        Figure.of(PAPER_SECONDS * len(plans) / PAPER_ASSIGNMENTS / load.seconds, "×"),
        "",
        "",
        roughly_exact(case, plans, load.answer),
    )
    yield table


def _command_cells(case: hb.Case, runs: list[Finished]) -> tuple[Figure, Figure, Figure, Figure, Agreement]:
    seconds, result = np.array([run.seconds for run in runs]), json.loads(runs[-1].output)
    return (
        Figure.of(seconds, "s"),
        Figure.of(PAPER_SECONDS / seconds, "×"),
        Figure.of([run.peak_mb for run in runs], "MB"),
        Figure.of(result["profit"], "CNY"),
        revalued_json(case, result),
    )
