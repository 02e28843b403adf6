"""Which files in a batch's folder the batch wrote. No other is deleted or overwritten."""

from collections.abc import Collection, Iterator
from pathlib import Path

from hsrbilevel.batch import layout
from hsrbilevel.batch.records import SUMMARY_COLUMNS, read_record
from hsrbilevel.batch.tally import SERVICE_COLUMNS
from hsrbilevel.common.files import holds_nothing
from hsrbilevel.common.recognising import has_header, starts_like
from hsrbilevel.data.case import Case
from hsrbilevel.formats.case_writer import matrix_rows, written_files
from hsrbilevel.formats.plan_files import plan_rows
from hsrbilevel.tables.writing import csv_bytes


class Ownership:
    """`listed` are the scenarios of the last run. Files are known by their paths within the folder."""

    def __init__(self, path: Path, case: Case, listed: Collection[str]) -> None:
        self._path, self.listed = path, frozenset(listed)
        self._demand_header = csv_bytes(matrix_rows(case, case.demand)[:1])

    def case_files(self) -> list[str]:
        """case.toml lists the others, and so comes last."""
        names = sorted(written_files(self._path / layout.CASE), key=lambda name: name.endswith(".toml"))
        return [f"{layout.CASE}/{name}" for name in names]

    def record_of(self, name: str) -> list[str]:
        file = layout.record_file(name)
        is_ours = (self._path / file).is_file() and (name in self.listed or read_record(self._path, name).digest)
        return [file] if is_ours else []

    def tables_of(self, name: str) -> list[str]:
        """The plan before the demand, which is written first and must go last."""
        if name not in self.listed:
            return []
        if (record := read_record(self._path, name)).digest:
            return [file for file in (record.plan_file, record.demand_file) if file]
        # A run may have been killed before it came to the record.
        plan, demand = layout.plan_file(name), layout.demand_file(name)
        if not (self._path / demand).is_file() or not starts_like(self._path / demand, self._demand_header):
            return []
        return [plan, demand] if self._is_table(plan, plan_rows([])[0]) else [demand]

    def in_the_way_of(self, name: str) -> list[str]:
        """The user's files that have the names of this scenario's."""
        files = (file(name) for file in (layout.record_file, layout.plan_file, layout.demand_file))
        taken = [file for file in files if not holds_nothing(self._path / file)]
        ours = self.record_of(name) + self.tables_of(name) if taken else []
        return [file for file in taken if file not in ours]

    def in_the_way_of_summaries(self) -> Iterator[str]:
        for file, columns in {layout.SUMMARY: SUMMARY_COLUMNS, layout.SERVICE_CHOICE: SERVICE_COLUMNS}.items():
            if not self._is_table(file, list(columns)[:3]):
                yield file

    def _is_table(self, file: str, columns: Collection[str]) -> bool:
        path = self._path / file
        return has_header(path, list(columns)) or starts_like(path, ",".join(columns).encode())
