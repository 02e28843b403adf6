"""The space-period-pattern network, arc by arc, as Eq. (1) to (6) give it."""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
from scipy import sparse


@dataclass
class Network:
    arcs: list  # (period, pattern, kind, station)
    free: np.ndarray
    slope: np.ndarray
    paths: list  # (period, pattern, origin, destination)
    pair_of: np.ndarray  # by path
    demand: np.ndarray  # by pair
    uses: sparse.csr_array  # arcs × paths
    earns: np.ndarray  # by path, per tonne
    cost: float

    @property
    def serves_all(self):
        return len(set(self.pair_of)) == len(self.demand)

    def beckmann(self, flows):
        return float((flows * (self.free + self.slope * flows / 2)).sum())


def build_network(case, trains, formulation="consistent"):
    km = case.stations.km
    pairs = {pair: at for at, pair in enumerate(zip(*np.nonzero(case.demand), strict=True))}
    arcs, paths, entries, earns = {}, [], [], []
    for period, pattern in np.argwhere(trains).tolist():
        count = trains[period, pattern]
        stops = np.flatnonzero(case.patterns.stops[pattern]).tolist()
        for here, there in pairwise(stops):
            room = case.arc_capacity_kg[here, there] / 1000 * (count if formulation == "consistent" else 1)
            departure, stop = case.departure_protection[period, here], case.stop_protection[period, here]
            travel = case.periods.travel_protection[period]
            running = case.unit_cost * (km[there] - km[here])
            if here != stops[0]:
                arcs[period, pattern, "stopping", here] = len(arcs), stop, stop * case.gamma / room
            arcs[period, pattern, "departing", here] = len(arcs), departure, departure * case.alpha / room
            arcs[period, pattern, "travelling", here] = len(arcs), running + travel, travel * case.beta / room
            arcs[period, pattern, "arriving", there] = len(arcs), 0.0, 0.0
        for origin, destination in combinations(stops, 2):
            if (origin, destination) in pairs:
                way = [("departing", origin), ("arriving", destination)]
                way += [("travelling", stop) for stop in stops if origin <= stop < destination]
                way += [("stopping", stop) for stop in stops if origin < stop < destination]
                entries += [(arcs[period, pattern, kind, station][0], len(paths)) for kind, station in way]
                paths.append((period, pattern, origin, destination))
                billed = count if formulation == "literal" else 1
                earns.append(billed * case.tariff[period, pattern] * (km[destination] - km[origin]))
    rows, columns = np.array(entries, dtype=int).reshape(-1, 2).T
    _, free, slope = np.array(list(arcs.values())).reshape(-1, 3).T
    return Network(
        arcs=list(arcs),
        free=free,
        slope=slope,
        paths=paths,
        pair_of=np.array([pairs[path[2:]] for path in paths], dtype=int),
        demand=np.array([case.demand[pair] for pair in pairs]),
        uses=sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(arcs), len(paths))),
        earns=np.array(earns),
        cost=float((trains * case.train_cost).sum()),
    )
