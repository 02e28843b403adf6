"""Proofs that stations allow too few stops for the freight to fit the holds."""

import numpy as np

from hsrbilevel.common.phrases import amount, counted, listed
from hsrbilevel.common.remarks import Violation
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.labels import pair_name
from hsrbilevel.data.sections import crossing_tonnes
from hsrbilevel.models.untimed.made.column_bound import cannot_fit
from hsrbilevel.models.untimed.made.fleet import Fleet
from hsrbilevel.models.untimed.needs import SLACK
from hsrbilevel.models.untimed.problem import Problem


def linked_stations(problem: Problem) -> list[Violation]:
    """Stations with freight between them share a train, so only so many trains stop at any of a linked group."""
    case, demands = problem.case, problem.demands
    is_linked, max_stops = problem.mean_demand + problem.mean_demand.T > 0, case.stations.max_stops
    group = np.zeros(len(max_stops), dtype=bool)
    while (candidates := np.flatnonzero(~group & is_linked[group if group.any() else ~group].any(axis=0))).size:
        group[candidates[max_stops[candidates].argmin()]] = True
        trains = 1 + (max_stops[group] - 1).sum()
        tonnes = crossing_tonnes(demands * (group | group[:, None])).max(axis=0)
        if tonnes.max() > trains * case.train_capacity_t * (1 + SLACK):
            names, section = listed([case.stations.names[at] for at in np.flatnonzero(group)]), tonnes.argmax()
            limits = f"{names} allow {counted(max_stops[group].sum(), 'stop')} in all, and have freight between them"
            freight = (
                f"{amount(tonnes.max())} t of their freight cross the section {pair_name(case, section, section + 1)}"
            )
            return [
                Violation("station", f"{limits}, so at most {counted(trains, 'train')} can stop at any of them."),
                Violation("hold", f"{freight}, and a train holds {amount(case.train_capacity_t)} t."),
            ]
    return []


def no_loads_fit(problem: Problem, fleet: Fleet, workers: Workers) -> list[Violation]:
    """The general proof, which says less about the cause."""
    if not cannot_fit(fleet, workers):
        return []
    stations = problem.case.stations
    tight = np.flatnonzero(stations.max_stops < len(fleet.slots))
    names = [
        f"{stations.names[at]} ({stations.max_stops[at]:.0f})"
        for at in tight[np.argsort(stations.max_stops[tight], kind="stable")]
    ]
    return [
        Violation("station", f"These stations limit their stops: {listed(names)}."),
        Violation("hold", "The freight must fit into the holds of the trains that stop for it."),
    ]
