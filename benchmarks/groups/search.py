"""Profit against time on the paper's case, over ten seeds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import hsrbilevel as hb
from benchmarks.checks import revalued
from benchmarks.peers.pymoo_search import POPULATION, pymoo_search
from benchmarks.tables import Cell, Figure, Table
from benchmarks.timing import timed
from tests.reference.cases import best_known, known_case

MOMENTS = 0.05, 0.1, 0.2, 0.5, 1, 2
THREADS = 2

NOTE = f"""`beijing-xian`, two threads. Under each time is the median, over the seeds, of the best profit found by \
then, in CNY. Ours stop by their own rules. pymoo's GA gets {MOMENTS[-1]} s, our first plans, our repair and \
`hb.profits`, with a population of {POPULATION}, two-point crossover and polynomial mutation. The integer programme \
is `hb.check`: the cheapest feasible plan, in the best-paid periods; it takes no seed."""


@dataclass(frozen=True)
class Course:
    """`records` are the seconds and profit of each improvement. The last is the profit of `plan`."""

    plan: Any
    records: list[tuple[float, float]]

    def profit_at(self, moment: float) -> float:
        return max((profit for seconds, profit in self.records if seconds <= moment), default=-np.inf)


def _ours(case: hb.Case, seed: int, **options: Any) -> Course:
    seen: list[hb.Progress] = []
    result = hb.solve(case, seed=seed, threads=THREADS, callback=seen.append, **options)
    records = [(each.seconds, each.best_profit) for each in seen if each.best_profit is not None]
    return Course(result.plan, [*records, (result.seconds, result.profit)])


def _integer_programme(case: hb.Case, _: int) -> Course:
    result = hb.check(case)
    return Course(result.plan, [(result.seconds, result.profit)])


def measure(quick: bool) -> Iterator[Table]:
    case, best = known_case("beijing-xian"), best_known("beijing-xian")
    searches: dict[str, Callable[[int], Course]] = {
        "hybrid, the default": partial(_ours, case),
        "the paper's algorithm": partial(_ours, case, method="ga", generations=2 if quick else None),
        "pymoo's GA": lambda seed: Course(*pymoo_search(case, seed, 0.2 if quick else MOMENTS[-1], THREADS)),
        "the integer programme alone": partial(_integer_programme, case),
    }
    seeds = range(1 if quick else 10)
    runs = [{name: timed(partial(search, seed)) for name, search in searches.items()} for seed in seeds]
    moments = [f"{moment} s" for moment in MOMENTS]
    columns = ["search", *moments, "profit at the end", "time", "reach the best known", "check"]
    table = Table("Profit against time", f"{NOTE} The best profit known is {best:,.0f}.", columns)
    for name in searches:
        seconds, courses = zip(*(run[name] for run in runs), strict=True)
        profits = np.array([course.records[-1][1] for course in courses])
        checks = [revalued(case, course.plan, profit) for course, profit in zip(courses, profits, strict=True)]
        table.add(
            name,
            *(_median_profit(courses, moment) for moment in MOMENTS),
            Figure.of(profits, ""),
            Figure.of(seconds, "s"),
            f"{(profits >= best - 0.01).sum()} of {len(seeds)}",
            max(checks, key=lambda check: check.difference),
        )
    yield table


def _median_profit(courses: tuple[Course, ...], moment: float) -> Cell:
    median = np.median([course.profit_at(moment) for course in courses])
    return round(median) if np.isfinite(median) else "none"
