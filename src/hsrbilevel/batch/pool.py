"""Feeding scenarios to an executor, a few at a time."""

from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from itertools import islice
from typing import Any, Generic

from hsrbilevel.batch.task import Answer, Task
from hsrbilevel.formats.scenario_files import Scenario

# One task running and one waiting, so that no worker stands idle while its answer is dealt with.
TASKS_PER_WORKER = 2
# How far the others may run ahead of a slow scenario, when answers are wanted in order.
LEAD = 4
POLL_SECONDS = 0.5


@dataclass(eq=False)
class _Attempt:
    scenario: Scenario
    future: Future[Any]
    is_alone: bool = False


class Pool(Generic[Answer]):
    """Runs a task on an executor. Subclasses own their executor, and know how it fails."""

    # What a future raises when a worker has died.
    deaths: tuple[type[BaseException], ...] = ()

    def __init__(self, task: Task[Answer], executor: Executor, workers: int) -> None:
        self.task, self.executor, self.workers = task, executor, workers

    def submit(self, scenario: Scenario) -> Future[Any]:
        return self.executor.submit(self.task, scenario)

    def collect(self, future: Future[Any]) -> Answer:
        answer: Answer = future.result()
        return answer

    def most_in_flight(self) -> int:
        return TASKS_PER_WORKER * self.workers

    def abandon(self, futures: Iterable[Future[Any]]) -> None:
        for future in futures:
            future.cancel()

    def answers(self, scenarios: Iterable[Scenario], *, in_order: bool) -> Iterator[tuple[Scenario, Answer]]:
        """Each scenario with its answer. Scenarios are read only as there is room for them."""
        waiting = iter(scenarios)
        held: list[_Attempt] = []
        try:
            while True:
                self._feed(held, waiting)
                if not held:
                    return
                # Taken before looking for an answer, so that one arriving in between still ends the wait.
                running = [each.future for each in held if not each.future.done()]
                if ready := next(filter(self._is_settled, islice(held, 1 if in_order else None)), None):
                    held.remove(ready)
                    is_fatal = self._lost_its_worker(ready)
                    answer = self.task.after_deaths(ready.scenario) if is_fatal else self.collect(ready.future)
                    yield ready.scenario, answer
                else:
                    wait(running, POLL_SECONDS, FIRST_COMPLETED)
        finally:
            self.abandon(each.future for each in held)

    def _feed(self, held: list[_Attempt], waiting: Iterator[Scenario]) -> None:
        """A worker's death also fails tasks that only waited. Each is tried again alone, to find the one to blame."""
        most = self.most_in_flight()
        running = [each for each in held if not each.future.done()]
        if suspect := next((each for each in held if not each.is_alone and self._lost_its_worker(each)), None):
            if not running:
                suspect.future, suspect.is_alone = self.submit(suspect.scenario), True
        elif not any(each.is_alone for each in running):
            room = max(min(most - len(running), LEAD * most - len(held)), 0)
            held.extend(_Attempt(scenario, self.submit(scenario)) for scenario in islice(waiting, room))

    def _is_settled(self, attempt: _Attempt) -> bool:
        return attempt.future.done() and (attempt.is_alone or not self._lost_its_worker(attempt))

    def _lost_its_worker(self, attempt: _Attempt) -> bool:
        future = attempt.future
        return future.done() and not future.cancelled() and isinstance(future.exception(), self.deaths)
