"""Workers of a Dask cluster. They need the package, and no disk in common with the caller."""

import operator
import pickle
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from hsrbilevel.batch.pool import TASKS_PER_WORKER, Pool
from hsrbilevel.batch.task import Answer, Task
from hsrbilevel.common.errors import InputError, MissingExtraError
from hsrbilevel.common.version import __version__
from hsrbilevel.formats.scenario_files import Scenario

CONNECT_SECONDS = 5
RECOUNT_SECONDS = 2


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler, which does not become the process's default."""
    try:
        from distributed import Client
    except ImportError:
        raise MissingExtraError.naming("cluster", "A scheduler") from None
    # Without an address, Dask would start a cluster of its own.
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"scheduler must be an address such as tcp://host:8786, found {address!r}")
    try:
        client = Client(address.strip(), timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except OSError:
        advice = "check that `dask scheduler` runs there, and prints this address"
        raise ConnectionError(f"no Dask scheduler answered at {address} within {CONNECT_SECONDS} s; {advice}") from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot use the scheduler address '{address}': {error}") from None
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close()  # type: ignore[no-untyped-call]


class Cluster(Pool[Answer]):
    """Everything travels as bytes, so that the scheduler needs no copy of the package."""

    def __init__(self, task: Task[Answer], client: Any, jobs: int | None, tell: Callable[[str], None]) -> None:
        super().__init__(task, client.get_executor(pure=False), 1)
        self._client, self._jobs, self._tell = client, jobs, tell
        self._address = client.scheduler.address
        self._next_count = 0.0
        # As the outcome of a task, and unlike scattered data, it survives the loss of the workers that hold it.
        shared = pickle.dumps(_Shared(pickle.dumps(task), __version__))
        self._shared = client.submit(pickle.loads, shared, key=f"hsrbilevel-case-{uuid.uuid4().hex}")

    def most_in_flight(self) -> int:
        if time.monotonic() >= self._next_count:
            with self._watching_connection():
                threads = sum(self._client.nthreads().values())
            if self.workers and not threads:
                self._tell(f"The scheduler has no workers. Waiting for one: dask worker {self._address}")
            self.workers, self._next_count = threads, time.monotonic() + RECOUNT_SECONDS
        return self._jobs or TASKS_PER_WORKER * max(self.workers, 1)

    def submit(self, scenario: Scenario) -> Future[Any]:
        with self._watching_connection():
            key = f"hsrbilevel-scenario-{uuid.uuid4().hex}"
            return self.executor.submit(operator.call, self._shared, pickle.dumps(scenario), key=key)

    def collect(self, scenario: Scenario, future: Future[Any]) -> Answer:
        from distributed import KilledWorker

        try:
            answer: Answer = pickle.loads(future.result())
        except KilledWorker:
            return self.task.after_deaths(scenario)
        except (CancelledError, OSError) as error:
            raise self._lost() from error
        except Exception as error:
            need = f"every worker needs hsrbilevel {__version__}"
            raise ConnectionError(f"a worker of {self._address} cannot solve scenarios ({error!r}); {need}") from error
        return answer

    def abandon(self, futures: Iterable[Future[Any]]) -> None:
        """Cancelling the case cancels every task that depends on it."""
        if self._client.status == "running":
            with suppress(OSError):
                self._shared.cancel()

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
        return pickle.dumps(pickle.loads(self.task)(pickle.loads(scenario)))
