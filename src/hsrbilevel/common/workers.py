"""Runs kernels on threads, while the caller's thread watches the clock and stays free for Ctrl-C."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Self, TypeVar

import numpy as np

from hsrbilevel.common.frozen import Ints

Item = TypeVar("Item")
Answer = TypeVar("Answer")

POLL_SECONDS = 0.1


class Workers:
    """Threads that live as long as the `with` block. Kernels read `halt`, and return early once it is set."""

    def __init__(self, threads: int, time_limit: float | None = None, within: "Workers | None" = None) -> None:
        """Workers `within` others, for one of their tasks, stop when those do."""
        self.threads, self.time_limit = threads, time_limit
        self.halt: Ints = np.zeros(1, dtype=np.int64) if within is None else within.halt
        self._within = within
        self.stop_reason: str | None = None
        self.started = time.perf_counter()
        self._deadline = np.inf if time_limit is None else self.started + time_limit
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="hsrbilevel")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._within is None:
            self.halt[0] = 1
        self._pool.shutdown(cancel_futures=True)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.perf_counter(), 0.0)

    @property
    def stopped(self) -> bool:
        if not self.seconds_left:
            self.stop("time-limit")
        if self._within is not None and self._within.stop_reason is not None:
            self.stop(self._within.stop_reason)
        return self.stop_reason is not None

    def stop(self, reason: str) -> None:
        if self.stop_reason is None or reason == "interrupted":
            self.stop_reason = reason
        self.halt[0] = 1

    def map(self, task: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        """Every answer, in order. Ctrl-C stops the run, so that the tasks hand in what they have."""
        if self.threads == 1:
            return self.run(lambda: [task(item) for item in items])
        futures = [self._pool.submit(task, item) for item in items]
        self._wait(futures)
        return [future.result() for future in futures]

    def run(self, task: Callable[[], Answer]) -> Answer:
        future = self._pool.submit(task)
        self._wait([future])
        return future.result()

    def _wait(self, futures: list[Future[Any]]) -> None:
        while True:
            try:
                if not wait(futures, POLL_SECONDS if self.stopped else min(POLL_SECONDS, self.seconds_left)).not_done:
                    return
            except KeyboardInterrupt:
                self.stop("interrupted")

    def raise_if_interrupted(self) -> None:
        if self.stop_reason == "interrupted":
            raise KeyboardInterrupt
