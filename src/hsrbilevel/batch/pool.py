"""Feeding scenarios to an executor, a few at a time."""

from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import islice
from typing import Any, Generic

from hsrbilevel.batch.task import Answer, Task
from hsrbilevel.formats.scenario_files import Scenario

# One task running and one waiting, so that no worker stands idle while its answer is dealt with.
TASKS_PER_WORKER = 2
# How far the others may run ahead of a slow scenario, when answers are wanted in order.
LEAD = 4
POLL_SECONDS = 0.5


class Pool(Generic[Answer]):
    """Runs a task on an executor. Subclasses own their executor, and know how it fails."""

    def __init__(self, task: Task[Answer], executor: Executor, workers: int) -> None:
        self.task, self.executor, self.workers = task, executor, workers

    def submit(self, scenario: Scenario) -> Future[Any]:
        return self.executor.submit(self.task, scenario)

    def collect(self, scenario: Scenario, future: Future[Any]) -> Answer:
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
        held: dict[Future[Any], Scenario] = {}
        try:
            while True:
                most = self.most_in_flight()
                room = min(most - sum(not future.done() for future in held), LEAD * most - len(held))
                for scenario in islice(waiting, max(room, 0)):
                    held[self.submit(scenario)] = scenario
                if not held:
                    return
                # Taken before looking for an answer, so that one arriving in between still ends the wait.
                running = [future for future in held if not future.done()]
                if ready := next((each for each in islice(held, 1 if in_order else None) if each.done()), None):
                    scenario = held.pop(ready)
                    yield scenario, self.collect(scenario, ready)
                else:
                    wait(running, POLL_SECONDS, FIRST_COMPLETED)
        finally:
            self.abandon(held)
