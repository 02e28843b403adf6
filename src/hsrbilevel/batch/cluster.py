"""Workers of a Dask cluster. They need the package, and no disk in common with the caller."""

import operator
import pickle
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from hsrbilevel.batch.connection import refuse_other_dask, same_dask
from hsrbilevel.batch.pool import TASKS_PER_WORKER, Pool
from hsrbilevel.batch.task import Answer, Task
from hsrbilevel.common.version import __version__
from hsrbilevel.formats.scenario_files import Scenario

RECOUNT_SECONDS = 2


class Cluster(Pool[Answer]):
    """Everything travels as bytes, so that the scheduler needs no copy of the package."""

    def __init__(self, task: Task[Answer], client: Any, jobs: int | None, tell: Callable[[str], None]) -> None:
        from distributed import KilledWorker

        super().__init__(task, client.get_executor(pure=False), 1)
        self.deaths = (KilledWorker,)
        self._client, self._jobs, self._tell = client, jobs, tell
        self._address = client.scheduler.address
        self._next_count = 0.0
        self._threads: dict[str, int] | None = None
        self._recount()
        # As the outcome of a task, and unlike scattered data, it survives the loss of the workers that hold it.
        shared = pickle.dumps(_Shared(pickle.dumps(task), __version__))
        self._shared = client.submit(pickle.loads, shared, key=f"hsrbilevel-case-{uuid.uuid4().hex}")

    def most_in_flight(self) -> int:
        if time.monotonic() >= self._next_count:
            self._recount()
        return self._jobs or TASKS_PER_WORKER * max(self.workers, 1)

    def submit(self, scenario: Scenario) -> Future[Any]:
        with self._watching_connection():
            key = f"hsrbilevel-scenario-{uuid.uuid4().hex}"
            return self.executor.submit(operator.call, self._shared, pickle.dumps(scenario), key=key)

    def collect(self, future: Future[Any]) -> Answer:
        try:
            answer: Answer = pickle.loads(future.result())
        except (CancelledError, OSError) as error:
            raise self._lost() from error
        except Exception as error:
            need = f"every worker needs hsrbilevel {__version__} and {same_dask()}"
            raise ConnectionError(f"a worker of {self._address} cannot solve scenarios ({error!r}); {need}") from error
        return answer

    def abandon(self, futures: Iterable[Future[Any]]) -> None:
        """Cancelling the case cancels every task that depends on it."""
        if self._client.status == "running":
            with suppress(OSError):
                self._shared.cancel()

    def _recount(self) -> None:
        with self._watching_connection():
            threads = self._client.nthreads()
            has_newcomers = self._threads is None or threads.keys() - self._threads.keys()
            versions = self._client.get_versions() if has_newcomers else None
        if versions:
            refuse_other_dask(versions)
        if self.workers and not threads:
            self._tell(f"The scheduler has no workers. Waiting for one with {same_dask()}: dask worker {self._address}")
        self._threads, self.workers = threads, sum(threads.values())
        self._next_count = time.monotonic() + RECOUNT_SECONDS

    @contextmanager
    def _watching_connection(self) -> Iterator[None]:
        if self._client.status != "running":
            raise self._lost()
        try:
            yield
        except (OSError, RuntimeError, CancelledError) as error:
            raise self._lost() from error

    def _lost(self) -> ConnectionError:
        return ConnectionError(f"lost the connection to the Dask scheduler at {self._address}")


class _Shared:
    """The task as a worker holds it. Another release might solve differently, so it is refused."""

    def __init__(self, task: bytes, version: str) -> None:
        self.task, self.version = task, version

    def __call__(self, scenario: bytes) -> bytes:
        if self.version != __version__:
            raise RuntimeError(f"it has hsrbilevel {__version__}")
        from distributed import Reschedule, get_worker

        worker, stops = get_worker(), []
        state = worker.state.tasks[worker.get_current_task()]

        def is_cancelled(_: object) -> bool:
            """Dask only marks a running task as cancelled, and lets it go on."""
            if state.state == "cancelled":
                stops.append(True)
            return bool(stops)

        answer = pickle.loads(self.task)(pickle.loads(scenario), is_cancelled)
        if stops:
            # The scheduler may have asked for the task again since, and a search cut short is no answer.
            raise Reschedule
        return pickle.dumps(answer)
