"""The options that the commands which solve or evaluate have in common."""

import argparse
from dataclasses import asdict
from typing import Any

from hsrbilevel.cli.case_options import plan_from
from hsrbilevel.data.case import Case
from hsrbilevel.data.settings import CAPACITY_RULES, FORMULATIONS, METHODS, Genetics

GENETICS = {
    "population": "plans in a generation",
    "generations": "generations",
    "crossover": "the chance that two plans are crossed",
    "mutation": "the chance that a plan mutates",
}


def add_model_options(parser: argparse.ArgumentParser, *, formulation: bool = True) -> None:
    group = parser.add_argument_group("model")
    purpose = "how freight shares a train (default: daily-quota, or shared-hold for a case without quotas)"
    group.add_argument("--capacity", choices=CAPACITY_RULES, help=purpose)
    if formulation:
        purpose = "literal is only for comparison with the paper (default: consistent)"
        group.add_argument("--formulation", choices=FORMULATIONS, default="consistent", help=purpose)


def add_solve_options(parser: argparse.ArgumentParser, threads: bool = True, *, genetic: bool = True) -> None:
    add_model_options(parser, formulation=genetic)
    group = parser.add_argument_group("search")
    group.add_argument("--seed", type=int, default=0, metavar="N", help="one seed gives one result (default: 0)")
    purpose = "scales the work of the search and of the bound (default: 1)"
    group.add_argument("--effort", type=float, default=1.0, metavar="X", help=purpose)
    if threads:
        group.add_argument("--threads", type=int, metavar="N", help="cores to use (default: all)")
    group.add_argument("--time-limit", type=float, metavar="SECONDS", help="stop by then, with the best plan so far")
    group.add_argument("--start", metavar="PLAN", help="a plan file to start from")
    if genetic:
        group.add_argument("--method", choices=METHODS, default="hybrid", help="ga is the paper's (default: hybrid)")
        group = parser.add_argument_group("the paper's genetic algorithm, with --method ga")
        for name, default in asdict(Genetics()).items():
            metavar = "N" if isinstance(default, int) else "X"
            purpose = f"{GENETICS[name]} (default: {default})"
            group.add_argument(f"--{name}", type=type(default), metavar=metavar, help=purpose)


def solve_options(args: argparse.Namespace, case: Case) -> dict[str, Any]:
    """The keywords of `solve` that the command has."""
    names = ("method", "capacity", "formulation", "seed", "effort", "threads", "time_limit", *GENETICS)
    options = {name: getattr(args, name) for name in names if hasattr(args, name)}
    return options | ({} if args.start is None else {"start": plan_from(args, case, args.start)})
