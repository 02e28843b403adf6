"""Which model solves a case."""

from hsrbilevel.common.frozen import Floats
from hsrbilevel.data.case import Case
from hsrbilevel.data.settings import Settings
from hsrbilevel.search.model import Model


def model_of(case: Case, settings: Settings, demands: Floats | None = None, names: tuple[str, ...] = ()) -> Model:
    """Each model is imported only when it is used, since start-up counts in a short run."""
    if case.timing is not None:
        from hsrbilevel.models.timed.model import TimedModel

        return TimedModel(case, demands, names)
    from hsrbilevel.models.untimed.problem import Problem

    problem = Problem(case, settings.capacity, case.demand[None] if demands is None else demands, names)
    if settings.genetics:
        from hsrbilevel.models.untimed.genetic.model import GeneticModel

        return GeneticModel(problem, settings.formulation, settings.genetics)
    if case.pattern_rule and not case.services and problem.shares_holds:
        from hsrbilevel.models.untimed.made.model import MadePatternModel

        return MadePatternModel(problem)
    from hsrbilevel.models.untimed.model import UntimedModel

    return UntimedModel(problem)
