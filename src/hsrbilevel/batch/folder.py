"""The folder of a running batch. Every file is written whole, and a scenario's record last."""

import hashlib
import json
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from hsrbilevel.batch import layout
from hsrbilevel.batch.records import FAILED, SUMMARY_COLUMNS, Record, read_record, scenario_digest
from hsrbilevel.batch.tally import Tally
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.version import __version__
from hsrbilevel.data.case import Case
from hsrbilevel.formats.case_writer import matrix_rows, write_case
from hsrbilevel.formats.plan_files import plan_rows
from hsrbilevel.formats.scenario_files import Scenario, Scenarios
from hsrbilevel.tables.writing import write_csv, write_text

_SCRATCH = re.compile(r"\..*\.[0-9a-f]{8}\.tmp")


@contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Make or find the folder, and keep other runs out. The system frees the lock when its holder dies."""
    if path.exists() and not path.is_dir():
        raise InputError(Fault("is a file; a batch needs a folder", str(path)))
    path.mkdir(parents=True, exist_ok=True)
    is_empty = all(each.name == layout.LOCK or _SCRATCH.fullmatch(each.name) for each in path.iterdir())
    if not is_empty and not layout.is_batch_folder(path):
        raise InputError(Fault("holds files and is not a batch folder; choose a new or empty one", str(path)))
    try:
        lock = FileLock(path / layout.LOCK).acquire(blocking=False)
    except Timeout:
        raise InputError(Fault("is in use by another run; wait for it, or choose another folder", str(path))) from None
    with lock:
        yield


class BatchFolder:
    """One case, with one set of settings, in a folder that has been claimed."""

    def __init__(self, path: Path, case: Case, settings: dict[str, Any]) -> None:
        self.path, self.case = path, case
        self._manifest = {"format": layout.BATCH_FORMAT, "version": __version__, "case": case.name}
        self._manifest |= {"case_digest": _case_digest(case), "settings": settings}

    def prepare(self, scenarios: Scenarios) -> int:
        """Make the folder stand for these scenarios, and count those that it has solved already."""
        earlier = layout.read_manifest(self.path) if layout.is_batch_folder(self.path) else None
        resumes = any((self.path / layout.RECORDS).glob("*.json"))
        if earlier and resumes:
            self._refuse_changes(earlier)
        for name in (layout.SUMMARY, layout.SERVICE_CHOICE):
            (self.path / name).unlink(missing_ok=True)
        if not resumes:
            _remove(self.path / layout.CASE)
        for part in (self.path, self.path / layout.RECORDS):
            for scratch in (each for each in part.glob(".*.tmp") if _SCRATCH.fullmatch(each.name)):
                _remove(scratch)
        # The manifest names a scenario only once no record of another demand is left under that name.
        finished = sum(map(self.holds, scenarios)) if resumes else 0
        if finished < len(scenarios) or not earlier or earlier["scenarios"] != list(scenarios.names):
            (self.path / layout.REPORT).unlink(missing_ok=True)
        write_text(self.path / layout.MANIFEST, _json(self._manifest | {"scenarios": scenarios.names}))
        if not (self.path / layout.CASE).exists():
            write_case(self.case, self.path / layout.CASE)
        for part_name in (layout.RECORDS, layout.PLANS, layout.DEMAND):
            (self.path / part_name).mkdir(exist_ok=True)
        self._drop_tables_of_others(scenarios.names if resumes else ())
        return finished

    def holds(self, scenario: Scenario) -> bool:
        """Whether the scenario is finished. Whatever stands for another demand under its name is removed."""
        record = read_record(self.path, scenario.name)
        if record.digest == scenario_digest(scenario) and record.stop_reason != FAILED:
            if not all((self.path / file).is_file() for file in self._tables_of(scenario, record)):
                self.keep(scenario, record)
            return True
        for file in (layout.record_file, layout.plan_file, layout.demand_file):
            (self.path / file(scenario.name)).unlink(missing_ok=True)
        return False

    def keep(self, scenario: Scenario, record: Record) -> None:
        for file, rows in self._tables_of(scenario, record).items():
            (self.path / file).parent.mkdir(exist_ok=True)
            write_csv(self.path / file, rows)
        write_text(self.path / layout.record_file(scenario.name), _json(asdict(record)))

    def summarise(self, names: Iterable[str]) -> Tally:
        tally = Tally(self.case)

        def rows() -> Iterator[list[Any]]:
            yield list(SUMMARY_COLUMNS)
            for name in names:
                record = read_record(self.path, name)
                tally.add(record)
                yield record.summary_row()

        write_csv(self.path / layout.SUMMARY, rows())
        services = tally.services()
        write_csv(self.path / layout.SERVICE_CHOICE, [list(services), *services.rows()])
        return tally

    def _tables_of(self, scenario: Scenario, record: Record) -> dict[str, list[tuple[Any, ...]]]:
        tables = {}
        if scenario.demand is not None and record.status != "error":
            tables[layout.demand_file(scenario.name)] = matrix_rows(self.case, scenario.demand)
        if record.has_plan:
            tables[record.plan_file] = plan_rows(record.plan)
        return tables

    def _refuse_changes(self, earlier: dict[str, Any]) -> None:
        old, new = earlier["settings"], json.loads(_json(self._manifest["settings"]))
        changes = [
            "another start plan" if name == "start" else f"{name} {old.get(name)}, not {new.get(name)}"
            for name in old | new
            if old.get(name) != new.get(name)
        ]
        if earlier["version"] != __version__:
            changes.insert(0, f"hsrbilevel {earlier['version']}, not {__version__}")
        elif earlier["case_digest"] != self._manifest["case_digest"]:
            changes.insert(0, "a case that differs from this one")
        if changes:
            advice = "they cannot be mixed with new ones, so choose another folder or delete this one"
            raise InputError(Fault(f"holds results made with {'; '.join(changes)}: {advice}", str(self.path)))

    def _drop_tables_of_others(self, names: Iterable[str]) -> None:
        """The record of a scenario that has left the batch stays, so that it is not solved again if it comes back."""
        wanted = {f"{layout.file_stem(name)}.csv" for name in names}
        for part in (layout.PLANS, layout.DEMAND):
            for file in (self.path / part).iterdir():
                if _SCRATCH.fullmatch(file.name) or (file.suffix == ".csv" and file.name not in wanted):
                    file.unlink()


def _case_digest(case: Case) -> str:
    content = {name: value for name, value in asdict(case).items() if name != "notes"}
    return hashlib.sha256(json.dumps(content, default=lambda array: array.tolist()).encode()).hexdigest()


def _json(content: Any) -> str:
    return json.dumps(content, indent=1, allow_nan=False) + "\n"


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
