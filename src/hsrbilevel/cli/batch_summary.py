"""What `batch` prints at its end."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from hsrbilevel.batch import layout
from hsrbilevel.batch.running import Outcome
from hsrbilevel.batch.tally import Tally
from hsrbilevel.cli import terminal
from hsrbilevel.cli.columns import aligned
from hsrbilevel.common.phrases import counted
from hsrbilevel.common.version import __version__
from hsrbilevel.formats.case_format import format_for
from hsrbilevel.tables.name_lists import split_names

MOST_SERVICES_SHOWN = 15
MOST_MESSAGE_CHARACTERS = 300
_STATISTICS = {"min": "least", "p05": "5%", "median": "median", "mean": "mean", "p95": "95%", "max": "most"}


def summary_json(outcome: Outcome, folder: Path) -> dict[str, Any]:
    tally, services = outcome.tally, outcome.tally.services()
    chosen = [dict(zip(services, row, strict=True)) for row in services.rows()]
    return {
        "format": format_for(tally.case),
        "version": __version__,
        "case": tally.case.name,
        "settings": outcome.settings,
        "folder": str(folder),
        "scenarios": outcome.count.total,
        "solved": outcome.count.solved,
        "reused": outcome.count.reused,
        "interrupted": outcome.interrupted,
        "statuses": dict(tally.statuses),
        **tally.spread(),
        "services": [service | {"stops": split_names(service["stops"])} for service in chosen],
    }


def say_summary(outcome: Outcome, folder: Path) -> None:
    tally = outcome.tally
    statuses = ", ".join(f"{count:,} {status}" for status, count in tally.statuses.most_common())
    terminal.say(f"{tally.case.name}, {counted(outcome.count.total, 'scenario')}: {statuses}.")
    if tally.with_plan:
        _say_spread(tally)
        _say_services(tally)
    _say_failures(tally)
    plans = f", and its plan in {folder / layout.PLANS}" if tally.with_plan else ""
    terminal.say(f"\nEvery scenario is in {folder / layout.SUMMARY}{plans}.")


def _say_spread(tally: Tally) -> None:
    rows = [["", *_STATISTICS.values(), "std dev"]]
    formats = {"profit": (f"Profit, {tally.case.currency}", ",.0f"), "trains": ("Trains", ",.1f")}
    for measure, spread in tally.spread().items():
        label, style = formats[measure]
        rows += [[label, *(format(spread[key], style) for key in (*_STATISTICS, "std"))]] if spread else []
    terminal.say(f"\nOver {counted(tally.with_plan, 'scenario')} with a plan:")
    _say_table(rows, text_columns=1)


def _say_services(tally: Tally) -> None:
    services, periods = tally.services(), tally.case.periods
    starts = dict(zip(periods.ids, periods.starts, strict=True))
    rows = [["period", "start", "pattern", "stops", "chosen in", "mean trains"]]
    for period, pattern, stops, _, share, trains in islice(services.rows(), MOST_SERVICES_SHOWN):
        rows.append([period, starts[period], pattern, str(len(split_names(stops))), f"{share:.1%}", f"{trains:.1f}"])
    if services.height:
        terminal.say("\nHow often each service is chosen:")
        _say_table(rows, text_columns=3)
    if services.height > MOST_SERVICES_SHOWN:
        terminal.say(f"  and {services.height - MOST_SERVICES_SHOWN:,} more in {layout.SERVICE_CHOICE}")


def _say_failures(tally: Tally) -> None:
    if tally.first_failures:
        terminal.say("\nWithout a plan:")
    for record in tally.first_failures:
        cause = record.message[:MOST_MESSAGE_CHARACTERS] + "…" * (len(record.message) > MOST_MESSAGE_CHARACTERS)
        terminal.say(f"  {record.scenario} ({record.status}): {cause}".replace("\n", "\\n"))
    failures = tally.statuses.total() - tally.statuses["pending"] - tally.with_plan
    if failures > len(tally.first_failures):
        terminal.say(f"  and {failures - len(tally.first_failures):,} more")


def _say_table(rows: Sequence[Sequence[str]], text_columns: int) -> None:
    for line in aligned(rows, ("<" * text_columns).ljust(len(rows[0]), ">")):
        terminal.say(f"  {line}")
