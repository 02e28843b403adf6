"""`batch`: solve many demand scenarios into a folder that a later run resumes."""

import argparse
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hsrbilevel.batch import layout
from hsrbilevel.batch.placement import Placement
from hsrbilevel.batch.processes import MOST_JOBS
from hsrbilevel.batch.records import Record, record_of
from hsrbilevel.batch.running import Count, Outcome, run_batch
from hsrbilevel.batch.task import Task
from hsrbilevel.cli import terminal
from hsrbilevel.cli.batch_summary import say_summary, summary_json
from hsrbilevel.cli.case_options import add_case_arguments, add_output_options, case_from, reading_options
from hsrbilevel.cli.progress import progress_bar
from hsrbilevel.cli.solve_options import add_solve_options, solve_options
from hsrbilevel.common.checks import thread_count
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.phrases import counted
from hsrbilevel.formats.scenarios import DEFAULT_SPREAD, batch_scenarios
from hsrbilevel.tables.sheets import as_path

MOST_SCENARIOS_NOTED = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case_arguments(parser)
    scenarios = parser.add_argument(
        "scenarios",
        metavar="[SCENARIOS]",
        help="a folder of demand files, a workbook with a sheet each, or a table scenario,origin,destination,tonnes",
    )
    # With nargs="?", argparse would not find it after an option.
    scenarios.required = False
    made = parser.add_argument_group("scenarios made from the case's demand")
    made.add_argument("--scale", metavar="A,B,…", type=_factors, help="growth factors, such as 0.9,1,1.1")
    made.add_argument("--sample", metavar="N", type=int, help="draw N random demands from the seed")
    spread = f"the standard deviation of each pair's random factor, whose mean is 1 (default: {DEFAULT_SPREAD})"
    made.add_argument("--spread", metavar="X", type=float, help=spread)
    where = parser.add_argument_group("where to solve")
    where.add_argument("--jobs", metavar="N", type=int, help="scenarios solved at once (default: one for each core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="solve on a Dask cluster, such as tcp://host:8786")
    where.add_argument("--threads", metavar="N", type=int, default=1, help="threads for each scenario (default: 1)")
    add_solve_options(parser, threads=False)
    output = add_output_options(parser)
    output.add_argument("--out", metavar="DIR", required=True, help="a new folder, or one of an earlier run to resume")


def run(args: argparse.Namespace) -> int:
    if args.scenarios is not None and args.demand is not None:
        raise InputError("--demand is the base for --scale and --sample, and SCENARIOS bring their own; give only one")
    folder, case = as_path(args.out), case_from(args, demand_notes=args.scenarios is None)
    _refuse_scenarios_inside(folder, args.scenarios)
    task = Task.checked(case, record_of, solve_options(args, case) | {"threads": args.threads})
    made: dict[str, Any] = {"scale": args.scale, "sample": args.sample, "spread": args.spread}
    scenarios = batch_scenarios(case, args.scenarios, **made, seed=task.settings["seed"], **reading_options(args))
    jobs = args.jobs
    if jobs is None and args.scheduler is None:
        jobs = min(max(thread_count(None) // task.threads, 1), MOST_JOBS)
    placement = Placement(jobs=jobs, scheduler=args.scheduler, tell=terminal.note)
    with _without_logging(), progress_bar("Scenarios", args.quiet) as update:
        outcome = run_batch(task, scenarios, folder, placement, _Watcher(update, folder, args.quiet))
    if args.json:
        terminal.say_json(summary_json(outcome, folder))
    else:
        say_summary(outcome, folder)
    return _exit_status(outcome)


@contextmanager
def _without_logging() -> Iterator[None]:
    """Dask logs tracebacks for a lost connection, which the command reports in one line."""
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def _exit_status(outcome: Outcome) -> int:
    if outcome.interrupted:
        terminal.note("Interrupted. The same command solves the scenarios that are left.")
        return terminal.INTERRUPTED
    return terminal.DONE if outcome.tally.with_plan == outcome.count.total else terminal.NO_PLAN


def _factors(text: str) -> list[float]:
    try:
        return [float(factor) for factor in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected factors such as 0.9,1,1.1, found {text!r}") from None


def _refuse_scenarios_inside(folder: Path, scenarios: str | None) -> None:
    if scenarios is not None and as_path(scenarios).resolve().is_relative_to(folder.resolve()):
        raise InputError(Fault(f"is in {folder}, which the batch rewrites; choose another folder for --out", scenarios))


class _Watcher:
    """Shows progress, and what reading the first few scenarios set aside or guessed."""

    def __init__(self, update: Callable[[float, str], None], folder: Path, quiet: bool) -> None:
        self._update, self._folder, self._quiet = update, folder, quiet
        self._noted, self._skips_echo = 0, quiet

    def __call__(self, count: Count, record: Record | None) -> None:
        if record is None and not self._quiet:
            reused = f"; {self._folder} has the others already" if count.reused else ""
            terminal.note(f"Solving {count.total - count.reused:,} of {counted(count.total, 'scenario')}{reused}.")
        # The first note says what was taken. One such line stands for all, since summary.csv has the tonnes.
        if record is not None and len(record.notes) > self._skips_echo:
            self._skips_echo = True
            self._note(record)
        # Time left goes by this run's pace, so the share leaves out what was reused.
        share = count.solved / (count.total - count.reused) if count.total > count.reused else 1.0
        self._update(min(share, 1.0), f"{count.reused + count.solved:,} of {count.total:,}")

    def _note(self, record: Record) -> None:
        self._noted += 1
        if self._noted <= MOST_SCENARIOS_NOTED:
            for note in record.notes:
                terminal.note(f"Scenario {record.scenario}: {note}")
        elif self._noted == MOST_SCENARIOS_NOTED + 1:
            terminal.note(f"More scenarios have such notes: see {self._folder / layout.RECORDS}.")
