"""Picks the command, and turns errors into messages and an exit status."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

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

# An abbreviation that meant an older option goes on meaning it: --e is --encoding.
LATER_OPTIONS = ("--effort", "--column", "--unit", "--days", "--timed", "--timetable", "--date", "--skip-route")


class _Parser(argparse.ArgumentParser):
    def _get_option_tuples(self, option_string: str) -> list[Any]:
        matches = super()._get_option_tuples(option_string)
        return [match for match in matches if match[1] not in LATER_OPTIONS] or matches


def run(arguments: Sequence[str]) -> int:
    parser = _Parser(
        prog="hsrbilevel",
        description="Plan express freight trains on a high-speed railway corridor.",
        epilog="Exit status: 0 done, 2 bad input, 3 no feasible plan or a broken constraint, "
        "130 interrupted, 143 terminated.",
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
    except (InputError, MissingExtraError, OSError) as error:
        terminal.error(str(error))
        return terminal.BAD_INPUT
    return status
