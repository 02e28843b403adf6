"""Why a case has no feasible plan: a few constraints that conflict."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from hsrbilevel.common.limits import MAX_TRAINS
from hsrbilevel.common.phrases import amount, counted, listed
from hsrbilevel.common.remarks import Violation
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.labels import pair_name
from hsrbilevel.data.sections import crossing_tonnes
from hsrbilevel.models.untimed.mip.plan_mip import PlanMip, Requirement
from hsrbilevel.models.untimed.needs import SLACK

NODES = 2_000

CONSTRAINT_OF = {"period": "period", "size": "period", "station": "station", "demand": "demand"}
CONSTRAINT_OF |= {"fewest": "service", "most": "service"}
PLAINEST_FIRST = ("demand", "section", "boarding", "alighting", "station", "period", "fewest", "most", "size", "fit")


def conflict(mip: PlanMip, workers: Workers, scenarios: Sequence[str] = ()) -> list[Violation]:
    """Constraints that no plan meets together, of which none can be spared. Empty if the run is stopped first.

    This is Junker's QuickXplain (AAAI 2004), which prefers the constraints that come first.
    """
    programme, requirements = mip.programme, mip.requirements()
    every_row = np.concatenate([each.rows for each in requirements])

    def clash(kept: list[Requirement]) -> bool:
        dropped = np.setdiff1d(every_row, np.concatenate([each.rows for each in kept]))
        part = copy(programme)
        part.cost, part.lower, part.upper = np.zeros_like(part.cost), part.lower.copy(), part.upper.copy()
        part.lower[dropped], part.upper[dropped] = -np.inf, np.inf
        return part.solve(workers, NODES).infeasible

    def needed(kept: list[Requirement], tried: list[Requirement], kept_grew: bool) -> list[Requirement]:
        if kept_grew and clash(kept):
            return []
        if len(tried) == 1 or workers.stopped:
            return tried
        first, second = tried[: len(tried) // 2], tried[len(tried) // 2 :]
        second = needed(kept + first, second, True)
        return needed(kept + second, first, bool(second)) + second

    def preference(each: Requirement) -> tuple[int, float, float]:
        return PLAINEST_FIRST.index(each.kind), -programme.lower[each.rows[0]], programme.upper[each.rows[0]]

    found = needed([], sorted(requirements, key=preference), False)
    described = (Violation(CONSTRAINT_OF.get(each.kind, "hold"), _describe(mip, each, scenarios)) for each in found)
    return [] if workers.stopped else list(dict.fromkeys(described))


def is_closed(mip: PlanMip, group: int) -> bool:
    return not mip.problem.case.periods.open[mip.groups[group]].any()


def periods_named(mip: PlanMip, group: int) -> str:
    """Such as `periods 1 to 16`. Closed ones are named only where there are no others."""
    periods, members = mip.problem.case.periods, np.sort(mip.groups[group])
    members = members if is_closed(mip, group) else members[periods.open[members]]
    names = [periods.ids[period] for period in members]
    if len(names) > 2 and (np.diff(members) == 1).all():
        return f"periods {names[0]} to {names[-1]}"
    return f"period{'s' * (len(names) > 1)} {listed(names)}"


def _describe(mip: PlanMip, requirement: Requirement, scenarios: Sequence[str]) -> str:
    case, (kind, key, rows) = mip.problem.case, requirement
    lower, upper = mip.programme.lower[rows[0]], mip.programme.upper[rows[0]]
    if kind == "station":
        return f"{case.stations.names[key[0]]} allows {counted(upper, 'stop')}."
    if kind == "period" and is_closed(mip, key[0]):
        return f"The case closes {periods_named(mip, key[0])}."
    if kind == "period":
        return f"There is room for {counted(upper, 'train')} in {periods_named(mip, key[0])}."
    if kind in ("fewest", "most"):
        terms = f"must run {counted(lower, 'train')}" if kind == "fewest" else f"may run {counted(upper, 'train')}"
        return f"Pattern {case.patterns.ids[key[1]]} {terms} in {periods_named(mip, key[0])}."
    if kind == "size":
        return f"A plan has at most {MAX_TRAINS:,} trains."
    if kind == "fit":
        return "The freight must fit into the holds of the trains that stop for it."
    return _describe_freight(mip, requirement, scenarios)


def _describe_freight(mip: PlanMip, requirement: Requirement, scenarios: Sequence[str]) -> str:
    problem, (kind, key, _) = mip.problem, requirement
    case, demands = problem.case, problem.demands
    if kind == "demand":
        by_scenario = demands[:, key[0], key[1]]
    elif kind == "section":
        by_scenario = crossing_tonnes(demands)[:, key[0]]
    else:
        by_scenario = demands.sum(axis=2 if kind == "boarding" else 1)[:, key[0]]
    tonnes = f"{amount(by_scenario.max())} t" + (
        f" in scenario {scenarios[int(by_scenario.argmax())]}" if scenarios else ""
    )
    space = problem.needed[key] if kind == "demand" else by_scenario.max() / (1 + SLACK)
    trains = counted(np.ceil(space / case.hold_t.max()), "train")
    trains += f" of {amount(case.hold_t.max())} t" if case.hold_t.min() < case.hold_t.max() else ""
    if kind == "section":
        return f"The section {pair_name(case, key[0], key[0] + 1)} carries {tonnes}, and needs {trains}."
    if kind != "demand":
        verb = "loads" if kind == "boarding" else "unloads"
        return f"{case.stations.names[key[0]]} {verb} {tonnes}, and needs {trains}."
    freight = f"{pair_name(case, *key)} has {tonnes}"
    if not case.patterns.stops[:, key].all(axis=1).any():
        return f"{freight}, and no pattern stops at both stations."
    if problem.shares_holds or case.quota_pct is None:
        return f"{freight}, and needs {trains}."
    if not np.isfinite(space):
        return f"{freight}, and a quota of zero."
    return f"{freight}, and at a quota of {amount(case.quota_pct[key])}% needs {trains}."
