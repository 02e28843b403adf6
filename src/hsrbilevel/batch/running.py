"""Running a batch into a folder, from wherever an earlier run stopped."""

import errno
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hsrbilevel.batch.folder import BatchFolder
from hsrbilevel.batch.lock import claimed
from hsrbilevel.batch.placement import Placement
from hsrbilevel.batch.records import Record
from hsrbilevel.batch.tally import Tally
from hsrbilevel.batch.task import Task
from hsrbilevel.formats.scenario_files import Scenario, Scenarios

# Scenarios that may be on their way to the disk at once, so that no worker waits for it.
WRITERS = 8
_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@dataclass
class Count:
    """How far a run has come. `reused` scenarios were finished before it began."""

    total: int
    reused: int = 0
    solved: int = 0


@dataclass(frozen=True)
class Outcome:
    count: Count
    tally: Tally
    settings: dict[str, Any]
    interrupted: bool


Watcher = Callable[[Count, Record | None], None]


def run_batch(task: Task[Record], scenarios: Scenarios, path: Path, placement: Placement, watch: Watcher) -> Outcome:
    """Solve what the folder lacks. `watch` is called before the first scenario, and then as each is solved."""
    try:
        with claimed(path, placement.tell):
            return _run(task, scenarios, path, placement, watch)
    except OSError as error:
        if error.errno not in _NO_SPACE:
            raise
        advice = "finished scenarios are kept, so make room and run the same command again"
        raise OSError(f"cannot write to {path}: {error.strerror}; {advice}") from error


def _run(task: Task[Record], scenarios: Scenarios, path: Path, placement: Placement, watch: Watcher) -> Outcome:
    settings = task.recorded_settings()
    folder = BatchFolder(path, task.case, settings, scenarios)
    finished = folder.prepare()
    count = Count(len(scenarios), reused=len(finished))
    missing = (scenario for scenario in scenarios if scenario.name not in finished)
    if placement.is_local and placement.jobs:
        placement = replace(placement, jobs=max(min(placement.jobs, count.total - count.reused), 1))
    interrupted = False
    try:
        watch(count, None)
        if count.reused < count.total:
            with _keeping(folder) as keep, closing(placement.answers(task, missing, in_order=False)) as answers:
                for scenario, record in answers:
                    keep(scenario, record)
                    count.solved += 1
                    watch(count, record)
    except KeyboardInterrupt:
        interrupted = True
    except Exception:
        with suppress(OSError):
            folder.summarise()
        raise
    return Outcome(count, folder.summarise(), settings, interrupted)


@contextmanager
def _keeping(folder: BatchFolder) -> Iterator[Callable[[Scenario, Record], None]]:
    """Writes in the background. However the block ends, all that it handed in has been written by then."""
    writing: deque[Future[None]] = deque()

    def keep(scenario: Scenario, record: Record) -> None:
        writing.append(writers.submit(folder.keep, scenario, record))
        while writing and (writing[0].done() or len(writing) > WRITERS):
            writing.popleft().result()

    with ThreadPoolExecutor(WRITERS, "hsrbilevel-writer") as writers:
        yield keep
    for each in writing:
        each.result()
