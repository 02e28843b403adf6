"""Plan express freight trains on a high-speed corridor (Jia, He and Chai, doi:10.1109/ACCESS.2020.2995176)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hsrbilevel.common.version import __version__

if TYPE_CHECKING:
    from hsrbilevel.api.evaluation import evaluate, profits
    from hsrbilevel.api.robust import solve_robust
    from hsrbilevel.api.solver import check, solve
    from hsrbilevel.batch.many import solve_many
    from hsrbilevel.batch.saved import load_batch
    from hsrbilevel.common.errors import Fault, InputError
    from hsrbilevel.common.remarks import Remark, Violation
    from hsrbilevel.common.table import Table
    from hsrbilevel.data.case import Case
    from hsrbilevel.data.parts import PatternRule, Patterns, Periods, Protection, ServiceTerms, Stations
    from hsrbilevel.data.plan import Plan
    from hsrbilevel.data.timing import Products, ReadyTime, Timing
    from hsrbilevel.formats.case_reader import load_case
    from hsrbilevel.formats.plan_files import load_plan
    from hsrbilevel.results.progress import Interrupted, Progress
    from hsrbilevel.results.reader import load_result
    from hsrbilevel.results.result import Equilibrium, Freight, Result
    from hsrbilevel.timetables.trains import Call, PassengerTrain

# Names load on first use, so that the command line can settle NumPy's threads before NumPy starts.
_HOMES = {
    "Call": "timetables.trains",
    "Case": "data.case",
    "Equilibrium": "results.result",
    "Fault": "common.errors",
    "Freight": "results.result",
    "InputError": "common.errors",
    "Interrupted": "results.progress",
    "PassengerTrain": "timetables.trains",
    "PatternRule": "data.parts",
    "Patterns": "data.parts",
    "Periods": "data.parts",
    "Plan": "data.plan",
    "Products": "data.timing",
    "Progress": "results.progress",
    "Protection": "data.parts",
    "ReadyTime": "data.timing",
    "Remark": "common.remarks",
    "Result": "results.result",
    "ServiceTerms": "data.parts",
    "Stations": "data.parts",
    "Table": "common.table",
    "Timing": "data.timing",
    "Violation": "common.remarks",
    "check": "api.solver",
    "evaluate": "api.evaluation",
    "load_batch": "batch.saved",
    "load_case": "formats.case_reader",
    "load_plan": "formats.plan_files",
    "load_result": "results.reader",
    "profits": "api.evaluation",
    "solve": "api.solver",
    "solve_many": "batch.many",
    "solve_robust": "api.robust",
}

__all__ = [
    "Call",
    "Case",
    "Equilibrium",
    "Fault",
    "Freight",
    "InputError",
    "Interrupted",
    "PassengerTrain",
    "PatternRule",
    "Patterns",
    "Periods",
    "Plan",
    "Products",
    "Progress",
    "Protection",
    "ReadyTime",
    "Remark",
    "Result",
    "ServiceTerms",
    "Stations",
    "Table",
    "Timing",
    "Violation",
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
