"""hsrbilevel evaluate"""

import argparse

from hsrbilevel.api.evaluation import evaluate
from hsrbilevel.cli.case_options import add_case_arguments, case_from, plan_from
from hsrbilevel.cli.delivery import add_result_options, check_out, deliver
from hsrbilevel.cli.solve_options import add_model_options
from hsrbilevel.data.settings import ASSIGNMENTS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser)
    group = parser.add_argument_group("equilibrium")
    purpose = "frank-wolfe is the paper's (default: exact)"
    group.add_argument("--assignment", choices=ASSIGNMENTS, default="exact", help=purpose)
    purpose = "the relative gap (default: 1e-10), or Frank-Wolfe's stopping rule (default: 1e-4)"
    group.add_argument("--tolerance", type=float, metavar="X", help=purpose)
    group.add_argument("--max-iterations", type=int, metavar="N", help="stop there, converged or not")
    add_case_arguments(parser)
    parser.add_argument("plan", metavar="PLAN", help="a table with the columns period, pattern and trains")
    add_result_options(parser)


def run(args: argparse.Namespace) -> int:
    case = case_from(args)
    plan = plan_from(args, case, args.plan)
    check_out(args)
    names = ("assignment", "capacity", "formulation", "tolerance", "max_iterations")
    return deliver(args, evaluate(case, plan, **{name: getattr(args, name) for name in names}))
