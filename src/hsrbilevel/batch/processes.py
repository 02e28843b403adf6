"""Worker processes on this machine, which get the case once and never outlive their parent."""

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
from typing import Any

from hsrbilevel.batch.pool import Pool
from hsrbilevel.batch.task import Answer, Task
from hsrbilevel.formats.scenario_files import Scenario

MOST_JOBS = 61 if sys.platform == "win32" else 1024
# How long a worker that is told to stop may take to finish sending an answer.
GRACE_SECONDS = 2


class LocalProcesses(Pool[Answer]):
    """Processes are spawned, because a fork would copy the caller's threads' locks and the folder's lock."""

    def __init__(self, task: Task[Answer], jobs: int) -> None:
        self.task = task
        self._context = multiprocessing.get_context("spawn")
        self._stop_reader, self._stop_writer = self._context.Pipe(duplex=False)
        self._spare: ProcessPoolExecutor | None = None
        super().__init__(task, self._new_executor(jobs), jobs)

    def close(self) -> None:
        """End the workers now, whatever they are solving."""
        self._stop_writer.send_bytes(b"stop")
        for executor in filter(None, (self.executor, self._spare)):
            executor.shutdown(cancel_futures=True)
        self._stop_reader.close()
        self._stop_writer.close()

    def submit(self, scenario: Scenario) -> Future[Any]:
        with _ctrl_c_deferred():
            try:
                return self.executor.submit(_run_in_worker, scenario)
            except BrokenProcessPool:
                self.executor = self._new_executor(self.workers)
                return self.executor.submit(_run_in_worker, scenario)

    def collect(self, scenario: Scenario, future: Future[Any]) -> Answer:
        try:
            return super().collect(scenario, future)
        except BrokenProcessPool:
            return self._try_alone(scenario)

    def abandon(self, futures: Iterable[Future[Any]]) -> None:
        """`close` ends them. Python 3.11's pool fails on a cancelled future when a worker then exits."""

    def _try_alone(self, scenario: Scenario) -> Answer:
        """One worker's death fails every task in flight. Only a scenario that kills a worker alone is to blame."""
        self._spare = self._new_executor(1)
        with _ctrl_c_deferred():
            started = self._spare.submit(os.getpid)
        if started.exception():
            guard = "a script that sets jobs needs the guard if __name__ == '__main__'"
            raise ChildProcessError(f"worker processes die as they start; {guard}")
        try:
            answer: Answer = self._spare.submit(_run_in_worker, scenario).result()
        except BrokenProcessPool:
            answer = self.task.after_deaths(scenario)
        self._spare.shutdown()
        return answer

    def _new_executor(self, jobs: int) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(jobs, self._context, _start_worker, (self.task, self._stop_reader))


@contextmanager
def _ctrl_c_deferred() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too. Born with it blocked, they cannot trip over it while they start."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


class _Worker:
    """The state of a worker process. In the caller's process it is never set."""

    task: Task[Any]
    # Free only during a solve. Exiting with half an answer sent would leave the parent waiting for the rest.
    must_live: threading.Lock


def _start_worker(task: Task[Any], stop: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _Worker.task, _Worker.must_live = task, threading.Lock()
    _Worker.must_live.acquire()
    threading.Thread(target=_exit_with_parent, args=(stop,), daemon=True).start()


def _exit_with_parent(stop: Connection) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    wait([stop, parent.sentinel])
    if wait([parent.sentinel], 0.01) == []:
        _Worker.must_live.acquire(timeout=GRACE_SECONDS)
    os._exit(1)


def _run_in_worker(scenario: Scenario) -> Any:
    _Worker.must_live.release()
    try:
        return _Worker.task(scenario)
    finally:
        _Worker.must_live.acquire()
