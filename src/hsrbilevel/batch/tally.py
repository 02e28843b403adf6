"""What a batch's scenarios come to, added up one at a time."""

from array import array
from collections import Counter
from typing import Any

import numpy as np

from hsrbilevel.batch.records import Record
from hsrbilevel.common.table import Table, table_of
from hsrbilevel.data.case import Case
from hsrbilevel.tables.name_lists import join_names

PERCENTILES = {"min": 0, "p05": 5, "p25": 25, "median": 50, "p75": 75, "p95": 95, "max": 100}
SERVICE_COLUMNS: dict[str, type] = {
    "period": str,
    "pattern": str,
    "stops": str,  # split by |
    "scenarios": int,
    "share": float,  # of the scenarios that have a plan
    "mean_trains": float,  # over the scenarios that choose the service
}
MOST_FAILURES_KEPT = 10


class Tally:
    """It keeps two numbers a scenario, a count for each service, and the first few scenarios that have no plan."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.statuses: Counter[str] = Counter()
        self.first_failures: list[Record] = []
        self._profits, self._trains = array("d"), array("d")
        self._chosen: Counter[tuple[str, str]] = Counter()
        self._trains_run: Counter[tuple[str, str]] = Counter()
        self._labels: dict[str, str] = {}

    @property
    def with_plan(self) -> int:
        return len(self._profits)

    def add(self, record: Record) -> None:
        self.statuses[record.status] += 1
        if record.profit is None or record.trains is None:
            if record.status != "pending" and len(self.first_failures) < MOST_FAILURES_KEPT:
                self.first_failures.append(record)
            return
        self._profits.append(record.profit)
        self._trains.append(record.trains)
        for service in {(each["period"], self._pattern(each)) for each in record.plan}:
            self._chosen[service] += 1
        for each in record.plan:
            self._trains_run[each["period"], self._pattern(each)] += each["trains"]

    def _pattern(self, service: dict[str, Any]) -> str:
        """Patterns made by rule are numbered anew in every plan, so the batch knows them by their stops."""
        if not self.case.makes_patterns:
            return str(service["pattern"])
        return self._labels.setdefault(join_names(service.get("stops", ())), f"S{len(self._labels) + 1}")

    def spread(self) -> dict[str, dict[str, float] | None]:
        """The mean, standard deviation and percentiles of `profit` and of `trains`; None where there is no plan."""
        return {"profit": _spread(self._profits), "trains": _spread(self._trains)}

    def services(self) -> Table:
        """How often each service is chosen, the most frequent first."""
        stops = {label: names for names, label in self._labels.items()} or self._listed_stops()
        periods = {period: at for at, period in enumerate(self.case.periods.ids)}
        patterns = {pattern: at for at, pattern in enumerate(stops)}
        chosen = sorted(
            self._chosen.items(), key=lambda item: (-item[1], periods.get(item[0][0], 0), patterns.get(item[0][1], 0))
        )
        rows = [
            (*service, stops.get(service[1], ""), count, count / self.with_plan, self._trains_run[service] / count)
            for service, count in chosen
        ]
        return table_of(SERVICE_COLUMNS, rows)

    def _listed_stops(self) -> dict[str, str]:
        names, patterns = self.case.stations.names, self.case.patterns
        return {
            pattern: join_names(names[stop] for stop in np.flatnonzero(stops))
            for pattern, stops in zip(patterns.ids, patterns.stops, strict=True)
        }


def _spread(values: "array[float]") -> dict[str, float] | None:
    if not values:
        return None
    percentiles = np.percentile(values, list(PERCENTILES.values())).tolist()
    moments = {"mean": float(np.mean(values)), "std": float(np.std(values, ddof=min(len(values) - 1, 1)))}
    return moments | dict(zip(PERCENTILES, percentiles, strict=True))
