"""`python -m benchmarks`: tables in Markdown on standard output, progress on standard error, and all of it as JSON."""

import os

# As in the command itself: idle BLAS threads would spin on the cores that are being timed.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import json
import sys
from pathlib import Path

from benchmarks.machine import describe_machine
from benchmarks.processes import ROOT
from benchmarks.running import run_groups
from benchmarks.tables import Table, Target

USUAL_GROUPS = (
    "paper",
    "iteration",
    "equilibrium",
    "frank-wolfe",
    "hard-rules",
    "processor",
    "search",
    "long-corridors",
    "own-lines",
    "timed",
    "scale",
    "batch",
    "robust",
    "reading",
    "feeds",
    "imports",
)
GROUPS = (*USUAL_GROUPS, "thousand", "pytest-once")
QUICK_WARNING = "**A quick run: the workloads are cut down and timed once, so its times and verdicts mean nothing.**\n"


def parse_arguments(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Time hsrbilevel beside its peers, in about ten minutes. The exit status is 1 if answers disagree "
        "or a group fails. A missed target is shown, and does not change it.",
    )
    only = f"run only these: {', '.join(GROUPS)}. thousand runs only when named, and pytest-once also with --quick"
    parser.add_argument("--only", nargs="+", choices=GROUPS, metavar="GROUP", help=only)
    parser.add_argument("--quick", action="store_true", help="in a minute, check that the rows run and answers agree")
    saved = "where to save the figures (default: out/benchmarks.json, or out/benchmarks-quick.json)"
    parser.add_argument("--json", type=Path, metavar="PATH", help=saved)
    return parser.parse_args(arguments)


def target_summary(tables: list[Table]) -> Table:
    targets = [target for table in tables for _, target in table.cells_of(Target)]
    note = f"{sum(target.met for target in targets)} of {len(targets)} are met."
    summary = Table("Targets", note, ["measure", "measured", "target", "verdict"])
    for target in targets:
        summary.add(target.measure, target.figure, target.wanted, target.verdict)
    return summary


def main(arguments: list[str]) -> int:
    args = parse_arguments(arguments)
    file = args.json or ROOT / "out" / f"benchmarks{'-quick' * args.quick}.json"
    file.parent.mkdir(parents=True, exist_ok=True)
    tables, failures, seconds = [describe_machine()], [], {}
    print(*[QUICK_WARNING] * args.quick, tables[0].markdown(), sep="\n", flush=True)
    for outcome in run_groups(args.only or [*["pytest-once"] * args.quick, *USUAL_GROUPS], args.quick):
        tables += outcome.tables
        failures += outcome.failures
        seconds[outcome.group] = outcome.seconds
        print(*(table.markdown() for table in outcome.tables), sep="\n", flush=True)
        print(f"{outcome.group} took {outcome.seconds} s", *outcome.failures, sep="\n", file=sys.stderr)
        run = {"quick": args.quick, "seconds": seconds, "failures": failures}
        saved = run | {"tables": [table.to_dict() for table in tables]}
        file.write_text(json.dumps(saved, indent=1, ensure_ascii=False, allow_nan=False) + "\n", encoding="utf-8")
    if not args.quick:
        print(target_summary(tables).markdown())
    verdict = f"Failures, shown above: {len(failures)}." if failures else "All answers agree."
    print(f"{verdict} Saved {file}.", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
