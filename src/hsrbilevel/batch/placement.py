"""Where a batch's scenarios are solved: in this process, in local workers, on an executor or on a cluster."""

import multiprocessing
import sys
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any

from hsrbilevel.batch.cluster import Cluster
from hsrbilevel.batch.connection import connected
from hsrbilevel.batch.pool import Pool
from hsrbilevel.batch.processes import MOST_JOBS, LocalProcesses
from hsrbilevel.batch.task import Answer, Task
from hsrbilevel.common.checks import thread_count, whole
from hsrbilevel.common.errors import InputError
from hsrbilevel.formats.scenario_files import Scenario


@dataclass(frozen=True)
class Placement:
    """`jobs` alone counts local processes. With the others it says how many scenarios to solve at once.

    `tell` hears of a cluster that has no workers.
    """

    executor: Any = None
    jobs: int | None = None
    scheduler: str | None = None
    tell: Callable[[str], None] = lambda _: None

    def __post_init__(self) -> None:
        if self.executor is not None and self.scheduler is not None:
            raise InputError("give an executor or a scheduler, and not both")
        if not (self.executor is None or isinstance(self.executor, Executor) or _is_dask_client(self.executor)):
            kinds = "a concurrent.futures.Executor or a Dask Client"
            raise InputError(f"executor must be {kinds}, found {type(self.executor).__name__}")
        if self.jobs is not None:
            whole("jobs", self.jobs, 1, MOST_JOBS if self.is_local else 1_000_000)

    @property
    def is_local(self) -> bool:
        return self.executor is None and self.scheduler is None

    def answers(
        self, task: Task[Answer], scenarios: Iterable[Scenario], *, in_order: bool
    ) -> Generator[tuple[Scenario, Answer], None, None]:
        """Each scenario with its answer. Closing the generator ends whatever it started."""
        # A daemonic process, such as a worker of a multiprocessing.Pool, may not start others.
        if self.is_local and (self.jobs in (None, 1) or multiprocessing.current_process().daemon):
            yield from ((scenario, task(scenario)) for scenario in scenarios)
            return
        with ExitStack() as stack:
            yield from self._pool(task, stack).answers(scenarios, in_order=in_order)

    def _pool(self, task: Task[Answer], stack: ExitStack) -> Pool[Answer]:
        if self.is_local:
            return stack.enter_context(closing(LocalProcesses(task, self.jobs or 1)))
        if isinstance(self.executor, Executor):
            return Pool(task, self.executor, self.jobs or thread_count(None))
        client = self.executor if self.scheduler is None else stack.enter_context(connected(self.scheduler))
        return Cluster(task, client, self.jobs, self.tell)


def _is_dask_client(executor: object) -> bool:
    # Whoever has a client has imported Dask, and nobody else should pay for that.
    return isinstance(executor, getattr(sys.modules.get("distributed"), "Client", ()))
