"""One timed plan's equilibrium in full, and the tables made of it."""

from functools import cached_property

import numpy as np

from hsrbilevel._core import market as kernel
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.table import Table
from hsrbilevel.data.sections import sections_run
from hsrbilevel.models.arcs import arc_columns
from hsrbilevel.models.timed.schedule import Schedule, clock_texts
from hsrbilevel.results.result import Freight


class Loads:
    """Consignments are pairs × ready times × products, with the pairs in the kernel's order."""

    def __init__(self, schedule: Schedule, market: "kernel.Market", cheapest: Floats) -> None:
        """`cheapest` is each consignment's least impedance on empty trains."""
        self._schedule, self._case, self._line, self._market = schedule, schedule.case, schedule.line, market
        line, stations = schedule.line, len(schedule.line.km)
        origins, from_last = np.nonzero(np.triu(np.ones((stations, stations)), 1)[:, ::-1])
        self._origins, self._destinations = origins, stations - 1 - from_last
        self._km = self._case.distance[self._origins, self._destinations]
        by_ready_time = self._case.demand[self._origins, self._destinations, None] * line.ready_share[origins]
        self._demand = by_ready_time[:, :, None] * line.product_terms.share
        self._cheapest = cheapest.reshape(self._demand.shape)
        consignment, train, tonnes = market.flows()
        self._train, self._tonnes = train[tonnes > 0], tonnes[tonnes > 0]
        self._pair, self._ready, self._product = np.unravel_index(consignment[tonnes > 0], self._demand.shape)
        self._is_freight = self._train >= line.carriers

    @cached_property
    def _by_train(self) -> Floats:
        """Trains × origins × destinations."""
        flows = np.zeros((self._line.carriers + len(self._schedule.period), *self._case.demand.shape))
        np.add.at(flows, (self._train, self._origins[self._pair], self._destinations[self._pair]), self._tonnes)
        return flows

    @property
    def on_freight_trains(self) -> Floats:
        return self._by_train[self._line.carriers :]

    @property
    def freight(self) -> Freight:
        carried = float(self._tonnes[self._is_freight].sum()), float(self._tonnes[~self._is_freight].sum())
        return Freight(*carried, max(float(self._case.demand.sum()) - sum(carried), 0.0))

    @property
    def load_factor(self) -> float | None:
        """Tonne-km on the freight trains, as a share of those that they offer."""
        carried, offered = self._tonne_km()
        return float(carried.sum() / offered.sum()) if len(offered) else None

    def flow_table(self) -> Table:
        assert self._case.timing is not None
        names, origin = np.array(self._case.stations.names), self._origins[self._pair]
        order = np.lexsort((self._train, self._ready, self._product, self._destinations[self._pair], origin))
        train = self._train_columns(self._train)
        columns = {"origin": names[origin], "destination": names[self._destinations[self._pair]]}
        columns |= {
            "period": train["period"],
            "pattern": train["pattern"],
            "tonnes": self._tonnes,
            "train": train["train"],
        }
        columns["product"] = np.array(self._case.timing.products.names)[self._product]
        columns["ready"] = clock_texts(self._line.ready_time[origin, self._ready].astype(np.int64))
        return Table({name: values[order] for name, values in columns.items()})

    def arc_table(self) -> Table:
        stops = np.vstack([self._line.passengers.calls[: self._line.carriers], self._schedule.stops])
        free, slope = map(np.array, self._market.arcs())
        train, columns = arc_columns(self._case, stops, self._by_train, free, slope, unit_cost=0)
        of = self._train_columns(train)
        return Table({"period": of["period"], "pattern": of["pattern"], **columns, "train": of["train"]})

    def train_table(self) -> Table:
        schedule, case = self._schedule, self._case
        train, service = np.arange(len(schedule.period)), (schedule.period, schedule.pattern)
        carried, offered = self._tonne_km()
        surcharges = self._line.product_terms.surcharge[self._product] * self._km[self._pair] * self._tonnes
        by_train = np.bincount(self._train, surcharges, len(self._by_train))[self._line.carriers :]
        return Table(
            schedule.train_columns(train)
            | {"leaves": clock_texts(schedule.leaves[train, schedule.stops.argmax(axis=1)])}
            | {"arrives": clock_texts(schedule.arrives.max(axis=1)), "hold_t": case.hold_t[schedule.pattern]}
            | {"tonnes": self.on_freight_trains.sum(axis=(1, 2)), "load_factor": carried / offered}
            | {"revenue": case.tariff[service] * carried + by_train, "cost": case.train_cost[service]}
        )

    def market_table(self) -> Table:
        """Freight is lost for lateness if no train is on time, for price as far as even empty trains would lose it,
        and otherwise for room."""
        assert self._case.timing is not None
        carried = np.zeros((2, *self._demand.shape))
        np.add.at(carried, (1 - self._is_freight, self._pair, self._ready, self._product), self._tonnes)
        lost, is_late = (self._demand - carried.sum(axis=0)).clip(0), np.isinf(self._cheapest)
        won_if_empty = self._line.product_terms.share_by_rail(self._km[:, None, None], self._cheapest)
        for_price = np.where(is_late, 0, np.minimum(lost, self._demand * (1 - won_if_empty)))
        tonnes = {"demand_t": self._demand, "on_freight_trains_t": carried[0], "on_passenger_trains_t": carried[1]}
        tonnes |= {"lost_late_t": lost * is_late, "lost_price_t": for_price, "lost_room_t": lost * ~is_late - for_price}
        pairs = np.lexsort((self._destinations, self._origins))
        nth, product = np.nonzero(self._demand.sum(axis=1)[pairs])
        names, pair = np.array(self._case.stations.names), pairs[nth]
        return Table(
            {"origin": names[self._origins[pair]], "destination": names[self._destinations[pair]]}
            | {"product": np.array(self._case.timing.products.names)[product]}
            | {name: values.sum(axis=1)[pair, product] for name, values in tonnes.items()}
        )

    def _tonne_km(self) -> tuple[Floats, Floats]:
        """By freight train: carried and offered."""
        length = (sections_run(self._schedule.stops) * np.diff(self._line.km)).sum(axis=1)
        carried = (self.on_freight_trains * self._case.distance).sum(axis=(1, 2))
        return carried, length * self._case.hold_t[self._schedule.pattern]

    def _train_columns(self, train: Ints) -> dict[str, np.ndarray]:
        """A passenger train has no pattern."""
        line = self._line
        passenger = {"train": np.array(line.passengers.names[: line.carriers], dtype=str)}
        passenger["period"] = np.array(self._case.periods.ids)[line.period_of[: line.carriers]]
        passenger["pattern"] = np.full(line.carriers, "")
        freight = self._schedule.train_columns(np.arange(len(self._schedule.period)))
        return {name: np.append(passenger[name], freight[name])[train] for name in freight}
