"""hsrbilevel check"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

from hsrbilevel.api.solver import check
from hsrbilevel.cli.case_options import add_case_arguments, add_output_options, case_from
from hsrbilevel.cli.delivery import deliver, watched
from hsrbilevel.cli.solve_options import add_model_options
from hsrbilevel.cli.summary import findings
from hsrbilevel.cli.timed_summary import timing_lines
from hsrbilevel.common.phrases import amount, counted
from hsrbilevel.report.timed_tables import what_trains_add
from hsrbilevel.results.result import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser, formulation=False)
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="give up by then")
    add_case_arguments(parser, optional=True)
    add_output_options(parser)
    parser.set_defaults(out=None)


def run(args: argparse.Namespace) -> int:
    case = case_from(args)
    result = watched(args, lambda _: check(case, capacity=args.capacity, time_limit=args.time_limit))
    return deliver(args, result, _lines)


def _lines(result: Result) -> Iterator[str]:
    case, rule = result.case, result.settings["capacity"]
    patterns = "patterns by rule" if case.makes_patterns else counted(len(case.patterns), "pattern")
    sizes = f"{len(case.stations)} stations, {counted(len(case.periods), 'period')}, {patterns}"
    yield f"{case.name} is a valid case: {sizes}, {amount(case.demand.sum())} t a day."
    if case.timing is not None:
        yield from ["", *timing_lines(case.timing, case.stations), ""]
    if not result.trains and (holds_alone := what_trains_add(result, digits=0)):
        yield f"Under {rule} it has a feasible plan, found before any search for profit.\n{holds_alone}"
    elif result.plan is not None:
        cost = f"{result.cost:,.0f} {case.currency}"
        trains = counted(result.trains or 0, "train")
        yield f"Under {rule} it has a feasible plan: {trains} for {cost}, found before any search for profit."
    elif result.status == "infeasible":
        yield f"Under {rule} no plan is feasible."
    yield from findings(replace(result, overloads=()))
    if case.assumptions:
        yield from ["", "Assumptions in the case", *(f"  {each}" for each in case.assumptions)]
