"""Batches of sampled scenarios: one job, two jobs and Dask; and memory at ten times the scenarios."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import hsrbilevel as hb
from benchmarks.batches import Batch, run_batch, two_dask_workers
from benchmarks.tables import Agreement, Figure, Table, at_least, at_most
from benchmarks.workloads import PAPER_SECONDS
from tests.reference.cases import DATA, known_case

CASE = "beijing-xian"
QUICK_CASE = DATA / "cases" / "tiny"
SECONDS_ON_ONE_JOB = 6
SECONDS_OF_THE_LARGE_BATCH = 12

PLACEMENT_NOTE = """{} sampled scenarios of `{}`. Dask has a scheduler and two workers on the loopback \
address, started beforehand. *Pace* is the time for each scenario once the batch is under way: the slope of the times \
at which results reach the disk. The targets are for long batches, so they are judged by the pace; the whole command \
includes starting up. *Check* counts the scenarios whose result differs from one job's."""

GROWTH_NOTE = """Sampled scenarios of `{}` on two jobs, one run each. The paper takes 48.05 minutes for one \
scenario, on a Core 2 Duo with MATLAB. Memory is that of the largest process."""


def measure(quick: bool) -> Iterator[Table]:
    if quick:
        yield _placements(QUICK_CASE, 8, rounds=1)
        yield growth_table(QUICK_CASE, 4, 8)
        return
    # The batches are sized by the time of one solve, so that they take about as long on any machine.
    one_solve = min(hb.solve(known_case(CASE), threads=1).seconds for _ in range(2))
    yield _placements(CASE, max(2 * round(SECONDS_ON_ONE_JOB / one_solve / 2), 8), rounds=2)
    few = int(np.clip(SECONDS_OF_THE_LARGE_BATCH / one_solve / 5, 4, 100))
    yield growth_table(CASE, few, 10 * few)


def _placements(case: str | Path, scenarios: int, rounds: int) -> Table:
    one, two, dask, unprofiled = [], [], [], []
    for _ in range(rounds):
        one.append(run_batch(case, scenarios, "--jobs", 1))
        two.append(run_batch(case, scenarios, "--jobs", 2))
        # Even an idle cluster takes some of a core, so it lives only for its own turn.
        for profiling, batches in [(True, dask)] + [(False, unprofiled)] * (rounds > 1):
            with two_dask_workers(profiling) as address:
                batches.append(run_batch(case, scenarios, "--scheduler", address))
    columns = ["placement", "whole command", "pace", "compared", "by the whole command", "by the pace", "check"]
    table = Table("A batch on one job, two jobs and Dask", PLACEMENT_NOTE.format(scenarios, Path(case).name), columns)
    table.add("one job", *_times(one))
    whole, pace = _ratios(one, two)
    speed_up = at_least(1.8, "two jobs against one", pace)
    table.add("two jobs", *_times(two), "one job's time over this", whole, speed_up, _differences(two, one))
    whole, pace = _ratios(dask, two)
    slow_down = at_most(1.15, "Dask's time over two jobs'", pace)
    table.add("Dask, two workers", *_times(dask), "this over two jobs' time", whole, slow_down, _differences(dask, one))
    if unprofiled:
        compared = "this over two jobs' time", *_ratios(unprofiled, two), _differences(unprofiled, one)
        table.add("Dask, with its profiler off", *_times(unprofiled), *compared)
    return table


def _seconds(batches: list[Batch]) -> np.ndarray:
    """The whole commands' seconds, and the paces."""
    return np.array([(batch.process.seconds, batch.pace) for batch in batches]).T


def _times(batches: list[Batch]) -> list[Figure]:
    return [Figure.of(seconds, "s") for seconds in _seconds(batches)]


def _ratios(slower: list[Batch], faster: list[Batch]) -> list[Figure]:
    return [Figure.of(ratios, "×") for ratios in _seconds(slower) / _seconds(faster)]


def _differences(batches: list[Batch], others: list[Batch]) -> Agreement:
    return max((batch.against(others[0]) for batch in batches), key=lambda check: check.difference)


def growth_table(case: str | Path, few: int, many: int) -> Table:
    small, large = (run_batch(case, scenarios, "--jobs", 2) for scenarios in (few, many))
    columns = ["scenarios", "time", "peak memory", "memory against the first row", "check"]
    table = Table(f"A batch of {many:,} scenarios", GROWTH_NOTE.format(Path(case).name), columns)
    table.add(few, Figure.of(small.process.seconds, "s"), Figure.of(small.process.peak_mb, "MB"))

    thousand = Figure.of(large.process.seconds + (1000 - many) * large.pace, "s")
    label = "1,000" if many == 1000 else f"1,000, extrapolated from {many}"
    in_time = at_most(PAPER_SECONDS / 4, f"time of a batch of {label}", thousand)
    growth = Figure.of(large.process.peak_mb / small.process.peak_mb, "×")
    table.add(
        many,
        in_time if many == 1000 else Figure.of(large.process.seconds, "s"),
        Figure.of(large.process.peak_mb, "MB"),
        at_most(1.1, f"peak memory of {many:,} scenarios against {few}", growth),
        large.against(small),
    )
    if many != 1000:
        table.add(label, in_time)
    return table
