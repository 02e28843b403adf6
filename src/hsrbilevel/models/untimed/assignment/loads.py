"""One plan's equilibrium in full: its flows by open service, and the tables made of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsrbilevel._core import valuation
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.table import Table
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.data.sections import sections_run
from hsrbilevel.models.arcs import arc_columns, tonnes_aboard
from hsrbilevel.models.untimed.assignment.corridor import corridor_of
from hsrbilevel.models.untimed.assignment.equilibrium import Method
from hsrbilevel.results.result import Equilibrium


@dataclass(frozen=True)
class Loads:
    """Arrays run over the open services, by period and then by pattern."""

    case: Case
    period: Ints
    pattern: Ints
    trains: Ints
    flows: Floats  # services × origins × destinations
    free: Floats  # departing, stopping and travelling × services × stations; without ut · L
    slope: Floats
    revenue: float
    equilibrium: Equilibrium
    trace: Floats

    @cached_property
    def space(self) -> Floats:
        return self.trains * self.case.hold_t[self.pattern]

    @cached_property
    def aboard(self) -> Floats:
        """Services × stations: the tonnes that leave each station."""
        return tonnes_aboard(self.flows)

    @property
    def load_factor(self) -> float | None:
        """Tonne-km carried, as a share of those that the trains offer."""
        length = (sections_run(self.case.patterns.stops[self.pattern]) * np.diff(self.case.stations.km)).sum(axis=1)
        offered = float((length * self.space).sum())
        return float((self.case.demand * self.case.distance).sum()) / offered if offered else None

    def flow_table(self) -> Table:
        origin, destination, service = np.nonzero(self.flows.transpose(1, 2, 0))
        names = np.array(self.case.stations.names)
        columns = {"origin": names[origin], "destination": names[destination]}
        return Table(columns | self._service_columns(service) | {"tonnes": self.flows[service, origin, destination]})

    def arc_table(self) -> Table:
        """Each service's arcs in running order."""
        stops = self.case.patterns.stops[self.pattern]
        service, columns = arc_columns(self.case, stops, self.flows, self.free, self.slope, self.case.unit_cost)
        return Table(self._service_columns(service) | columns)

    def convergence_table(self) -> Table:
        iteration = np.arange(1, len(self.trace) + 1)
        return Table({"iteration": iteration, "relative_gap": self.trace[:, 0], "step": self.trace[:, 1]})

    def _service_columns(self, service: Ints) -> dict[str, np.ndarray]:
        periods, patterns = np.array(self.case.periods.ids), np.array(self.case.patterns.ids)
        return {"period": periods[self.period[service]], "pattern": patterns[self.pattern[service]]}


def assign(case: Case, trains: Ints, capacity: str, formulation: str, method: Method, workers: Workers) -> Loads | None:
    """None if the freight cannot be carried. Frank-Wolfe runs on the paper's network, with no services merged."""
    corridor = corridor_of(case, capacity, formulation, merge=not method.frank_wolfe)
    solved = workers.run(lambda: valuation.equilibrium(corridor, trains, method, workers.halt))
    if solved is None:
        return None
    period, pattern = np.nonzero(trains)
    columns = {service: column for column, service in enumerate(solved["services"])}
    merged = np.array(
        [columns[each] for each in zip(corridor.merged[period].tolist(), pattern.tolist(), strict=True)], dtype=np.int64
    )
    counts = trains[period, pattern]
    share = counts / np.bincount(merged, counts)[merged]
    name = "frank-wolfe" if method.frank_wolfe else "exact"
    return Loads(
        case=case,
        period=period,
        pattern=pattern,
        trains=counts,
        flows=solved["flows"][merged] * share[:, None, None],
        free=np.array(solved["free"])[:, merged],
        slope=np.array(solved["slope"])[:, merged] / share[:, None],
        revenue=solved["revenue"],
        equilibrium=Equilibrium(
            name, len(solved["trace"]), solved["converged"], solved["relative_gap"], solved["beckmann"]
        ),
        trace=solved["trace"],
    )
