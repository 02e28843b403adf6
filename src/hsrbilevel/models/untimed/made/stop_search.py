"""Which stations each train serves: a packing problem, which needs no equilibrium."""

from functools import partial
from math import sqrt
from typing import NamedTuple

import numpy as np

from hsrbilevel._core import stops as kernel
from hsrbilevel.common.frozen import Bools
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.sections import crossing_tonnes
from hsrbilevel.models.untimed.made.fleet import Fleet
from hsrbilevel.search.parameters import SearchParameters
from hsrbilevel.search.state import SearchState

MOST_TRAINS = 512


class Start(NamedTuple):
    stops: Bools  # trains × stations
    # Where few trains run, one that stops everywhere is often best, and a search that lets it go does not get it back.
    keeps_first_train: bool
    is_polished: bool = False


def first_fit(fleet: Fleet, workers: Workers) -> list[Bools]:
    """Stops that fit within tight limits, with ever more trains until some do."""
    trains, most = _fewest_trains(fleet), min(len(fleet.slots), MOST_TRAINS)
    while trains <= most and not workers.stopped:
        work = _work(fleet, trains, SearchParameters()) / 8
        if found := workers.run(
            partial(_pack, fleet, work, SearchParameters(), workers, (_fresh(fleet, trains, False), 0))
        ):
            return found
        trains = trains + 1 if trains == most else min(trains + 1 + trains // 2, most)
    return []


def fewest_stops(
    fleet: Fleet, known: list[Bools], state: SearchState, rng: np.random.Generator, parameters: SearchParameters
) -> list[Bools]:
    """Plans' stops, the most promising first. `known` ones fit.

    In each round one annealing goes on from the best plan. Another starts afresh, or tries a train more or fewer.
    """
    trains = _fewest_trains(fleet)
    if not 0 < trains <= min(len(fleet.slots), MOST_TRAINS):
        return []
    rounds = max(round(parameters.packing_rounds * sqrt(parameters.effort)), 1)
    # The first rounds choose the kind of plan, and the last gets most of the work.
    shares = np.append(np.full(rounds - 1, 0.35 / max(rounds - 1, 1)), 0.65)
    work = parameters.effort * _work(fleet, trains, parameters) * shares / 2
    found, tried = [Start(stops, False) for stops in known if len(stops) <= MOST_TRAINS], {trains}
    starts = [_fresh(fleet, trains, True), _fresh(fleet, trains, False)]
    for nth in range(1, rounds + 1):
        tasks = zip(starts, rng.integers(2**63, size=2).tolist(), strict=True)
        for start, plans in zip(
            starts,
            state.workers.map(partial(_pack, fleet, work[nth - 1], parameters, state.workers), tasks),
            strict=True,
        ):
            found = [*(Start(stops, start.keeps_first_train) for stops in plans), *found]
        found.sort(key=lambda each: fleet.rough_loss(each.stops))
        if not found or not state.report("choosing stops", nth / rounds):
            break
        starts = [found[0]._replace(is_polished=True), _second_start(fleet, found, tried, nth, parameters)]
        tried.add(len(starts[1].stops))
    return [each.stops for each in found]


def _second_start(fleet: Fleet, found: list[Start], tried: set[int], nth: int, parameters: SearchParameters) -> Start:
    best = found[0]
    if (trains := _other_fleet_size(fleet, best.stops, tried)) == len(best.stops) + 1:
        return best._replace(stops=np.vstack([best.stops, fleet.always]))
    if trains is not None:
        return _fresh(fleet, trains, best.keeps_first_train)
    within_a_stop = fleet.rough_loss(best.stops) + fleet.stop_cost
    for other in found:
        if len(other.stops) != len(best.stops) and fleet.rough_loss(other.stops) < within_a_stop:
            return other
    # A fresh start seldom catches up on a large line.
    return _fresh(fleet, len(best.stops), nth % 2 == 1) if best.stops.size <= parameters.packing_restart_size else best


def _fewest_trains(fleet: Fleet) -> int:
    return int(np.ceil(crossing_tonnes(fleet.peak_holds).max()))


def _other_fleet_size(fleet: Fleet, best: Bools, tried: set[int]) -> int | None:
    """A smaller one that may fit; or one train more, if it might save its cost in stops."""
    failed = max((size for size in tried if size < len(best)), default=len(best))
    if failed + 1 < len(best):
        return failed + 1 + (len(best) - failed - 2) // 4
    spare_stops = (best & ~fleet.always).sum() - fleet.least_extra_stops
    may_pay = fleet.train_cost < 0.6 * spare_stops * fleet.stop_cost
    return (
        len(best) + 1
        if may_pay and len(best) + 1 not in tried and len(best) < min(len(fleet.slots), MOST_TRAINS)
        else None
    )


def _fresh(fleet: Fleet, trains: int, keeps_first_train: bool) -> Start:
    """The first trains stop wherever there is freight, as far as the stations allow."""
    has_freight = fleet.peak_holds.any(axis=0) | fleet.peak_holds.any(axis=1)
    return Start(fleet.always | has_freight & (np.arange(trains)[:, None] < fleet.max_stops), keeps_first_train)


def _work(fleet: Fleet, trains: int, parameters: SearchParameters) -> float:
    """In pairs restowed."""
    wanted = (
        parameters.packing_work * min(trains, sqrt(12 * trains)) * int((~fleet.always).sum()) * len(fleet.always) ** 2
    )
    return min(wanted, parameters.most_packing_work / (1 + trains / 16))


def _pack(
    fleet: Fleet, work: float, parameters: SearchParameters, workers: Workers, task: tuple[Start, int]
) -> list[Bools]:
    (stops, keeps_first_train, is_polished), seed = task
    # The last stop to be saved is rare, and is found most often within a narrow span of temperatures.
    hottest, coldest = parameters.packing_hottest, parameters.packing_coldest
    narrower = is_polished * (hottest - coldest) / 4
    schedule = work, hottest - narrower, coldest + narrower, 2 - is_polished
    optional, start = np.flatnonzero(~fleet.always), stops.astype(np.int64)
    return kernel.pack(
        fleet.peak_holds, start, optional, fleet.max_stops, keeps_first_train, seed, schedule, workers.halt
    )
