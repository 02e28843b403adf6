"""`report`: write report.html for a saved result or a batch."""

import argparse

from hsrbilevel.batch import is_batch_folder, load_batch
from hsrbilevel.cli import terminal
from hsrbilevel.cli.case_options import add_output_options
from hsrbilevel.common.errors import InputError
from hsrbilevel.report import write_batch_report, write_report
from hsrbilevel.results.reader import load_result, result_folder
from hsrbilevel.tables.sheets import as_path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="RESULT_DIR", help="a folder that --out wrote; report.html goes there")
    parser.add_argument(
        "--pair",
        dest="pairs",
        action="append",
        nargs=2,
        metavar=("FROM", "TO"),
        help="show this pair's impedance and freight, or its market if the case is timed; may be repeated",
    )
    add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    if is_batch_folder(as_path(args.folder)):
        if args.pairs:
            raise InputError("--pair applies to a single result, and this folder holds a batch")
        page = write_batch_report(load_batch(args.folder))
    else:
        page = write_report(load_result(args.folder), result_folder(args.folder), pairs=args.pairs)
    if args.json:
        terminal.say_json({"path": str(page)})
    elif not args.quiet:
        terminal.say(f"Wrote {page}.")
    return terminal.DONE
