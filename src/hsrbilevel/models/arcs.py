"""The arcs of trains or services in running order, as the columns of a result's table."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hsrbilevel.common.frozen import Bools, Floats, Ints
from hsrbilevel.data.case import Case
from hsrbilevel.data.sections import sections_run

ARC_KINDS = ("departing", "stopping", "travelling", "arriving")


def tonnes_aboard(flows: Floats) -> Floats:
    """From services × origins × destinations, services × stations: the tonnes that leave each station."""
    bound_beyond = np.cumsum(flows[:, :, :0:-1], axis=2)[:, :, ::-1]
    return np.pad(np.triu(bound_beyond).sum(axis=1), ((0, 0), (0, 1)))


def arc_columns(
    case: Case, stops: Bools, flows: Floats, free: Floats, slope: Floats, unit_cost: float
) -> tuple[Ints, dict[str, NDArray[Any]]]:
    """Each arc's service, and its columns from `kind` on.

    `free` and `slope` are the departing, stopping and travelling arcs' × services × stations, without ut · L.
    """
    runs = sections_run(stops)
    goes_on, has_come = stops & np.pad(runs, ((0, 0), (0, 1))), stops & np.pad(runs, ((0, 0), (1, 0)))
    loaded, aboard, none = flows.sum(axis=2), tonnes_aboard(flows), np.zeros(stops.shape)
    in_order = np.array([3, 1, 0, 2])
    exists = np.stack([goes_on, goes_on & has_come, goes_on, has_come], axis=2)
    service, station, nth = np.nonzero(exists[:, :, in_order])
    kind = in_order[nth]
    at = kind, service, station
    positions = np.where(stops, np.arange(stops.shape[1]), stops.shape[1] - 1)
    next_stop = np.roll(np.minimum.accumulate(positions[:, ::-1], axis=1)[:, ::-1], -1, axis=1)
    end = np.where(kind == ARC_KINDS.index("travelling"), next_stop[service, station], station)
    tonnes = np.stack([loaded, (aboard - loaded).clip(0), aboard, flows.sum(axis=1)])[at]
    free = np.stack([*free, none])[at] + unit_cost * case.distance[station, end]
    slope = np.stack([*slope, none])[at]
    names = np.array(case.stations.names)
    columns = {"kind": np.array(ARC_KINDS)[kind], "from": names[station], "to": names[end], "tonnes": tonnes}
    return service, columns | {"impedance": free + slope * tonnes, "free_impedance": free, "slope": slope}
