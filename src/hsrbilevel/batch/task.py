"""Solving one scenario, wherever that happens."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from hsrbilevel.api.solver import solve, starting_plan
from hsrbilevel.batch.records import BAD_INPUT, FAILED
from hsrbilevel.common.errors import InputError
from hsrbilevel.data.case import Case
from hsrbilevel.data.plan import Plan
from hsrbilevel.data.settings import solve_settings
from hsrbilevel.formats.scenario_files import Scenario
from hsrbilevel.formats.scenarios import case_under
from hsrbilevel.results.result import Result
from hsrbilevel.search.state import Callback

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Task(Generic[Answer]):
    """All that scenarios share. `answer` picks what a worker sends back of a scenario's result."""

    case: Case
    settings: dict[str, Any]
    start: Plan | None
    threads: int
    answer: Callable[[Scenario, Result], Answer]

    @staticmethod
    def checked(case: Case, answer: Callable[[Scenario, Result], Answer], options: dict[str, Any]) -> "Task[Answer]":
        """From keywords of `solve`. A bad one raises InputError here, and not once for every scenario."""
        settings = solve_settings(case, **{name: value for name, value in options.items() if name != "start"})
        return Task(case, settings.to_dict(), starting_plan(case, options.get("start")), settings.threads, answer)

    def recorded_settings(self) -> dict[str, Any]:
        return self.settings | ({} if self.start is None else {"start": self.start.to_list()})

    def __call__(self, scenario: Scenario, callback: Callback | None = None) -> Answer:
        case = case_under(self.case, scenario)
        if isinstance(case, InputError):
            return self._unsolved(scenario, BAD_INPUT, str(case))
        try:
            result = solve(case, **self.settings, start=self.start, threads=self.threads, callback=callback)
        except InputError as error:
            return self._unsolved(scenario, BAD_INPUT, str(error))
        except Exception as error:
            return self._unsolved(scenario, FAILED, f"The solver failed: {error!r}.")
        return self.answer(scenario, result)

    def after_deaths(self, scenario: Scenario) -> Answer:
        """The answer for a scenario that no worker survives."""
        return self._unsolved(scenario, FAILED, "Every process that tried to solve it died; it may need more memory.")

    def _unsolved(self, scenario: Scenario, reason: str, cause: str) -> Answer:
        settings = self.recorded_settings()
        result = Result(case=self.case, settings=settings, status="unknown", stop_reason=reason, warnings=(cause,))
        return self.answer(scenario, result)
