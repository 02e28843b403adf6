"""SIGTERM, which `timeout`, Slurm and Kubernetes send, ends a command as Ctrl-C does. The library sets no handlers."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

# `timeout` signals the process and then its group. The echo must not cut short what the first signal began.
ECHO_SECONDS = 1.0


class _Requests:
    """The requests to stop that this process has had."""

    last_signal: int | None = None
    last_time = -float("inf")
    is_deferring = False
    is_due = False


@contextmanager
def as_interrupts() -> Iterator[None]:
    """A signal that the process was started ignoring, as in a shell's background, stays ignored."""
    numbers = [number for number in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(number) != signal.SIG_IGN]
    try:
        for number in numbers:
            signal.signal(number, _interrupt)
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def deferred() -> Iterator[None]:
    """A request to stop waits until the block has ended."""
    _Requests.is_deferring, _Requests.is_due = True, False
    try:
        yield
    finally:
        _Requests.is_deferring = False
    if _Requests.is_due:
        raise KeyboardInterrupt


def was_terminated() -> bool:
    return _Requests.last_signal == signal.SIGTERM


def _interrupt(number: int, _: object) -> None:
    if time.monotonic() - _Requests.last_time < ECHO_SECONDS:
        return
    _Requests.last_signal, _Requests.last_time, _Requests.is_due = number, time.monotonic(), True
    if not _Requests.is_deferring:
        raise KeyboardInterrupt
