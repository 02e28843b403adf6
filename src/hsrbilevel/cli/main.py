"""Picks the command, and turns errors into messages and an exit status."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from hsrbilevel.cli import terminal
from hsrbilevel.common.errors import InputError, MissingExtraError
from hsrbilevel.common.version import __version__

COMMANDS = {
    "solve": "find the best plan for a case",
    "evaluate": "value a given plan",
    "check": "validate a case, and say whether it has a feasible plan",
    "init": "write an editable case",
    "batch": "solve many demand scenarios",
    "robust": "find one plan for several demand scenarios",
    "report": "write report.html for a saved result or batch",
    "export": "write a plan's network for other assignment tools",
}


def run(arguments: Sequence[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser = argparse.ArgumentParser(
        prog="hsrbilevel",
        description="Plan express freight trains on a high-speed railway corridor.",
        epilog="Exit status: 0 done, 2 bad input, 3 no feasible plan or a broken constraint, 130 interrupted.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose[0].upper() + purpose[1:] + ".")
        # Start-up counts in a one-second run, so only the chosen command is imported.
        if name in arguments[:1]:
            module = import_module(f"hsrbilevel.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    args = parser.parse_args(arguments)
    try:
        status = int(args.run(args))
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has gone, as after `| head`. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return terminal.DONE
    except (InputError, MissingExtraError, OSError) as error:
        terminal.error(str(error))
        return terminal.BAD_INPUT
    return status
