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

if TYPE_CHECKING:
    from distributed import Client

READING_OPTIONS = ("transpose", "ignore_unknown", "sheet", "encoding", "decimal")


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

    `scenarios` is a path or {name: demand}. In its place, `scale` takes growth factors, and `sample` draws that many
    demands, each pair times a log-normal factor of mean 1 and standard deviation `spread` (0.1).

    Scenarios are solved one after another, unless `jobs` asks for local processes, `scheduler` names a Dask
    scheduler, or `executor` is an Executor or a Dask Client. Then each takes one thread. The results are the same.

    `options` are those of `solve`, but for `callback`, and the reading options of `load_case`. Bad options raise
    InputError at once. A bad scenario does not: its result has the status "unknown", the stop reason "bad-input",
    and the cause in `warnings`.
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
