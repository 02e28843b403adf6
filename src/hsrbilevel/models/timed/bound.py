"""An upper bound on a timed plan's profit, from giving each consignment the train that pays the operator most.

A consignment that takes a train at an impedance leaves to the rival all who find that cheaper, so a train's tariff and
its quickest journey limit the share that it can win. Holds enter at a price per tonne-km, by Lagrangian relaxation.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hsrbilevel.common.clock import DAY
from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.data.case import Case
from hsrbilevel.data.constraints import most_trains
from hsrbilevel.data.sections import sections_run
from hsrbilevel.models.timed.line import Line

# The prices tried, as multiples of the least cost of a freight train's tonne-km.
FREIGHT_PRICES = np.array([0, 1.0])
PASSENGER_PRICES = np.array([0, 1.0, 2.0, 4.0])


class Prospects(NamedTuple):
    """What no plan can exceed."""

    revenue: float
    profit_with_trains: float  # of a plan with one train or more
    on_time: Bools  # by product: whether any of it can be


class _Offers(NamedTuple):
    """The best that trains can offer from one origin."""

    journey: Floats  # destinations × ready times × trains, in minutes; infinite where none is offered
    least_tariff: Floats  # by train
    most_tariff: Floats


def prospects(case: Case, line: Line, halt: Ints) -> Prospects:
    """Nothing is ruled out if `halt[0]` is set first."""
    is_allowed = most_trains(case) > 0
    offered = case.hold_t * (sections_run(case.patterns.stops) @ np.diff(line.km))
    cost = case.train_cost
    if case.makes_patterns:
        # The cheapest pattern, over the longest run.
        cost, offered = np.broadcast_to(cost[:, :1], cost.shape), np.full_like(offered, offered.max())
    unit = float((cost / offered)[is_allowed].min(initial=case.tariff.max()))
    demand, terms = line.demand.mean(axis=0), line.product_terms
    earned, on_time = np.zeros((len(FREIGHT_PRICES), len(PASSENGER_PRICES))), np.zeros(len(terms.share), dtype=bool)
    for origin, freight in enumerate(_freight_offers(case, line, is_allowed)):
        if halt[0]:
            return Prospects(np.inf, np.inf, np.ones_like(on_time))
        served = np.flatnonzero(demand[origin, origin + 1 :])
        km = case.distance[origin, origin + 1 + served]
        tonne_km = (demand[origin, origin + 1 + served] * km)[:, None] * line.ready_share[origin]
        kinds = (freight, FREIGHT_PRICES), (_passenger_offers(line, origin), PASSENGER_PRICES)
        offers = [(each._replace(journey=each.journey[served]), unit * prices) for each, prices in kinds]
        for product, share in enumerate(terms.share):
            by_freight, by_passenger = (_best_rates(line, origin, km, product, *each) for each in offers)
            on_time[product] |= (tonne_km * (np.maximum(by_freight[0], by_passenger[0]) >= 0)).any()
            earned += share * (np.maximum(by_freight[:, None], by_passenger).clip(0) * tonne_km).sum(axis=(2, 3))
    passengers = line.passengers
    earned += unit * PASSENGER_PRICES * (passengers.hold_t @ (sections_run(passengers.calls) @ np.diff(line.km)))
    # At these prices no train earns its cost, so the best plan runs those that it must, or else one.
    net = unit * FREIGHT_PRICES[:, None, None] * offered - cost
    trains = np.minimum((net * case.min_trains).sum(axis=(1, 2)), net[:, is_allowed].max(axis=1, initial=-np.inf))
    return Prospects(float(earned[0].min()), float((earned + trains[:, None]).min()), on_time)


def _best_rates(line: Line, origin: int, km: Floats, product: int, offers: _Offers, prices: Floats) -> Floats:
    """Prices × destinations × ready times: the most for each tonne-km of demand, or -1 where no train is on time."""
    terms = line.product_terms.of(product)
    allowed = np.minimum(terms.within, terms.due_by - line.ready_time[origin])
    is_on_time, km = offers.journey <= allowed[:, None], km[:, None, None]
    impedance = (offers.least_tariff + terms.surcharge) * km + terms.value_of_time * np.where(
        is_on_time, offers.journey, 0
    )
    rates = terms.share_by_rail(km, impedance) * (
        offers.most_tariff + terms.surcharge - prices[:, None, None, None]
    ).clip(0)
    best: Floats = rates.max(axis=3, where=is_on_time, initial=-1)
    return best


def _passenger_offers(line: Line, origin: int) -> _Offers:
    passengers = line.passengers
    trains = np.flatnonzero(passengers.calls[: line.carriers, origin])
    leaves = passengers.leaves[trains, origin]
    ride = np.where(
        passengers.calls[trains, origin + 1 :].T, passengers.arrives[trains, origin + 1 :].T - leaves, np.inf
    )
    wait = (leaves - line.ready_time[origin, :, None] - line.load_time) % DAY
    return _Offers(ride[:, None] + wait + line.load_time + line.unload_time, *[line.tariff_of[trains]] * 2)


def _freight_offers(case: Case, line: Line, is_allowed: Bools) -> Iterator[_Offers]:
    """By origin, for a train in each period: on an empty line, and leaving whenever it suits the consignment."""
    periods, stops = np.flatnonzero(is_allowed.any(axis=1)), case.patterns.stops[is_allowed.any(axis=0)]
    tariff, is_allowed = case.tariff[periods], is_allowed[periods]
    tariffs = tariff.min(axis=1, where=is_allowed, initial=np.inf), tariff.max(axis=1, where=is_allowed, initial=0)
    running = np.append(0, np.cumsum(line.running))
    for origin in range(len(running) - 1):
        own = stops
        if case.makes_patterns and len(stops):
            # The quickest patterns for this origin: the shortest, with it and one destination.
            own = stops[0] | np.eye(len(running), dtype=bool)[origin + 1 :] | (np.arange(len(running)) == origin)
        own = own[own[:, origin]]
        first, dwells = own.argmax(axis=1), line.dwell * np.cumsum(own, axis=1)
        ride = running[origin + 1 :] - running[origin] + dwells[:, origin:-1] - dwells[:, origin, None]
        ride = ride.astype(np.float64).min(axis=0, where=own[:, origin + 1 :], initial=np.inf)[:, None, None]
        lead = (running[origin] - running[first] + dwells[:, origin] - line.dwell).min(initial=line.closes + 1)
        earliest = line.period_start[periods] + lead
        latest = np.minimum(
            line.closes - ride, line.period_end[periods] - 1 if _always_begins(case, own, origin) else np.inf
        )
        since_earliest = (line.ready_time[origin, :, None] + line.load_time - earliest) % DAY
        wait = np.where(since_earliest <= latest - earliest, 0, DAY - since_earliest)
        journey = ride + wait + line.load_time + line.unload_time
        yield _Offers(np.where(earliest <= latest, journey, np.inf), *tariffs)


def _always_begins(case: Case, stops: Bools, origin: int) -> bool:
    return origin == 0 if case.makes_patterns else not stops[:, :origin].any()
