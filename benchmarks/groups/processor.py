"""Two threads against one, and the wider kernels against the portable ones."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import hsrbilevel as hb
from benchmarks.kernels import value_like_the_paper
from benchmarks.probes import time_this_build
from benchmarks.processes import call_in_child
from benchmarks.tables import Table, at_least, relative_difference
from benchmarks.timing import Timing, interleaved
from benchmarks.workloads import ACCURACY, ROUGH_ACCURACY, paper_sized_plans
from hsrbilevel._core import USABLE_BUILDS
from hsrbilevel.data.settings import Genetics
from tests.reference.cases import known_case

POPULATION_ROWS = "a population by Frank-Wolfe", "a population by `hb.profits`"


def threaded_calls() -> dict[str, Callable[..., object]]:
    """Calls that take `threads`, and return profits."""
    case, plans = known_case("beijing-xian"), paper_sized_plans(Genetics().population)
    return {
        POPULATION_ROWS[0]: partial(value_like_the_paper, case, plans),
        POPULATION_ROWS[1]: partial(hb.profits, case, plans),
        "the default solve": lambda threads: hb.solve(case, threads=threads).profit,
    }


def measure(quick: bool) -> Iterator[Table]:
    note = "On `beijing-xian`. A population is 200 plans of 105 trains. The profits must be the same to the last bit."
    table = Table("Two threads against one", note, ["work", "one thread", "two threads", "ratio", "check"])
    for name, call in threaded_calls().items():
        rivals = {"one": partial(call, threads=1), "two": partial(call, threads=2)}
        one, two = interleaved(rivals, 0 if quick else 3).values()
        ratio = one.over(two)
        judged = at_least(1.8, f"two threads against one, {name}", ratio) if name in POPULATION_ROWS else ratio
        table.add(name, one.per(), two.per(), judged, relative_difference(two.answer, one.answer, 0))
    yield table
    yield _builds(quick)


def _builds(quick: bool) -> Table:
    runs: dict[str, list[dict[str, Timing]]] = {build: [] for build in USABLE_BUILDS}
    for _ in range(1 if quick else 3):
        for build, timings in runs.items():
            variables = {"HSRBILEVEL_KERNELS": build}
            timings.append(call_in_child(time_this_build, 0 if quick else 0.1, environment=variables)[0])
    note = "One thread, in processes that take turns. Frank-Wolfe runs 79 iterations. *Check* compares the revenues."
    columns = ["work", "portable", *(f"{build}, times as fast" for build in USABLE_BUILDS[1:]), "check"]
    table = Table("Wider vectors against the portable build", note, columns)
    for name in runs["portable"][0]:
        portable, *wider = (
            Timing(np.concatenate([run[name].seconds for run in timings]), timings[-1][name].answer)
            for timings in runs.values()
        )
        # The builds round differently, which can break Frank-Wolfe's ties or turn a search another way.
        allowed = 2 * ACCURACY if name.startswith("exact") else ROUGH_ACCURACY
        furthest = max([portable, *wider], key=lambda timing: abs(timing.answer - portable.answer))
        check = relative_difference(portable.answer, furthest.answer, allowed)
        table.add(name, portable.per(), *map(portable.over, wider), check)
    return table
