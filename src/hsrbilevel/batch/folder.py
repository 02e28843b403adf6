"""The folder of a running batch. Every file is written whole, and a scenario's record last."""

import json
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from hsrbilevel.batch import layout
from hsrbilevel.batch.manifest import Manifest, case_digest, is_lost, read_manifest, refuse_changes
from hsrbilevel.batch.ownership import Ownership
from hsrbilevel.batch.records import FAILED, SUMMARY_COLUMNS, Record, all_records, read_record, scenario_digest
from hsrbilevel.batch.tally import Tally
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.files import SCRATCH, content_of, sync_folder, write_file
from hsrbilevel.common.phrases import listed
from hsrbilevel.common.recognising import is_cut_short
from hsrbilevel.common.version import __version__
from hsrbilevel.data.case import Case
from hsrbilevel.formats.case_format import format_for
from hsrbilevel.formats.case_writer import case_contents, matrix_rows
from hsrbilevel.formats.plan_files import plan_rows
from hsrbilevel.formats.scenario_files import Scenario, Scenarios
from hsrbilevel.results.format import REPORT, may_replace_report
from hsrbilevel.tables.writing import csv_bytes, write_csv

_PARTS = (layout.CASE, layout.RECORDS, layout.PLANS, layout.DEMAND)


class BatchFolder:
    """One case, with one set of settings, in a folder that has been claimed."""

    def __init__(self, path: Path, case: Case, settings: dict[str, Any], scenarios: Scenarios) -> None:
        self.path, self.case, self._scenarios = path, case, scenarios
        self._manifest = Manifest(
            format_for(case), __version__, case.name, case_digest(case), settings, scenarios.names
        )
        self._case_files = {f"{layout.CASE}/{name}": content for name, content in case_contents(case).items()}

    def prepare(self) -> set[str]:
        """Make the folder stand for the scenarios, and name those that it has solved. A refusal changes nothing."""
        earlier = self._earlier_manifest()
        resumes = bool(earlier and earlier.case_digest and any((self.path / layout.RECORDS).glob("*.json")))
        if earlier and resumes:
            refuse_changes(earlier, self._manifest, self.case, self.path)
            self._manifest = replace(self._manifest, version=earlier.version)
        finished, has_damage = self._survey() if resumes else (set(), False)
        own = Ownership(self.path, self.case, earlier.scenarios if earlier else ())
        old_case = own.case_files() if earlier and not resumes else []
        self._refuse_overwriting(own, finished, [] if resumes else self._case_files.keys() - old_case)
        if not (earlier and earlier.scenarios == self._scenarios.names and len(finished) == len(self._scenarios)):
            self._remove([REPORT] * may_replace_report(self.path))
        self._remove([layout.SUMMARY, layout.SERVICE_CHOICE, *self._outdated(own, finished, resumes), *old_case])
        self._remove_scratch()
        self._sync()
        # The manifest names a scenario only once no record of another demand is left under that name.
        write_file(self.path / layout.MANIFEST, _json(self._manifest))
        for part in _PARTS:
            (self.path / part).mkdir(exist_ok=True)
        self._mend(self._case_files)
        for scenario in self._scenarios if has_damage else ():
            if scenario.name in finished:
                self._mend(self._tables_of(scenario, read_record(self.path, scenario.name)))
        self._sync()
        sync_folder(self.path.parent)
        return finished

    def keep(self, scenario: Scenario, record: Record) -> None:
        for file, content in self._tables_of(scenario, record).items():
            write_file(self.path / file, content)
        record = replace(record, case_digest=self._manifest.case_digest, settings=self._manifest.settings)
        write_file(self.path / layout.record_file(scenario.name), _json(record))

    def summarise(self) -> Tally:
        tally = Tally(self.case)

        def rows() -> Iterator[list[Any]]:
            yield list(SUMMARY_COLUMNS)
            for name in self._scenarios.names:
                record = read_record(self.path, name)
                tally.add(record)
                yield record.summary_row()

        self._sync()
        write_csv(self.path / layout.SUMMARY, rows())
        services = tally.services()
        write_csv(self.path / layout.SERVICE_CHOICE, [list(services), *services.rows()])
        sync_folder(self.path)
        return tally

    def _earlier_manifest(self) -> Manifest | None:
        """The records stand in for a lost one. Those of version 0.1 cannot, and it then has no `case_digest`."""
        if not is_lost(self.path):
            return read_manifest(self.path)
        if not (self.path / layout.RECORDS).is_dir():
            return None
        found, names = replace(self._manifest, case_digest=""), set(self._scenarios.names)
        for record in all_records(self.path):
            names.add(record.scenario)
            if record.case_digest:
                found = replace(found, version=record.version, case_digest=record.case_digest, settings=record.settings)
        return replace(found, scenarios=tuple(names))

    def _survey(self) -> tuple[set[str], bool]:
        """The finished scenarios, and whether any has a table that is missing or cut short."""
        finished, has_damage = set(), False
        for scenario in self._scenarios:
            record = read_record(self.path, scenario.name)
            if record.digest == scenario_digest(scenario) and record.stop_reason != FAILED:
                finished.add(scenario.name)
                has_damage = has_damage or bool(self._cut_short(self._tables_of(scenario, record)))
        return finished, has_damage

    def _refuse_overwriting(self, own: Ownership, finished: set[str], new_case_files: Iterable[str]) -> None:
        others = list(own.in_the_way_of_summaries())
        others += [
            file for file in new_case_files if not self._case_files[file].startswith(content_of(self.path / file))
        ]
        for name in self._scenarios.names:
            if name not in finished or name not in own.listed:
                others += own.in_the_way_of(name)
        if others:
            message = f"holds files that the batch did not write, and would overwrite ({listed(sorted(others))})"
            raise InputError(Fault(f"{message}; move them away, or choose another folder", str(self.path)))

    def _outdated(self, own: Ownership, finished: set[str], resumes: bool) -> Iterator[str]:
        """The record of a scenario that has left stays, so that it is not solved again if it comes back."""
        wanted = set(self._scenarios.names)
        for name in sorted((own.listed | wanted) - finished):
            if name in wanted or not resumes:
                yield from own.record_of(name)
            yield from own.tables_of(name)

    def _remove(self, files: Iterable[str]) -> None:
        for file in files:
            (self.path / file).unlink(missing_ok=True)

    def _remove_scratch(self) -> None:
        for part in (".", *_PARTS):
            for scratch in (each for each in (self.path / part).glob(".*.tmp") if SCRATCH.fullmatch(each.name)):
                if scratch.is_dir():
                    shutil.rmtree(scratch)
                else:
                    scratch.unlink()

    def _tables_of(self, scenario: Scenario, record: Record) -> dict[str, bytes]:
        tables = {}
        if scenario.demand is not None and record.demand_file:
            tables[record.demand_file] = csv_bytes(matrix_rows(self.case, scenario.demand))
        if record.plan_file:
            tables[record.plan_file] = csv_bytes(plan_rows(record.plan))
        return tables

    def _cut_short(self, contents: dict[str, bytes]) -> list[str]:
        return [file for file, content in contents.items() if is_cut_short(self.path / file, content)]

    def _mend(self, contents: dict[str, bytes]) -> None:
        for file in self._cut_short(contents):
            write_file(self.path / file, contents[file])

    def _sync(self) -> None:
        for folder in filter(Path.is_dir, (self.path / part for part in (*_PARTS, "."))):
            sync_folder(folder)


def _json(content: Manifest | Record) -> bytes:
    return (json.dumps(asdict(content), indent=1, allow_nan=False) + "\n").encode()
