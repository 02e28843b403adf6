"""`solve_many`: a batch without a folder."""

from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from typing import TYPE_CHECKING, Any

from hsrbilevel.batch.placement import Placement
from hsrbilevel.batch.task import Task
from hsrbilevel.data.case import Case
from hsrbilevel.formats.scenario_files import Scenario
from hsrbilevel.formats.scenarios import ScenarioSource, batch_scenarios
from hsrbilevel.results.result import Result
from hsrbilevel.tables.cells import READING_OPTIONS

if TYPE_CHECKING:
    from distributed import Client


def solve_many(
    case: Case,
    scenarios: ScenarioSource | None = None,
    executor: "Executor | Client | None" = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    scale: Iterable[float] | None = None,
    sample: int | None = None,
    spread: float | None = None,
    **options: Any,
) -> Generator[tuple[Any, Result], None, None]:
    """Solve the case under each scenario's demand, and yield (name, result) in input order.

    Scenarios are solved one after another, unless `jobs`, `scheduler` or `executor` is given. Then each takes one
    thread. Bad options raise InputError at once. A bad scenario does not: its result has the status "unknown", the
    stop reason "bad-input", and the cause in `warnings`.

    Args:
        case: What `load_case` returns.
        scenarios: A path, or {name: demand}.
        executor: A `concurrent.futures.Executor` or a Dask Client, which is left open.
        jobs: So many local processes; or the number of the executor's workers.
        scheduler: The address of a Dask scheduler.
        scale: Growth factors, in place of `scenarios`.
        sample: So many drawn demands, in place of `scenarios`: each pair times a log-normal factor of mean 1.
        spread: That factor's standard deviation (0.1).
        **options: Those of `solve`, but for `callback`, and the reading options of `load_case`.
    """
    placement = Placement(executor, jobs, scheduler)
    reading = {name: options.pop(name) for name in READING_OPTIONS if name in options}
    if options.get("threads") is None and (jobs is not None or not placement.is_local):
        options["threads"] = 1
    task = Task.checked(case, _whole_result, options)
    seed = task.settings["seed"]
    found = batch_scenarios(case, scenarios, scale=scale, sample=sample, spread=spread, seed=seed, **reading)
    names = list(scenarios) if isinstance(scenarios, Mapping) else found.names
    return _named(names, placement.answers(task, found, in_order=True))


def _whole_result(_: Scenario, result: Result) -> Result:
    return result


def _named(
    names: Iterable[Any], answers: Generator[tuple[Scenario, Result], None, None]
) -> Generator[tuple[Any, Result], None, None]:
    with closing(answers):
        for name, (_, result) in zip(names, answers, strict=True):
            yield name, result
