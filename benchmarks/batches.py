"""Running and timing the command `batch`, on local jobs or on Dask."""

import csv
import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.processes import Finished, run_command
from benchmarks.tables import Agreement
from hsrbilevel.batch import layout
from hsrbilevel.cli.terminal import DONE, NO_PLAN


@dataclass(frozen=True)
class Batch:
    """`pace` is the seconds for each scenario once the batch is under way."""

    process: Finished
    pace: float
    answers: list[tuple[str, ...]]

    def against(self, other: "Batch") -> Agreement:
        """How many of the scenarios that both have differ in status, profit or trains."""
        return Agreement(sum(mine != theirs for mine, theirs in zip(self.answers, other.answers, strict=False)), 0)


def run_batch(case: str | Path, scenarios: int, *options: object) -> Batch:
    with tempfile.TemporaryDirectory() as parent:
        folder = Path(parent) / "batch"
        # Some sampled demand has no feasible plan, which the exit status tells.
        process = run_command("batch", case, "--sample", scenarios, "--out", folder, *options, statuses=(DONE, NO_PLAN))
        finished = np.sort([record.stat().st_mtime for record in (folder / layout.RECORDS).iterdir()])
        with (folder / layout.SUMMARY).open(encoding="utf-8-sig", newline="") as file:
            answers = [(row["scenario"], row["status"], row["profit"], row["trains"]) for row in csv.DictReader(file)]
    if len(answers) != scenarios or not any(profit for _, _, profit, _ in answers):
        raise RuntimeError(f"the batch did not solve its {scenarios} scenarios: {answers}")
    return Batch(process, float(np.polyfit(np.arange(len(finished)), finished - finished[0], 1)[0]), answers)


@contextmanager
def two_dask_workers(profiling: bool = True) -> Iterator[str]:
    """The address of a scheduler with two worker processes, all on the loopback address."""
    import dask
    from distributed import LocalCluster

    with (
        dask.config.set({"distributed.worker.profile.enabled": profiling}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address=None,
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster.scheduler_address
