"""Putting a case together from its files, so that all its faults are found at once and each points at its cell.

A table that cannot be read gets a stand-in, which lets the model check the others.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from hsrbilevel.common import limits
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.format_versions import UnknownFormatError
from hsrbilevel.common.frozen import Floats
from hsrbilevel.data.case import Case
from hsrbilevel.data.parts import PatternRule, Patterns, Periods, Protection, Stations
from hsrbilevel.data.timing import Products, ReadyTime, Timing
from hsrbilevel.data.validation import RULE_COSTS
from hsrbilevel.formats import case_tables
from hsrbilevel.formats.case_faults import FaultPlaces
from hsrbilevel.formats.case_files import CaseFiles
from hsrbilevel.formats.case_format import COLUMNS, NUMBER_KEYS, OPTIONAL_COLUMNS, TIMING_KEYS
from hsrbilevel.formats.case_settings import Settings
from hsrbilevel.tables.cells import MOST_FAULTS, Faults, Reading
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.layout import find_layout
from hsrbilevel.tables.pairs.measure import QUANTITIES
from hsrbilevel.tables.pairs.reader import find_pairs, read_pairs
from hsrbilevel.tables.pairs.values import PairValues
from hsrbilevel.tables.records import Records
from hsrbilevel.tables.sheets import Found

_FEWEST_AND_MOST_ROWS = {
    "stations": (2, limits.MAX_STATIONS),
    "periods": (1, limits.MAX_PERIODS),
    "protection": (1, limits.MAX_PERIODS * limits.MAX_STATIONS),
    "patterns": (1, limits.MAX_PATTERNS),
    "services": (0, limits.MAX_PERIODS * limits.MAX_PATTERNS),
    "products": (1, limits.MAX_PRODUCTS),
    "ready": (1, limits.MAX_READY_TIMES * (limits.MAX_STATIONS + 1)),
}
# These reading options are meant for demand alone.
_FOR_OTHER_TABLES: dict[str, Any] = dict.fromkeys(["column", "unit", "days", "with_hidden"]) | {"transpose": False}


class CaseAssembly:
    """Reads a case's files. `pairs` holds the pair tables that were read."""

    def __init__(self, files: CaseFiles, reading: Reading) -> None:
        self._files, self._reading, self._faults = files, reading, Faults()
        self._settings: Settings | None = None
        self._tables: dict[str, Records] = {}
        self._has_rule = self._is_timed = False
        self._timetable_notes: list[str] = []
        self.pairs: dict[str, PairValues] = {}

    def case(self, *, with_demand: bool, with_timetable: bool, reverse: bool) -> Case:
        with self._collecting():
            self._settings = self._files.settings(self._faults)
            # A case that has lost only its products must not pass for an untimed one.
            self._is_timed = self._settings.is_timed or (self._settings.format == "2" and "ready" in self._files)
        arguments = self._constants() | self._parts(with_demand, with_timetable)
        places = FaultPlaces(self._files, self._settings, self._tables, self.pairs, self._faults, self._has_rule)
        with self._collecting(places.located):
            case = Case(**arguments)
        self._faults.raise_any()
        if reverse:
            last = len(case.stations) - 1
            with self._collecting(
                lambda fault: places.located(replace(fault, position=tuple(last - at for at in fault.position)))
            ):
                case = case.reversed()
            self._faults.raise_any()
        return case

    def notes(self) -> list[str]:
        """What reading found, in all but the demand table."""
        notes = self._files.misnamed(is_timed=self._is_timed) + (self._settings.sheet.notes if self._settings else [])
        notes += [note for table in self._tables.values() for note in table.sheet.notes]
        notes += self._timetable_notes
        return notes + [
            note for name, values in self.pairs.items() if name != "demand_t" for note in values.all_notes()
        ]

    @contextmanager
    def _collecting(self, locate: Callable[[Fault], Fault | None] | None = None) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if isinstance(error, UnknownFormatError) or len(self._faults) >= MOST_FAULTS:
                raise
            # A cell that could not be read is NaN to the model, which would report it again.
            reported = {(fault.source, fault.row, fault.column) for fault in self._faults if fault.column}
            faults = dict.fromkeys(filter(None, map(locate, error.faults)) if locate else error.faults)
            self._faults += [fault for fault in faults if (fault.source, fault.row, fault.column) not in reported]

    def _constants(self) -> dict[str, Any]:
        if not (settings := self._settings):
            return dict.fromkeys(NUMBER_KEYS, 1.0)
        defaults = {"name": self._files.path.resolve().stem, "source": "", "currency": "CNY"}
        constants: dict[str, Any] = {key: settings.text(key, default) for key, default in defaults.items()}
        return constants | {key: settings.number(key) for key in NUMBER_KEYS} | {"assumptions": settings.assumptions}

    def _parts(self, with_demand: bool, with_timetable: bool) -> dict[str, Any]:
        protection = self._read("protection", case_tables.read_protection) or [Protection("any", "any", 1, 1)]
        stations = self._read("stations", lambda table: case_tables.read_stations(table, protection))
        periods = self._read("periods", lambda table: case_tables.read_periods(table, protection))
        if stations is None or not all(stations.names):
            # Without its stations, no table that names them can be judged.
            stations, known = stations or Stations(["first", "last"], [0, 1], "any", 1), None
        else:
            known = KnownNames.of(stations)
        periods = periods or Periods(["any"], "", "any", 1, 1, 1)
        parts: dict[str, Any] = {"protection": protection, "stations": stations, "periods": periods}
        parts |= self._patterns_or_rule(len(stations), known)
        parts["demand"] = self._matrix("demand_t", len(stations), known if with_demand else None, 0)
        parts["arc_capacity_kg"] = self._matrix("arc_capacity_kg", len(stations), known, 1)
        if "quota_pct" in self._files:
            parts["quota_pct"] = self._matrix("quota_pct", len(stations), known, 1)
        if "services" in self._files:
            patterns = parts.get("patterns") or parts["pattern_rule"].patterns()
            ids = KnownNames("period", periods.ids), KnownNames("pattern", patterns.ids)
            services = self._read("services", lambda table: case_tables.read_services(table, *ids), ids[0])
            parts["services"] = services or ()
        if self._is_timed and self._settings:
            parts["timing"] = self._timing(self._settings, stations, known, with_timetable)
        return parts

    def _timing(
        self, settings: Settings, stations: Stations, known: KnownNames | None, with_timetable: bool
    ) -> Timing | None:
        products = self._read("products", case_tables.read_products)
        if not settings.is_timed:
            return None
        defaults = {"load_min": 0.0, "unload_min": 0.0}
        rules: dict[str, Any] = {
            key: settings.time(key) if key == "line_closes" else settings.number(key, defaults.get(key))
            for key in TIMING_KEYS
        }
        ready = self._read("ready", case_tables.read_ready, known)
        if known and (table := self._tables.get("stations")):
            rules["no_siding"] = [*compress(stations.names, np.logical_not(table.flags("siding", blank=True)))]
        if known and with_timetable and "timetable" in self._files:
            from hsrbilevel.timetables.tables import find_timetable, own_trains

            with self._collecting():
                found = self._files.find("timetable", lambda sheet: find_timetable(sheet, known), known.spellings)
                rules["timetable"] = own_trains(found, stations.corridor, self._reading)
                self._timetable_notes = found.sheet.notes
        products = products or Products(["any"], 1, rival_price=1, rival_speed_kmh=1, spread=0.5)
        return Timing(products=products, ready=ready if known and ready else [ReadyTime(0, 1)], **rules)

    def _patterns_or_rule(self, count: int, stations: KnownNames | None) -> dict[str, Any]:
        settings, table, place = self._settings, self._tables.get("stations"), str(self._files.path)
        has_column = table is not None and "always_stop" in table
        signs = ["the column always_stop"] * has_column + [key for key in RULE_COSTS if settings and key in settings]
        patterns = None
        if "patterns" in self._files:
            if signs:
                message = f"has both a table of patterns and a rule for them ({', '.join(signs)}); keep one"
                self._faults.add(Fault(message, place))
            if stations:
                patterns = self._read("patterns", lambda table: case_tables.read_patterns(table, stations), stations)
        elif table and settings and has_column:
            self._has_rule = True
            costs = (settings.number(key, None if key == "run_cost" else 0.0) for key in RULE_COSTS)
            return {"pattern_rule": PatternRule(table.flags("always_stop"), *costs)}
        elif table and not has_column:
            message = "the table patterns (patterns.csv) is missing; give it, or a column always_stop in stations"
            self._faults.add(Fault(message, place))
        return {"patterns": patterns or Patterns(["any"], np.ones((1, count)), 1, 1)}

    def _read(self, name: str, convert: Callable[[Records], Found], known: KnownNames | None = None) -> Found | None:
        optional, (fewest, most) = OPTIONAL_COLUMNS.get(name, ()), _FEWEST_AND_MOST_ROWS[name]
        optional += ("siding",) * (name == "stations" and self._is_timed)
        with self._collecting():
            layout = self._files.find(
                name,
                lambda sheet: find_layout(sheet, COLUMNS[name], optional, known or ()),
                known.spellings if known else (),
            )
            table = Records(
                layout, self._reading, self._faults, most, "rows" if name in ("protection", "ready") else name
            )
            if len(table.rows) < fewest:
                raise InputError(table.sheet.fault(f"has {len(table.rows)} rows of data, and needs at least {fewest}"))
            part = convert(table)
            table.account_for_spare_columns(optional)
            self._tables[name] = table
            return part
        return None

    def _matrix(self, name: str, count: int, stations: KnownNames | None, stand_in: float) -> Floats:
        if stations:
            quantity = QUANTITIES[name]
            reading = self._reading if quantity.is_demand else replace(self._reading, **_FOR_OTHER_TABLES)
            with self._collecting():
                layout = self._files.find(
                    name, lambda sheet: find_pairs(sheet, stations, quantity, reading), stations.spellings
                )
                self.pairs[name] = values = read_pairs(layout)
                self._faults += values.faults
                return values.matrix()
        return np.full((count, count), stand_in, dtype=np.float64)
