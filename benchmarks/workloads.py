"""The cases and plans that the runner and the pytest benchmarks share."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

import hsrbilevel as hb
from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.data.sections import crossing_tonnes
from hsrbilevel.formats.scenarios import batch_scenarios
from hsrbilevel.models.untimed.needs import offered_space
from tests.reference.cases import EXPECTED, crowded_line, known_case, known_plan

# The error allowed in an equilibrium, as a share of revenue.
ACCURACY = 1e-6

# The paper's run: a population of 200 for 100 generations, on a Core 2 Duo with MATLAB.
PAPER_SECONDS = 48.05 * 60
PAPER_ASSIGNMENTS = 20_000
PAPER_ITERATIONS = 79

# By name: the case, and the plan's file.
PLANS = {
    "beijing-xian best": ("beijing-xian", "beijing-xian.best-daily-quota"),
    "beijing-xian every-slot": ("beijing-xian", "beijing-xian.every-slot"),
    "beijing-xian-light every-slot": ("beijing-xian-light", "beijing-xian.every-slot"),
    "beijing-shanghai best": ("beijing-shanghai", "beijing-shanghai.best-daily-quota"),
    "beijing-guangzhou best": ("beijing-guangzhou", "beijing-guangzhou.best-daily-quota"),
}
PAPER_PLANS = tuple(PLANS)[:2]

# Frank-Wolfe, stopped where the paper stops it, errs by less than this share of revenue.
ROUGH_ACCURACY = 5e-3


@dataclass(frozen=True, eq=False)
class Workload:
    """One equilibrium to find."""

    name: str
    case: hb.Case
    trains: Ints
    capacity: str = "daily-quota"
    known_revenue: float | None = None

    @cached_property
    def cost(self) -> float:
        return float((self.trains * self.case.train_cost).sum())

    @cached_property
    def revenue(self) -> float:
        """The stored value of general solvers where there is one, or else ours at a relative gap of 1e-10."""
        revenue = self.known_revenue or hb.evaluate(self.case, self.trains, capacity=self.capacity).revenue
        if revenue is None:
            raise ValueError(f"{self.name} cannot carry the freight")
        return revenue

    def error(self, revenue: float) -> float:
        return abs(revenue - self.revenue) / self.revenue


@cache
def workload(name: str, capacity: str = "daily-quota") -> Workload:
    case_name, plan_name = PLANS[name]
    case, wanted = known_case(case_name), (case_name, plan_name, capacity, "consistent")
    known = (
        each["revenue"]
        for each in EXPECTED["evaluations"]
        if (each["case"], each["plan"], each["capacity"], each["formulation"]) == wanted
    )
    return Workload(name, case, known_plan(case, plan_name).trains, capacity, next(known, None))


@cache
def with_binding_holds(name: str) -> Workload:
    """Under shared-hold, with holds halfway between the mean load on the busiest section and the greatest load."""
    free = workload(name)
    case, arcs = free.case, hb.evaluate(free.case, free.trains).arcs
    services = zip(
        map(case.periods.ids.index, arcs["period"]), map(case.patterns.ids.index, arcs["pattern"]), strict=True
    )
    greatest = (arcs["tonnes"] / np.array([free.trains[service] for service in services])).max()
    mean = crossing_tonnes(case.demand).max() / free.trains.sum()
    smaller = case.replace(train_capacity_t=(mean + greatest) / 2)
    return replace(free, name=f"{name}, small holds", case=smaller, capacity="shared-hold", known_revenue=None)


@cache
def crowded_workload(stations: int = 60) -> Workload:
    case, trains = crowded_line(stations)
    return Workload(case.name, case, trains, "shared-hold")


def nearby_plans(load: Workload, count: int = 32, changed: int = 3) -> Ints:
    """Plans that serve every pair, and differ from the workload's in a few trains, as an optimiser's would."""
    case, random = load.case, np.random.default_rng(0)
    plans: list[Ints] = []
    while len(plans) < count:
        trains = load.trains.copy()
        for _ in range(changed):
            trains.flat[random.choice(np.flatnonzero(trains))] -= 1
            trains[random.choice(np.flatnonzero(case.period_limit)), random.integers(len(case.patterns))] += 1
        if offered_space(case, trains.sum(axis=0))[case.demand > 0].all():
            plans.append(trains)
    return np.array(plans)


def paper_sized_plans(count: int) -> Ints:
    """Random plans of `beijing-xian` that fill every period: 105 trains, of which one stops everywhere."""
    case, random = known_case("beijing-xian"), np.random.default_rng(0)
    patterns = len(case.patterns)
    drawn = case.period_limit.copy()
    drawn[0] -= 1
    plans = random.multinomial(drawn, np.full(patterns, 1 / patterns), size=(count, len(drawn)))
    plans[:, 0, case.patterns.stops.sum(axis=1).argmax()] += 1
    return plans


def sampled_demands(case: hb.Case, count: int, spread: float) -> dict[str, Floats]:
    scenarios = batch_scenarios(case, None, scale=None, sample=count, spread=spread, seed=0)
    return {scenario.name: scenario.demand for scenario in scenarios}


def plans_for_peers(quick: bool) -> list[str]:
    """A quick run leaves out the longest corridor, where each peer takes seconds."""
    return list(PLANS)[: -1 if quick else None]


def hard_rule_workloads(plans: list[str]) -> list[Workload]:
    """Plans of 20 or more trains. The paper's holds never bind on so many, so smaller ones are added."""
    under_quotas = [workload(name, "train-quota") for name in plans]
    return [*under_quotas, workload("beijing-xian best", "shared-hold"), *map(with_binding_holds, plans)]
