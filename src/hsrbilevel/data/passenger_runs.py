"""The passenger trains of a case's own direction, at every station that they call at or pass."""

from typing import NamedTuple

import numpy as np

from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.data.parts import Stations
from hsrbilevel.data.timing import Timing


class PassengerRuns(NamedTuple):
    """Arrays are trains × stations, in minutes, and zero before a train's first call and after its last."""

    names: tuple[str, ...]
    calls: Bools
    arrives: Ints
    leaves: Ints
    hold_t: Floats  # by train


def passenger_runs(timing: Timing, stations: Stations) -> PassengerRuns:
    """Those with a hold come first. Times between calls are interpolated by kilometres."""
    position, km = {name: at for at, name in enumerate(stations.names)}, stations.km
    trains = [each for each in timing.timetable if position[each.calls[0].station] < position[each.calls[-1].station]]
    holds = np.array([timing.passenger_hold_t if each.hold_t is None else each.hold_t for each in trains], np.float64)
    order = np.argsort(holds == 0, kind="stable")
    trains = [trains[at] for at in order]
    calls = np.zeros((len(trains), len(km)), dtype=bool)
    arrives, leaves = np.zeros((2, *calls.shape), dtype=np.int64)
    rows = [(at, position[c.station], c.arrival, c.departure) for at, each in enumerate(trains) for c in each.calls]
    train, station, arrival, departure = np.array(rows, dtype=np.int64).reshape(-1, 4).T
    calls[train, station], arrives[train, station], leaves[train, station] = True, arrival, departure
    before = np.maximum.accumulate(np.where(calls, np.arange(len(km)), -1), axis=1)
    after = np.minimum.accumulate(np.where(calls, np.arange(len(km)), len(km))[:, ::-1], axis=1)[:, ::-1]
    train, station = passed = np.nonzero(~calls & (before >= 0) & (after < len(km)))
    before, after = before[passed], after[passed]
    left, span = leaves[train, before], arrives[train, after] - leaves[train, before]
    # The 1e-9 keeps a half from falling short by the rounding of kilometre posts.
    exact = left + span * (km[station] - km[before]) / (km[after] - km[before])
    arrives[passed] = leaves[passed] = np.floor(exact + 0.5 + 1e-9)
    return PassengerRuns(tuple(each.name for each in trains), calls, arrives, leaves, holds[order])
