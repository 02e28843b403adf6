"""The untimed model, searched by the paper's algorithm."""

from collections.abc import Sequence

import numpy as np

from hsrbilevel.data.plan import Plan
from hsrbilevel.data.settings import Genetics
from hsrbilevel.models.untimed.genetic.evolution import evolve
from hsrbilevel.models.untimed.model import UntimedModel
from hsrbilevel.models.untimed.problem import Problem
from hsrbilevel.search.parameters import SearchParameters
from hsrbilevel.search.state import SearchState


class GeneticModel(UntimedModel):
    def __init__(self, problem: Problem, formulation: str, genetics: Genetics) -> None:
        super().__init__(problem, formulation)
        self._genetics = genetics

    def all_plans(self, parameters: SearchParameters) -> None:
        """The paper's algorithm runs even where enumeration would prove the optimum."""

    def improve(
        self, starts: Sequence[Plan], state: SearchState, rng: np.random.Generator, parameters: SearchParameters
    ) -> None:
        evolve(self.problem, starts, state, rng, self._genetics, self.formulation)
        if not state.incumbents and state.fallback is not None and not state.workers.stopped:
            state.warnings.append("The genetic algorithm met no feasible plan: this one is the integer programme's.")
