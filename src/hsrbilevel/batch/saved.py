"""Opening a batch folder, finished or not."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hsrbilevel.batch import layout
from hsrbilevel.batch.manifest import read_manifest
from hsrbilevel.batch.records import SUMMARY_COLUMNS, read_record
from hsrbilevel.batch.tally import Tally
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.names import unknown_name
from hsrbilevel.common.table import Table, table_of
from hsrbilevel.data.case import Case
from hsrbilevel.data.plan import Plan, plan_from_list
from hsrbilevel.formats.case_reader import load_case
from hsrbilevel.tables.known_names import natural_order
from hsrbilevel.tables.sheets import as_path


@dataclass(frozen=True, repr=False)
class Batch:
    """A saved batch. `case` has its own demand, and `settings` are those of every scenario's `solve`.

    `summary` has a row per scenario in input order, with the columns of summary.csv and NaN for an empty number.
    Its `status` is a result's, or `error` for bad input, or `pending` in a batch that has not finished.
    `services` tells how often each is chosen: period, pattern, stops, scenarios, share, mean_trains. Patterns made
    by rule are called S1, S2 and so on there. `spread` gives mean, std, min, p05, p25, median, p75, p95 and max for
    "profit" and for "trains", or None if no scenario has a plan.
    """

    folder: Path
    version: str
    case: Case
    settings: dict[str, Any]
    scenarios: tuple[str, ...]
    summary: Table
    services: Table
    spread: dict[str, dict[str, float] | None]

    def __repr__(self) -> str:
        with_plan = int((self.summary["plan_file"] != "").sum())
        return f"<Batch {self.case.name!r}: {len(self.scenarios):,} scenarios, {with_plan:,} with a plan>"

    def plan(self, scenario: str) -> Plan | None:
        record = read_record(self.folder, self._known(scenario))
        services = sorted(record.plan, key=lambda service: natural_order(service["pattern"]))
        return plan_from_list(self.case, services) if record.has_plan else None

    def case_of(self, scenario: str) -> Case:
        """The case with the scenario's demand."""
        return self.case.with_demand(self.folder / layout.demand_file(self._known(scenario)), decimal="point")

    def _known(self, scenario: str) -> str:
        if scenario not in self.scenarios:
            raise InputError(unknown_name("scenario", str(scenario), self.scenarios))
        return scenario


def load_batch(folder: str | os.PathLike[str]) -> Batch:
    """Open a folder that the command `batch` wrote.

    Args:
        folder: The batch's folder, finished or not.
    """
    folder = as_path(folder).absolute()
    manifest = read_manifest(folder)
    try:
        case = load_case(folder / layout.CASE)
    except InputError as error:
        advice = Fault("the batch's command, run again, mends files that are missing or cut short", str(folder))
        raise InputError([*error.faults, advice]) from None
    tally, rows = Tally(case), []
    for name in manifest.scenarios:
        record = read_record(folder, name)
        tally.add(record)
        rows.append(record.summary_row())
    return Batch(
        folder=folder,
        version=manifest.version,
        case=case,
        settings=manifest.settings,
        scenarios=manifest.scenarios,
        summary=table_of(SUMMARY_COLUMNS, rows),
        services=tally.services(),
        spread=tally.spread(),
    )
