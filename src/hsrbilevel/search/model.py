"""All that a search may ask of a model."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.remarks import Remark, Violation
from hsrbilevel.common.workers import Workers
from hsrbilevel.data.case import Case
from hsrbilevel.data.plan import Plan
from hsrbilevel.results.result import Result
from hsrbilevel.search.parameters import SearchParameters
from hsrbilevel.search.state import SearchState


class FirstPlan(NamedTuple):
    """A feasible plan, if one came easily. `bound` is proven: -inf if no plan is feasible, and inf if none is known."""

    plan: Plan | None
    bound: float


class AllPlans(NamedTuple):
    """Every plan that may be feasible, as plans × periods × patterns."""

    trains: Ints
    bounds: Floats  # on each plan's profit
    estimate: Callable[[Ints, Workers], Floats]  # the mean profits of some of them; NaN for a plan without one
    error: float  # the most by which an estimate is wrong


class Model(Protocol):
    """A case under one capacity rule, with the demand scenarios that one plan must serve.

    A model belongs to one search, and may keep what that search proves.
    """

    @property
    def case(self) -> Case: ...

    @property
    def demands(self) -> Floats:
        """Scenarios × origins × destinations."""

    @property
    def scenario_names(self) -> tuple[str, ...]:
        """Empty unless the plan is to be robust."""

    def first_plan(self, workers: Workers) -> FirstPlan: ...

    def repaired(self, plan: Plan, feasible: Plan, workers: Workers) -> Plan:
        """A feasible plan near `plan`. `feasible` is the last resort."""

    def is_feasible(self, plan: Plan, workers: Workers) -> bool:
        """Whether the plan is proven to meet every constraint in every scenario."""

    def profits(self, plan: Plan, workers: Workers) -> Floats:
        """By scenario, at the exact equilibrium."""

    def all_plans(self, parameters: SearchParameters) -> AllPlans | None:
        """None where there are too many."""

    def improve(
        self, starts: Sequence[Plan], state: SearchState, rng: np.random.Generator, parameters: SearchParameters
    ) -> None:
        """Search from feasible plans, and hand each better one to the state."""

    def tighten_bound(self, state: SearchState, parameters: SearchParameters) -> None:
        """Prove what there is to prove once the search has ended."""

    def evaluate(self, plan: Plan, workers: Workers) -> Result:
        """The plan's result without settings: its mean money, and the tables of the case's own demand."""

    def explain_infeasibility(self, workers: Workers) -> tuple[list[Violation], list[Remark]]:
        """Constraints that conflict, and what would mend that."""
