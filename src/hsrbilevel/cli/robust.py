"""hsrbilevel robust"""

import argparse

from hsrbilevel.api.robust import solve_robust
from hsrbilevel.cli import terminal
from hsrbilevel.cli.case_options import add_case_arguments, case_from, reading_options
from hsrbilevel.cli.delivery import add_result_options, check_out, deliver, watched
from hsrbilevel.cli.solve_options import add_solve_options, solve_options
from hsrbilevel.formats.scenario_files import read_scenarios


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_solve_options(parser, genetic=False)
    add_case_arguments(parser, demand=False)
    forms = "a folder of demand files, a workbook with a sheet each, or one table scenario,origin,destination,tonnes"
    parser.add_argument("scenarios", metavar="SCENARIOS", help=forms)
    add_result_options(parser)


def run(args: argparse.Namespace) -> int:
    case = case_from(args)
    options = solve_options(args, case)
    check_out(args)
    scenarios = read_scenarios(case, args.scenarios, **reading_options(args))
    # Where reading has more to say than what it took, all of it is among the result's warnings.
    if not args.quiet and len((first := next(iter(scenarios))).notes) == 1:
        terminal.note(f"Scenario {first.name}: {first.notes[0]}")
    return deliver(args, watched(args, lambda show: solve_robust(case, scenarios, callback=show, **options)))
