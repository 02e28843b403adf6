"""Progress on standard error: a bar on a terminal, and otherwise a plain line now and then."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hsrbilevel.cli import terminal

Update = Callable[[float, str], None]

SECONDS_BETWEEN_LINES = 5


@contextmanager
def progress_bar(description: str, quiet: bool) -> Iterator[Update]:
    """Yields `update(share_done, text)`."""
    if quiet:
        yield lambda done, text: None
    elif sys.stderr.isatty():
        with _bar(description) as update:
            yield update
    else:
        yield _lines(description)


@contextmanager
def _bar(description: str) -> Iterator[Update]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=24),
        TaskProgressColumn(),
        TimeRemainingColumn(),
        TextColumn("{task.fields[text]}", markup=False),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=1, text="")
        yield lambda done, text: bar.update(task, completed=done, text=terminal.printable(text))


def _lines(description: str) -> Update:
    started = last_line = time.monotonic()

    def update(done: float, text: str) -> None:
        nonlocal last_line
        now = time.monotonic()
        if now - last_line >= SECONDS_BETWEEN_LINES:
            last_line = now
            left = f", about {(now - started) * (1 - done) / done:,.0f} s left" if done > 0 else ""
            terminal.note(f"{description}: {done:.0%}{left}; {text}")

    return update
