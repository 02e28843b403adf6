"""The options of a run, checked."""

from dataclasses import asdict, dataclass
from typing import Any

from hsrbilevel.common.checks import between, one_of, thread_count, whole
from hsrbilevel.common.errors import InputError
from hsrbilevel.data.case import Case

CAPACITY_RULES = ("daily-quota", "train-quota", "shared-hold")
FORMULATIONS = ("consistent", "literal")
METHODS = ("hybrid", "ga")
ASSIGNMENTS = ("exact", "frank-wolfe")

MOST_GENES = 50_000_000


@dataclass(frozen=True)
class Genetics:
    """The settings of the paper's genetic algorithm. The defaults are the paper's."""

    population: int = 200
    generations: int = 100
    crossover: float = 0.8
    mutation: float = 0.07


@dataclass(frozen=True)
class Settings:
    """The options of `solve`. `genetics` is None unless the method is `ga`."""

    method: str
    capacity: str
    formulation: str
    seed: int
    effort: float
    threads: int
    time_limit: float | None
    genetics: Genetics | None

    def to_dict(self) -> dict[str, Any]:
        """Keywords of `solve` that repeat the run. The number of threads makes no difference to it."""
        names = "method", "capacity", "formulation", "seed", "effort", "time_limit"
        return {name: getattr(self, name) for name in names} | (asdict(self.genetics) if self.genetics else {})


def solve_settings(
    case: Case,
    *,
    method: str = "hybrid",
    capacity: str | None = None,
    formulation: str = "consistent",
    seed: int = 0,
    effort: float = 1.0,
    threads: int | None = None,
    time_limit: float | None = None,
    population: int | None = None,
    generations: int | None = None,
    crossover: float | None = None,
    mutation: float | None = None,
) -> Settings:
    capacity = capacity_rule(case, capacity, formulation)
    given = {"population": population, "generations": generations, "crossover": crossover, "mutation": mutation}
    given = {name: value for name, value in given.items() if value is not None}
    if one_of("method", method, METHODS) == "hybrid":
        refuse_literal(formulation)
        if given:
            raise InputError(f"{', '.join(given)}: only the method ga takes this")
    elif effort != 1:
        raise InputError("effort: only the method hybrid takes this; give ga more generations or a larger population")
    return Settings(
        method=method,
        capacity=capacity,
        formulation=formulation,
        seed=whole("seed", seed, 0, 2**63 - 1),
        effort=between("effort", effort, 1e-3, 1e6),
        threads=thread_count(threads),
        time_limit=None if time_limit is None else between("time_limit", time_limit, 0, 1e9),
        genetics=_genetics(case, capacity, asdict(Genetics()) | given) if method == "ga" else None,
    )


def _genetics(case: Case, capacity: str, values: dict[str, Any]) -> Genetics:
    refuse_timed(case, "the method ga values plans by Frank-Wolfe, which", "the method hybrid")
    refuse_hard_rule(capacity, "the method ga values plans by Frank-Wolfe, which", "the method hybrid")
    if case.makes_patterns:
        raise InputError("the method ga needs a list of patterns, and this case makes its own: use the method hybrid")
    return Genetics(
        whole("population", values["population"], 2, max(MOST_GENES // (case.shape[0] * case.shape[1]), 2)),
        whole("generations", values["generations"], 0, 10**9),
        between("crossover", values["crossover"], 0, 1),
        between("mutation", values["mutation"], 0, 1),
    )


def capacity_rule(case: Case, capacity: str | None, formulation: str = "consistent") -> str:
    """The rule asked for, or else the case's default."""
    if not isinstance(case, Case):
        raise InputError(f"expected a Case, as load_case returns it, found {type(case).__name__}")
    if capacity is None:
        capacity = "shared-hold" if case.quota_pct is None else "daily-quota"
    if one_of("capacity", capacity, CAPACITY_RULES) != "shared-hold":
        refuse_timed(case, capacity, "shared-hold")
    if formulation == "literal":
        refuse_timed(case, "the literal formulation", "the consistent one")
    if capacity != "shared-hold" and case.quota_pct is None:
        raise InputError(f"{capacity} needs the table quota_pct, which this case does not have: use shared-hold")
    one_of("formulation", formulation, FORMULATIONS)
    if capacity != "daily-quota":
        refuse_literal(formulation)
    return capacity


def refuse_literal(formulation: str) -> None:
    if formulation == "literal":
        raise InputError(
            "the literal formulation bills a tonne once for each train of its service, so it is only for comparison "
            "with the paper: it works with daily-quota, in evaluate and with the method ga"
        )


def refuse_hard_rule(capacity: str, subject: str, remedy: str) -> None:
    if capacity != "daily-quota":
        raise InputError(f"{subject} cannot keep to the limits of {capacity}: use {remedy}")


def refuse_timed(case: Case, subject: str, remedy: str) -> None:
    if case.timing is not None:
        raise InputError(f"{subject} cannot keep to the hard holds of a timed case: use {remedy}")
