"""Running a search with a progress bar, and handing over its result."""

import argparse
from collections.abc import Callable, Iterator

from hsrbilevel.cli import signals, terminal
from hsrbilevel.cli.case_options import add_output_options
from hsrbilevel.cli.progress import progress_bar
from hsrbilevel.cli.summary import summary
from hsrbilevel.results.progress import Interrupted, Progress
from hsrbilevel.results.result import Result


def add_result_options(parser: argparse.ArgumentParser) -> None:
    add_output_options(parser).add_argument("--out", metavar="DIR", help="save the result, and its report, there")


def check_out(args: argparse.Namespace) -> None:
    """Find a bad destination before the work is done."""
    if args.out is not None:
        from hsrbilevel.results.writer import check_destination

        check_destination(args.out)


def watched(args: argparse.Namespace, search: Callable[[Callable[[Progress], None]], Result]) -> Result:
    """The search's result, even after Ctrl-C."""
    with progress_bar("Solving", args.quiet) as update:

        def show(progress: Progress) -> None:
            best = "" if progress.best_profit is None else f", best {progress.best_profit:,.0f}"
            update(progress.done, progress.phase + best)

        try:
            return search(show)
        except Interrupted as interrupted:
            return interrupted.result


def deliver(args: argparse.Namespace, result: Result, lines: Callable[[Result], Iterator[str]] = summary) -> int:
    """Save and print. Saving comes first, as a reader may stall, and a full disk does not stop the printing."""
    try:
        if args.out is not None:
            with signals.deferred():
                result.save(args.out)
    finally:
        for warning in result.warnings:
            terminal.note(f"warning: {warning}")
        if args.json:
            terminal.say_json(result.to_dict())
        else:
            terminal.say("\n".join(lines(result)))
    if args.out is not None:
        _add_report(args, result)
    if result.stop_reason == "interrupted":
        return terminal.INTERRUPTED
    return terminal.DONE if result.status in ("optimal", "feasible") else terminal.NO_PLAN


def _add_report(args: argparse.Namespace, result: Result) -> None:
    from hsrbilevel import report

    # Ctrl-C asks for no more work than saves the result.
    has_report = report.is_available() and result.stop_reason != "interrupted"
    if has_report:
        report.write_report(result, args.out)
    if not args.quiet:
        terminal.note(f"Saved in {args.out}" + (", with report.html." if has_report else "."))
