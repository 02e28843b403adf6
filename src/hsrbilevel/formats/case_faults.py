"""Where in a case's files each fault lies that the model finds."""

from typing import NamedTuple

from hsrbilevel.common.errors import Fault
from hsrbilevel.formats.case_files import CaseFiles
from hsrbilevel.formats.case_format import SETTINGS
from hsrbilevel.formats.case_settings import Settings
from hsrbilevel.tables.pairs.values import PairValues
from hsrbilevel.tables.records import Records

# The table against which the model checks a column's names.
_CHECKED_AGAINST = {"level": "protection", "class": "protection", "period": "periods", "pattern": "patterns"}


class FaultPlaces(NamedTuple):
    """What has been read of a case, and the faults that reading found."""

    files: CaseFiles
    settings: Settings | None
    tables: dict[str, Records]
    pairs: dict[str, PairValues]
    known_faults: list[Fault]
    has_rule: bool

    def located(self, fault: Fault) -> Fault | None:
        """The model's fault at its place in the files, or None if it only follows from one that is known."""
        name, column = fault.source or "", fault.column or ""
        if name == SETTINGS:
            return self.settings.fault(fault.message, column) if self.settings else None
        if name in self.pairs and not fault.position:
            return self.pairs[name].sheet.fault(fault.message)
        if name in self.pairs:
            return self._located_pair(fault, self.pairs[name])
        if name not in self.tables:
            return None if self.known_faults else fault
        table, against = self.tables[name], self.tables.get(_CHECKED_AGAINST.get(column, name))
        by_rule = column == "pattern" and self.has_rule
        if column and column not in table:
            return None
        if not by_rule and (against is None or (column and column not in against)):
            return None
        if fault.position:
            return table.fault(fault.message, fault.position[0], column)
        return table.sheet.fault(fault.message, column=fault.column)

    def _located_pair(self, fault: Fault, values: PairValues) -> Fault | None:
        origin, destination = fault.position
        pair, mirror = (origin, destination), (destination, origin)
        if not values.values.get(pair) and values.values.get(mirror) and "must be positive" not in fault.message:
            pair = mirror
        lacks_patterns = "patterns" in self.files and "patterns" not in self.tables
        if "must be positive" in fault.message and (lacks_patterns or (values.faults and pair not in values.places)):
            return None
        row, column = values.places.get(pair, (None, None))
        return values.sheet.fault(fault.message, row, column)
