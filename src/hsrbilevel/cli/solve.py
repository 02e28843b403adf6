"""hsrbilevel solve"""

import argparse

from hsrbilevel.api.solver import solve
from hsrbilevel.cli.case_options import add_case_arguments, case_from
from hsrbilevel.cli.delivery import add_result_options, check_out, deliver, watched
from hsrbilevel.cli.solve_options import add_solve_options, solve_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_solve_options(parser)
    add_case_arguments(parser, optional=True)
    add_result_options(parser)


def run(args: argparse.Namespace) -> int:
    case = case_from(args)
    options = solve_options(args, case)
    check_out(args)
    return deliver(args, watched(args, lambda show: solve(case, callback=show, **options)))
