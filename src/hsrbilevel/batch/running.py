"""Running a batch into a folder, from wherever an earlier run stopped."""

import errno
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hsrbilevel.batch.folder import BatchFolder, claimed
from hsrbilevel.batch.placement import Placement
from hsrbilevel.batch.records import Record
from hsrbilevel.batch.tally import Tally
from hsrbilevel.batch.task import Task
from hsrbilevel.formats.scenario_files import Scenarios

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
    """Solve what the folder lacks. `watch` is called before the first scenario, and then as each is on disk."""
    try:
        with claimed(path):
            return _run(task, scenarios, path, placement, watch)
    except OSError as error:
        if error.errno not in _NO_SPACE:
            raise
        advice = "finished scenarios are kept, so make room and run the same command again"
        raise OSError(f"cannot write to {path}: {error.strerror}; {advice}") from error


def _run(task: Task[Record], scenarios: Scenarios, path: Path, placement: Placement, watch: Watcher) -> Outcome:
    settings = task.recorded_settings()
    folder = BatchFolder(path, task.case, settings)
    count = Count(len(scenarios), reused=folder.prepare(scenarios))
    missing = (scenario for scenario in scenarios if not folder.holds(scenario))
    if placement.is_local and placement.jobs:
        placement = replace(placement, jobs=max(min(placement.jobs, count.total - count.reused), 1))
    interrupted = False
    try:
        watch(count, None)
        if count.reused < count.total:
            with closing(placement.answers(task, missing, in_order=False)) as answers:
                for scenario, record in answers:
                    folder.keep(scenario, record)
                    count.solved += 1
                    watch(count, record)
    except KeyboardInterrupt:
        interrupted = True
    except Exception:
        with suppress(OSError):
            folder.summarise(scenarios.names)
        raise
    return Outcome(count, folder.summarise(scenarios.names), settings, interrupted)
