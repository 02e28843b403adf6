"""`export`: write a plan's network for other assignment tools."""

import argparse

from hsrbilevel.cli import terminal
from hsrbilevel.cli.case_options import add_case_arguments, add_output_options, case_from, plan_from
from hsrbilevel.common.phrases import counted
from hsrbilevel.data.settings import FORMULATIONS
from hsrbilevel.models.untimed.gmns import write_gmns


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case_arguments(parser)
    parser.add_argument("plan", metavar="PLAN", help="a table with the columns period, pattern and trains")
    parser.add_argument("--gmns", metavar="DIR", required=True, help="the folder for the GMNS tables")
    parser.add_argument(
        "--formulation",
        choices=FORMULATIONS,
        default="consistent",
        help="literal gives a service the room of one train, however many it runs (default: consistent)",
    )
    add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    case = case_from(args)
    plan = plan_from(args, case, args.plan)
    rows = write_gmns(case, plan, args.gmns, args.formulation)
    if case.quota_pct is None:
        terminal.note("BPR functions know no holds: where a train is full, these flows differ from shared-hold's.")
    counts = {"node": rows["node"], "link": rows["link"], "zone": rows["zone"], "pair": rows["demand"]}
    if args.json:
        terminal.say_json({"path": args.gmns} | {f"{name}s": count for name, count in counts.items()})
    elif not args.quiet:
        terminal.say(f"Wrote {args.gmns}: {', '.join(counted(count, name) for name, count in counts.items())}.")
    return terminal.DONE
