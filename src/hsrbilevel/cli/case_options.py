"""The arguments with which every command names and reads its case."""

import argparse
from functools import partial
from typing import Any

from hsrbilevel.cli import terminal
from hsrbilevel.cli.progress import progress_bar
from hsrbilevel.common.errors import InputError
from hsrbilevel.data.case import Case
from hsrbilevel.data.parts import Stations
from hsrbilevel.data.plan import Plan
from hsrbilevel.formats.case_reader import NO_FEED, load_case
from hsrbilevel.formats.plan_files import load_plan
from hsrbilevel.tables.cells import READING_OPTIONS, Reading
from hsrbilevel.timetables.trains import PassengerTrain


def add_case_arguments(parser: argparse.ArgumentParser, *, optional: bool = False, demand: bool = True) -> None:
    purpose = "a case folder, a workbook, or a built-in case: beijing-xian-timed or beijing-xian"
    purpose += " (the default)" * optional
    parser.add_argument("case", metavar="CASE", nargs="?" if optional else None, default="beijing-xian", help=purpose)
    group = add_reading_options(parser)
    if demand:
        group.add_argument("--demand", metavar="FILE", help="use this demand table in place of the case's")
    else:
        # The case's own demand is then not read, so nothing is said of freight that will not be planned.
        parser.set_defaults(demand={})


def add_reading_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("reading files")
    group.add_argument("--reverse", action="store_true", help="plan the opposite direction")
    group.add_argument("--transpose", action="store_true", help="the rows of the demand matrix are destinations")
    group.add_argument("--ignore-unknown", action="store_true", help="set aside freight of stations not on the line")
    group.add_argument("--sheet", metavar="NAME", help="the sheet to read, where several would fit")
    group.add_argument("--encoding", metavar="NAME", help="the encoding of text files, such as gbk (default: detect)")
    group.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark, where 1,234 could be either")
    group.add_argument("--column", metavar="NAME", help="the demand's column of freight, by its header or its letter")
    purpose = "what one of the demand's figures weighs, such as kg or '25 kg'; for a list of stations, m or mi"
    group.add_argument("--unit", help=purpose)
    group.add_argument("--days", metavar="N", type=float, help="the demand covers N days; plan their mean")
    group.add_argument("--with-hidden", choices=["yes", "no"], help="whether a workbook's hidden rows of demand count")
    timetable = parser.add_argument_group("passenger trains of a timed case")
    timetable.add_argument("--timetable", metavar="FILE", help="use this timetable: a table, or a GTFS zip or folder")
    timetable.add_argument("--date", metavar="YYYY-MM-DD", help="the feed's day (default: the first with most trains)")
    purpose = "leave out a route of the feed, by its id or its name; may be repeated"
    timetable.add_argument("--skip-route", metavar="NAME", action="append", default=[], help=purpose)
    return group


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    options = {name: getattr(args, name) for name in READING_OPTIONS}
    return options | {"with_hidden": args.with_hidden and args.with_hidden == "yes"}


def add_output_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print one JSON object in place of the summary")
    group.add_argument("--quiet", action="store_true", help="show no progress, and no account of what was written")
    return group


def case_from(args: argparse.Namespace, *, demand_notes: bool = True) -> Case:
    options = reading_options(args)
    if getattr(args, "scenarios", None) is not None:
        # These then describe the scenarios, and not the case's own table.
        options |= dict.fromkeys(["column", "unit", "days"])
    # The case's own passenger trains are not read where others take their place.
    options |= {"reverse": args.reverse, "timetable": () if has_timetable(args) else None}
    load = partial(load_case, args.case, **options)
    case = load(demand=args.demand)
    for note in case.notes if demand_notes or not case.notes else load(demand={}).notes:
        terminal.note(note)
    if args.timetable is None:
        return case
    trains, notes = timetable_from(args, case.stations)
    terminal.note("\n".join(notes))
    return case.with_timetable(trains)


def has_timetable(args: argparse.Namespace) -> bool:
    if args.timetable is None and (args.date is not None or args.skip_route):
        raise InputError(NO_FEED)
    return args.timetable is not None


def timetable_from(args: argparse.Namespace, stations: Stations) -> tuple[tuple[PassengerTrain, ...], list[str]]:
    from hsrbilevel.timetables.reader import read_timetable

    reading = Reading(**reading_options(args))
    with progress_bar("Reading the timetable", args.quiet) as update:
        return read_timetable(args.timetable, stations.corridor, reading, args.date, args.skip_route, update)


def plan_from(args: argparse.Namespace, case: Case, path: str) -> Plan:
    return load_plan(case, path, sheet=args.sheet, encoding=args.encoding, decimal=args.decimal)
