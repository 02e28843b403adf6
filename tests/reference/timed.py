"""The timed model, written straight from its description: paths by trying every minute, and flows by Clarabel."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise
from math import ceil, floor

import clarabel
import numpy as np
from scipy import sparse

from tests.reference.stored import stored

DAY = 1440


@dataclass
class Run:
    stops: list[int]
    times: dict[int, tuple[int, int]]  # arrival and departure, at every station from the first stop to the last
    period: int
    hold: float
    tariff: float


def minutes(text):
    return 60 * int(text[:-3]) + int(text[-2:])


def passenger_runs(case):
    timing, km, starts = case.timing, [Fraction(str(each)) for each in case.stations.km], case.periods.starts
    for train in timing.timetable:
        stops = [case.stations.names.index(call.station) for call in train.calls]
        if stops[0] > stops[-1]:
            continue
        times = {at: (call.arrival, call.departure) for at, call in zip(stops, train.calls, strict=True)}
        for one, other in pairwise(stops):
            for at in range(one + 1, other):
                share = (km[at] - km[one]) / (km[other] - km[one])
                times[at] = (floor(times[one][1] + share * (times[other][0] - times[one][1]) + Fraction(1, 2)),) * 2
        period = max((at for at, start in enumerate(starts) if minutes(start) <= times[stops[0]][1] % DAY), default=0)
        hold = timing.passenger_hold_t if train.hold_t is None else train.hold_t
        yield Run(stops, times, period, hold, case.periods.tariff[period])


def conflicts(times, other, section, headway):
    """Whether two trains conflict on a section, on any day."""
    if not {section, section + 1} <= times.keys() & other.keys():
        return False
    at_entry, at_exit = times[section][1] - other[section][1], times[section + 1][0] - other[section + 1][0]
    leads = [(at_entry + DAY * day, at_exit + DAY * day) for day in range(-4, 5)]
    return not all(min(lead) >= headway or max(lead) <= -headway for lead in leads)


def dispatch(case, trains):
    """The freight trains in the order of dispatch; None for one without a path."""
    return [
        Run(
            np.flatnonzero(case.patterns.stops[pattern]).tolist(),
            {station: tuple(times) for station, *times in path},
            *(period, case.hold_t[pattern], case.tariff[period, pattern]),
        )
        if path
        else None
        for period, pattern, path in paths(case, trains)
    ]


@stored
def paths(case, trains):
    stops = [np.flatnonzero(row).tolist() for row in case.patterns.stops]
    services = [(period, pattern) for period, pattern in np.argwhere(trains) for _ in range(trains[period, pattern])]
    others, found = [run.times for run in passenger_runs(case)], []
    for period, pattern in sorted(services, key=lambda each: (each[0], len(stops[each[1]]), stops[each[1]], each[1])):
        others.append(_path(case, period, stops[pattern], others) or {})
        found.append((period, pattern, [(station, *times) for station, times in others[-1].items()]))
    return found


def _path(case, period, stops, others):
    timing, starts = case.timing, [minutes(start) for start in case.periods.starts]
    ends = [*starts[1:], 2 * starts[-1] - starts[-2] if len(starts) > 1 else timing.line_closes]
    running = [ceil(60 * km / timing.speed_kmh - 1e-9) for km in np.diff(case.stations.km)]

    def may_stay(station, stay):
        if case.stations.names[station] in timing.no_siding:
            return stay == (timing.dwell_min if station in stops else 0)
        return stay >= timing.dwell_min if station in stops else stay == 0 or stay >= timing.siding_min

    @cache
    def arrivals(station):
        section = station - 1
        if section == stops[0]:
            leaving = range(starts[period], ends[period])
        else:
            before = arrivals(section)
            late = range(min(before, default=timing.line_closes), timing.line_closes + 1)
            leaving = [at for at in late if any(may_stay(section, at - each) for each in before)]
        runs = [{section: (at, at), station: (at + running[section],) * 2} for at in leaving]
        clear = [run for run in runs if not any(conflicts(run, other, section, timing.headway_min) for other in others)]
        return [run[station][0] for run in clear if run[station][0] <= timing.line_closes]

    if not arrivals(stops[-1]):
        return None
    times = {stops[-1]: (min(arrivals(stops[-1])),) * 2}
    for station in range(stops[-1] - 1, stops[0] - 1, -1):
        leaves = times[station + 1][0] - running[station]
        fitting = (
            [leaves] if station == stops[0] else [at for at in arrivals(station) if may_stay(station, leaves - at)]
        )
        times[station] = max(fitting), leaves
    return dict(sorted(times.items()))


def consignments(case):
    """Origin, destination, product, ready time and tonnes."""
    timing = case.timing
    for origin, destination in np.argwhere(case.demand):
        ready = [each for each in timing.ready if each.origin == case.stations.names[origin]]
        ready = ready or [each for each in timing.ready if each.origin is None]
        for product, share in enumerate(timing.products.share / timing.products.share.sum()):
            for each in ready:
                if tonnes := case.demand[origin, destination] * share * each.share / sum(r.share for r in ready):
                    yield origin, destination, product, each.time, tonnes


def journey_if_on_time(case, times, origin, destination, product, ready):
    timing, products = case.timing, case.timing.products
    wait = (times[origin][1] - ready - timing.load_min) % DAY
    journey = timing.load_min + wait + times[destination][0] - times[origin][1] + timing.unload_min
    is_late = journey > 60 * products.within_h[product] or ready + journey > products.due_by[product]
    return None if is_late else journey


@dataclass
class Programme:
    """Minimise cost · x + ½ own_slopes · x² + ½ slopes · (uses x)².

    Subject to x ≥ 0, carries x = demand and aboard x ≤ holds.
    """

    cost: np.ndarray
    carries: sparse.sparray
    demand: np.ndarray
    aboard: sparse.sparray
    holds: np.ndarray
    earns: np.ndarray
    is_rival: np.ndarray
    uses: sparse.sparray  # arcs × columns
    slopes: np.ndarray
    own_slopes: np.ndarray
    train_of_leg: np.ndarray  # a leg has three arcs: departing, stopping and travelling


def programme(case, runs):
    """A column for each path that is on time and could beat the rival, and one for each consignment's rival."""
    products, runs = case.timing.products, [run for run in (*passenger_runs(case), *runs) if run.hold]
    arcs, free, slopes, holds = {}, [], [], {}
    for number, run in enumerate(runs):
        for one, other in pairwise(run.stops):
            room = case.arc_capacity_kg[one, other] / 1000 * run.hold / case.train_capacity_t
            for kind, protection, weight in (
                ("departing", case.departure_protection[run.period, one], case.alpha),
                ("stopping", case.stop_protection[run.period, one], case.gamma),
                ("travelling", case.periods.travel_protection[run.period], case.beta),
            ):
                arcs[number, one, kind] = len(arcs)
                free.append(protection)
                slopes.append(protection * weight / room)
            holds[len(arcs) - 1] = run.hold
    serving = {}
    for number, run in enumerate(runs):
        for origin, destination in combinations(run.stops, 2):
            legs = [at for at in run.stops if origin <= at < destination]
            used = [arcs[number, at, "stopping" if at > origin else "departing"] for at in legs]
            serving.setdefault((origin, destination), []).append(
                (run, used + [arcs[number, at, "travelling"] for at in legs])
            )
    columns, uses, demand = [], [], []
    for origin, destination, product, ready, tonnes in consignments(case):
        km, time, spread = case.distance[origin, destination], products.value_of_time[product], products.spread[product]
        hours = products.rival_extra_h[product] + km / products.rival_speed_kmh[product]
        rival = products.rival_price[product] * km + time * hours
        lowest = rival * (1 - spread)
        columns.append((len(demand), 0, 2 * rival * spread / tonnes, 0, True))
        for run, used in serving.get((origin, destination), ()):
            if (journey := journey_if_on_time(case, run.times, origin, destination, product, ready)) is not None:
                fare = (run.tariff + products.surcharge[product]) * km
                if (cost := fare + time * journey / 60 + sum(free[arc] for arc in used)) < rival * (1 + spread):
                    uses += [(arc, len(columns)) for arc in used]
                    columns.append((len(demand), cost - lowest, 0, fare, False))
        demand.append(tonnes)
    consignment, cost, own_slopes, earns, is_rival = map(np.array, zip(*columns, strict=True))
    uses = sparse.csr_array(
        (np.ones(len(uses)), tuple(np.reshape(uses, (-1, 2)).T.astype(int))), (len(arcs), len(cost))
    )
    return Programme(
        cost=cost.astype(float),
        carries=sparse.csr_array((np.ones(len(cost)), (consignment, np.arange(len(cost))))),
        demand=np.array(demand),
        aboard=uses[list(holds)],
        holds=np.array(list(holds.values()), dtype=float),
        earns=earns,
        is_rival=is_rival,
        uses=uses,
        slopes=np.array(slopes, dtype=float),
        own_slopes=own_slopes.astype(float),
        train_of_leg=np.array([number for number, _, _ in arcs][::3]),
    )


@stored
def qp_value(case, trains):
    """Profit, revenue and the tonnes lost; or None if a train has no path."""
    if None in (runs := dispatch(case, trains)):
        return None
    qp, settings = programme(case, runs), clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel, settings.tol_feas = False, 1e-12, 1e-12, 1e-12
    count = len(qp.cost)
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix(
            sparse.triu(qp.uses.T @ sparse.diags_array(qp.slopes) @ qp.uses + sparse.diags_array(qp.own_slopes))
        ),
        qp.cost,
        sparse.csc_matrix(sparse.vstack([qp.carries, qp.aboard, -sparse.eye_array(count)])),
        np.concatenate([qp.demand, qp.holds, np.zeros(count)]),
        [clarabel.ZeroConeT(len(qp.demand)), clarabel.NonnegativeConeT(len(qp.holds) + count)],
        settings,
    ).solve()
    assert str(solution.status) in ("Solved", "AlmostSolved")
    revenue = float(qp.earns @ solution.x)
    return revenue - (trains * case.train_cost).sum(), revenue, float(qp.is_rival @ np.array(solution.x))
