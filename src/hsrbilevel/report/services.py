"""A result's open services, with what its tables say of each."""

from functools import cached_property

import numpy as np

from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.common.table import Table
from hsrbilevel.data.case import Case
from hsrbilevel.data.plan import Plan, listing_patterns_of
from hsrbilevel.report.chart import Names
from hsrbilevel.report.lettering import fitted
from hsrbilevel.results.result import Result

MOST_ROWS = 100


def period_names(case: Case) -> Names:
    return Names(case.periods.ids, "Period")


def service_label(period: str, pattern: str) -> str:
    return f"{fitted(period, 85)} · {fitted(f'pattern {pattern}', 85)}"


class Services:
    """Arrays run over the open services, by period and then by pattern. `case` lists the plan's patterns."""

    def __init__(self, result: Result, plan: Plan) -> None:
        self.result, self.plan = result, plan
        self.case = listing_patterns_of(result.case, plan)
        self.period, self.pattern = np.nonzero(plan.trains)
        self.trains: Ints = plan.trains[self.period, self.pattern]
        self.stops: Bools = self.case.patterns.stops[self.pattern]
        self.space: Floats = self.trains * self.case.hold_t[self.pattern]

    def __len__(self) -> int:
        return len(self.trains)

    @cached_property
    def shown(self) -> Ints:
        """Those that get a row in a figure: all, or else the ones with the most trains."""
        return np.sort(np.argsort(-self.trains, kind="stable")[:MOST_ROWS])

    @property
    def shown_remark(self) -> str:
        if len(self) <= MOST_ROWS:
            return ""
        return f" Of {len(self):,} services, these are the {MOST_ROWS} with the most trains."

    @cached_property
    def row_names(self) -> Names:
        periods, patterns = self.case.periods, self.case.patterns
        has_times = all(periods.starts) and len(set(periods.starts)) == len(periods)
        times = periods.starts if has_times else [f"period {period}" for period in periods.ids]
        services = zip(self.period[self.shown], self.pattern[self.shown], strict=True)
        return Names([service_label(times[period], patterns.ids[pattern]) for period, pattern in services])

    def by_pattern_and_period(self, values: Floats | Ints) -> tuple[Floats, Names]:
        """A value of each service as patterns × periods, over the patterns that run."""
        used, row = np.unique(self.pattern, return_inverse=True)
        table = np.zeros((len(used), len(self.case.periods)))
        table[row, self.period] = values
        return table, Names([self.case.patterns.ids[pattern] for pattern in used], "Pattern")

    @cached_property
    def aboard(self) -> Floats:
        """Services × stations: the tonnes that leave each stop."""
        return self._arcs("travelling", "tonnes")

    @cached_property
    def loaded(self) -> Floats:
        """By service: all the tonnes that it takes on."""
        loaded: Floats = self._arcs("departing", "tonnes").sum(axis=1)
        return loaded

    @cached_property
    def revenue(self) -> Floats:
        km = self.case.stations.km
        tonne_km = [
            aboard[stops][:-1] @ np.diff(km[stops]) for aboard, stops in zip(self.aboard, self.stops, strict=True)
        ]
        billings = self.trains if self.result.settings.get("formulation") == "literal" else 1
        revenue: Floats = self.case.tariff[self.period, self.pattern] * tonne_km * billings
        return revenue

    def serving(self, origin: int, destination: int) -> Bools:
        return self.stops[:, origin] & self.stops[:, destination]

    def path_impedance(self, origin: int, destination: int) -> Floats:
        """By service: a tonne's impedance from origin to destination. It means nothing where they are not served."""
        impedance: Floats = (
            self._arcs("departing", "impedance")[:, origin]
            + self._arcs("travelling", "impedance")[:, origin:destination].sum(axis=1)
            + self._arcs("stopping", "impedance")[:, origin + 1 : destination].sum(axis=1)
        )
        return impedance

    def pair_tonnes(self, origin: int, destination: int) -> Floats:
        flows, names = self.result.flows, self.case.stations.names
        rows = (flows["origin"] == names[origin]) & (flows["destination"] == names[destination])
        return np.bincount(self._services_of(flows)[rows], flows["tonnes"][rows], len(self) + 1)[:-1].astype(float)

    def _arcs(self, kind: str, column: str) -> Floats:
        """Services × stations: a column of the arcs of one kind, at the station where each starts."""
        arcs, (service, station) = self.result.arcs, self._arc_places
        rows = arcs["kind"] == kind
        table = np.zeros((len(self) + 1, len(self.case.stations)))
        table[service[rows], station[rows]] = arcs[column][rows]
        return table[:-1]

    @cached_property
    def _arc_places(self) -> tuple[Ints, Ints]:
        positions = {name: position for position, name in enumerate(self.case.stations.names)}
        stations = [positions[name] for name in self.result.arcs["from"].tolist()]
        return self._services_of(self.result.arcs), np.array(stations, dtype=np.int64)

    def _services_of(self, table: Table) -> Ints:
        """The service of each row, or one past the last for a service that the plan does not have."""
        positions = {(each["period"], each["pattern"]): at for at, each in enumerate(self.plan.to_list())}
        ids = zip(table["period"].tolist(), table["pattern"].tolist(), strict=True)
        return np.array([positions.get(service, len(self)) for service in ids], dtype=np.int64)
