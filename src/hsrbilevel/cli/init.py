"""`init`: write an editable case, as a copy of another or from a planner's own files."""

import argparse
from functools import partial

from hsrbilevel.cli import terminal
from hsrbilevel.cli.case_options import (
    add_output_options,
    add_reading_options,
    has_timetable,
    reading_options,
    timetable_from,
)
from hsrbilevel.common.phrases import counted
from hsrbilevel.data.case import Case
from hsrbilevel.formats.assumed_timing import made_timed
from hsrbilevel.formats.case_reader import load_case
from hsrbilevel.formats.case_writer import check_destination, write_case
from hsrbilevel.formats.new_case import new_case
from hsrbilevel.tables.pairs.values import tonnes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("destination", metavar="DIR", help="a new folder, or a workbook whose name ends in .xlsx")
    parser.add_argument(
        "--from",
        dest="template",
        metavar="CASE",
        help="the case to copy; with --stations, the case that gives the defaults (default: beijing-xian)",
    )
    parser.add_argument("--stations", metavar="FILE", help="your stations, with kilometre posts or section lengths")
    parser.add_argument("--demand", metavar="FILE", help="your demand in tonnes a day, as a matrix or a list of pairs")
    purpose = "make the case timed, with clock times, due times and passenger trains; --timetable implies it"
    parser.add_argument("--timed", action="store_true", help=purpose)
    add_reading_options(parser)
    add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    check_destination(args.destination)
    case = _case_asked_for(args)
    for note in case.notes:
        terminal.note(note)
    write_case(case, args.destination)
    if args.json:
        terminal.say_json(
            {"path": args.destination, "case": case.name, "stations": len(case.stations)}
            | {"demand_t": float(case.demand.sum()), "assumptions": case.assumptions, "notes": case.notes}
        )
    elif not args.quiet:
        _summarise(case, args.destination)
    return terminal.DONE


def _case_asked_for(args: argparse.Namespace) -> Case:
    options = reading_options(args) | {"reverse": args.reverse}
    read_trains = partial(timetable_from, args) if has_timetable(args) else None
    is_timed = args.timed or read_trains is not None
    if args.stations is not None:
        return new_case(
            args.stations, args.demand, template=args.template, timed=is_timed, read_trains=read_trains, **options
        )
    case = load_case("beijing-xian" if args.template is None else args.template, demand=args.demand, **options)
    return made_timed(case, read_trains) if is_timed else case


def _summarise(case: Case, destination: str) -> None:
    length = case.stations.km[-1] - case.stations.km[0]
    sizes = f"{len(case.stations)} stations, {length:,.10g} km, {tonnes(case.demand.sum())} a day"
    if case.timing:
        sizes += f", timed, with {counted(len(case.timing.timetable), 'passenger train')}"
    terminal.say(f"Wrote {destination}: {case.name}, {sizes}.")
    if case.assumptions:
        terminal.say("\nThese are assumptions. Put in your own figures where you have them:")
        for assumption in case.assumptions:
            terminal.say(f"  {assumption}")
