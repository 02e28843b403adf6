"""Running groups of benchmarks, and gathering what went wrong in them."""

import multiprocessing
import time
import traceback
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from importlib import import_module

from benchmarks.tables import Agreement, Table


@dataclass(frozen=True)
class Outcome:
    group: str
    tables: list[Table]
    failures: list[str]
    seconds: float


def run_groups(groups: Sequence[str], quick: bool) -> Iterator[Outcome]:
    """One at a time. The times of a quick run mean nothing, so its groups run two at a time."""
    if not quick or len(groups) == 1:
        yield from (run_group(group, quick) for group in groups)
        return
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(partial(run_group, quick=True), groups)


def run_group(group: str, quick: bool) -> Outcome:
    """A group is imported only when it runs, so that it needs only its own peers."""
    tables, failures, started = [], [], time.perf_counter()
    try:
        for table in import_module(f"benchmarks.groups.{group.replace('-', '_')}").measure(quick):
            tables.append(table)
            failures += [
                f"{table.title}, {row}: {check}" for row, check in table.cells_of(Agreement) if not check.holds
            ]
    except Exception:
        # The other groups' figures are still worth having.
        failures.append(f"The group {group} failed.\n{traceback.format_exc()}")
    return Outcome(group, tables, failures, round(time.perf_counter() - started, 1))
