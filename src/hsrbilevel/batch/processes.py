"""Worker processes on this machine, which never outlive their parent."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing.connection import Connection, wait
from multiprocessing.context import SpawnContext, SpawnProcess
from typing import Any

from hsrbilevel.batch.pool import Pool
from hsrbilevel.batch.task import Answer, Task
from hsrbilevel.formats.scenario_files import Scenario

MOST_JOBS = 61 if sys.platform == "win32" else 1024
# How long a worker that is told to stop may take to finish sending an answer.
GRACE_SECONDS = 2
# A pool may be found broken, and its successor lose a worker by chance.
MOST_STARTS = 3
# A terminal sends Ctrl-C to the workers too, and Slurm SIGTERM. It is for the parent to end them.
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class _Process(SpawnProcess):
    def terminate(self) -> None:
        """This is how a pool that has lost one worker ends the others, which ignore SIGTERM."""
        self.kill()


class _Context(SpawnContext):
    Process = _Process


class LocalProcesses(Pool[Answer]):
    """Processes are spawned, because a fork would copy the caller's threads' locks and the folder's lock."""

    deaths = (BrokenProcessPool,)

    def __init__(self, task: Task[Answer], jobs: int) -> None:
        self._stop_reader, self._stop_writer = multiprocessing.Pipe(duplex=False)
        self._has_started = False
        super().__init__(task, self._new_executor(jobs), jobs)

    def close(self) -> None:
        """End the workers now, whatever they are solving."""
        self._stop_writer.send_bytes(b"stop")
        self.executor.shutdown(cancel_futures=True)
        self._stop_reader.close()
        self._stop_writer.close()

    def submit(self, scenario: Scenario) -> Future[Any]:
        for attempt in range(MOST_STARTS):
            try:
                if not self._has_started:
                    self._start(1 if attempt else self.workers)
                with _stop_signals_blocked():
                    return self.executor.submit(_run_in_worker, self.task, scenario)
            except BrokenProcessPool:
                self.executor, self._has_started = self._new_executor(self.workers), False
        guard = "a script that sets jobs must be a file, and needs the guard if __name__ == '__main__'"
        raise ChildProcessError(f"worker processes die as they start; {guard}")

    def abandon(self, futures: Iterable[Future[Any]]) -> None:
        """`close` ends them. Python 3.11's pool fails on a cancelled future when a worker then exits."""

    def _start(self, workers: int) -> None:
        """Nothing large is sent until a worker has answered, as writing it to one that died starting would hang."""
        with _stop_signals_blocked():
            probes = [self.executor.submit(os.getpid) for _ in range(workers)]
        probes[0].result()
        self._has_started = True

    def _new_executor(self, jobs: int) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(jobs, _Context(), _start_worker, (self._stop_reader,))


@contextmanager
def _stop_signals_blocked() -> Iterator[None]:
    """Workers that are born with them blocked cannot trip over one while they start."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


class _Worker:
    """The state of a worker process. In the caller's process it is never set."""

    # Free only during a solve. Exiting with half an answer sent would leave the parent waiting for the rest.
    must_live: threading.Lock


def _start_worker(stop: Connection) -> None:
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    _Worker.must_live = threading.Lock()
    _Worker.must_live.acquire()
    threading.Thread(target=_exit_with_parent, args=(stop,), daemon=True).start()


def _exit_with_parent(stop: Connection) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    wait([stop, parent.sentinel])
    if wait([parent.sentinel], 0.01) == []:
        _Worker.must_live.acquire(timeout=GRACE_SECONDS)
    os._exit(1)


def _run_in_worker(task: Task[Any], scenario: Scenario) -> Any:
    _Worker.must_live.release()
    try:
        return task(scenario)
    finally:
        _Worker.must_live.acquire()
