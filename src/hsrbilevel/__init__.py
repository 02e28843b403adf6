"""Plan express freight trains on a high-speed corridor (Jia, He and Chai, doi:10.1109/ACCESS.2020.2995176)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hsrbilevel.version import __version__

if TYPE_CHECKING:
    from hsrbilevel.batch.many import solve_many
    from hsrbilevel.batch.saved import load_batch
    from hsrbilevel.evaluation import evaluate, profits
    from hsrbilevel.io.case_reader import load_case
    from hsrbilevel.io.plan_files import load_plan
    from hsrbilevel.io.result_reader import load_result
    from hsrbilevel.model.case import Case
    from hsrbilevel.model.errors import InputError
    from hsrbilevel.model.parts import PatternRule, Patterns, Periods, Protection, ServiceTerms, Stations
    from hsrbilevel.model.plan import Plan
    from hsrbilevel.model.progress import Interrupted, Progress
    from hsrbilevel.model.result import Result
    from hsrbilevel.model.table import Table
    from hsrbilevel.robust import solve_robust
    from hsrbilevel.solver import check, solve

# Names load on first use, so that the command line can settle NumPy's threads before NumPy starts.
_HOMES = {
    "Case": "model.case",
    "InputError": "model.errors",
    "Interrupted": "model.progress",
    "PatternRule": "model.parts",
    "Patterns": "model.parts",
    "Periods": "model.parts",
    "Plan": "model.plan",
    "Progress": "model.progress",
    "Protection": "model.parts",
    "Result": "model.result",
    "ServiceTerms": "model.parts",
    "Stations": "model.parts",
    "Table": "model.table",
    "check": "solver",
    "evaluate": "evaluation",
    "load_batch": "batch.saved",
    "load_case": "io.case_reader",
    "load_plan": "io.plan_files",
    "load_result": "io.result_reader",
    "profits": "evaluation",
    "solve": "solver",
    "solve_many": "batch.many",
    "solve_robust": "robust",
}

__all__ = [
    "Case",
    "InputError",
    "Interrupted",
    "PatternRule",
    "Patterns",
    "Periods",
    "Plan",
    "Progress",
    "Protection",
    "Result",
    "ServiceTerms",
    "Stations",
    "Table",
    "__version__",
    "check",
    "evaluate",
    "load_batch",
    "load_case",
    "load_plan",
    "load_result",
    "profits",
    "solve",
    "solve_many",
    "solve_robust",
]


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'hsrbilevel' has no attribute '{name}'")
        return getattr(import_module(f"hsrbilevel.{_HOMES[name]}"), name)
