"""A batch's scenarios: read from files, given in Python, or made from the case's own demand."""

import math
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from hsrbilevel.common.checks import between, whole
from hsrbilevel.common.errors import InputError
from hsrbilevel.common.frozen import Floats
from hsrbilevel.data.case import Case
from hsrbilevel.data.demand import read_demand
from hsrbilevel.formats.scenario_files import Scenario, Scenarios, read_scenarios
from hsrbilevel.tables.cells import Reading

ScenarioSource = str | os.PathLike[str] | Mapping[Any, Any] | Scenarios

DEFAULT_SPREAD = 0.1
MOST_MADE = 1_000_000


def named_scenarios(case: Case, scenarios: ScenarioSource, **reading: Any) -> Iterator[tuple[str, Case | InputError]]:
    """Each scenario's name, with the case under its demand or with what is wrong with it, one at a time.

    `scenarios` is a path, which takes the reading options of `load_case`, or {name: demand}. A fault that is no
    single scenario's raises InputError at once.
    """
    return ((each.name, case_under(case, each)) for each in given_scenarios(case, scenarios, **reading))


def case_under(case: Case, scenario: Scenario) -> Case | InputError:
    try:
        return scenario.error or case.replace(demand=scenario.demand, notes=scenario.notes)
    except InputError as error:
        return error


def batch_scenarios(
    case: Case,
    scenarios: ScenarioSource | None,
    *,
    scale: Iterable[float] | None,
    sample: int | None,
    spread: float | None,
    seed: int,
    **reading: Any,
) -> Scenarios:
    """The scenarios that are given, or else those that `scale` and `sample` make."""
    if spread is not None and sample is None:
        raise InputError("spread goes with sample, the number of scenarios to draw")
    makes_scenarios = scale is not None or sample is not None
    if scenarios is None:
        if not makes_scenarios:
            raise InputError("there are no scenarios: give some, or make them with scale or sample")
        return _made_scenarios(case, scale, sample, DEFAULT_SPREAD if spread is None else spread, seed)
    if makes_scenarios:
        raise InputError("scale and sample make scenarios from the case's demand, so no others can be given with them")
    return given_scenarios(case, scenarios, **reading)


def given_scenarios(case: Case, scenarios: ScenarioSource, **reading: Any) -> Scenarios:
    if isinstance(scenarios, Scenarios):
        return scenarios
    if isinstance(scenarios, str | os.PathLike):
        return read_scenarios(case, scenarios, **reading)
    if not isinstance(scenarios, Mapping):
        raise InputError(f"scenarios must be a path or {{name: demand}}, found {type(scenarios).__name__}")
    options = Reading(**reading)
    keys = list(scenarios)
    names = _distinct([str(key) for key in keys], "scenarios")
    return Scenarios(names, lambda: (_given(case, str(key), scenarios[key], options) for key in keys))


def _given(case: Case, name: str, demand: Any, reading: Reading) -> Scenario:
    try:
        matrix, notes = read_demand(demand, case.stations, reading)
    except InputError as error:
        return Scenario(name, error=InputError(error.faults))
    return Scenario(name, matrix, tuple(notes))


def _made_scenarios(
    case: Case, scale: Iterable[float] | None, sample: int | None, spread: float, seed: int
) -> Scenarios:
    """With both, every factor gets the same draws, so that differences between factors are not noise."""
    factors = {"": 1.0} if scale is None else _factors(scale)
    draws = range(1) if sample is None else range(1, whole("sample", sample, 1, MOST_MADE // len(factors)) + 1)
    spread = between("spread", spread, 0, 100)
    base = case.demand + case.demand_set_aside

    def name(prefix: str, draw: int) -> str:
        return "-".join(filter(None, [prefix, f"sample-{draw}" if draw else ""]))

    def make() -> Iterator[Scenario]:
        for prefix, factor in factors.items():
            for draw in draws:
                noise = _log_normal(seed, draw, spread, base.shape) if draw else 1.0
                yield Scenario(name(prefix, draw), base * factor * noise)

    return Scenarios(tuple(name(prefix, draw) for prefix in factors for draw in draws), make)


def _factors(scale: Iterable[float]) -> dict[str, float]:
    if isinstance(scale, str) or not isinstance(scale, Iterable):
        raise InputError(f"scale must be a list of growth factors, found {scale!r}")
    factors = [abs(between("each factor of scale", factor, 0, 1e6)) for factor in scale]
    names = _distinct([f"scale-{factor!r}".removesuffix(".0") for factor in factors], "scale")
    return dict(zip(names, factors, strict=True))


def _log_normal(seed: int, draw: int, spread: float, shape: tuple[int, ...]) -> Floats:
    """Factors of mean 1 and standard deviation `spread`. Each draw has a stream of its own."""
    variance = math.log1p(spread**2)
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(draw,)))
    return random.lognormal(-variance / 2, math.sqrt(variance), shape)


def _distinct(names: list[str], argument: str) -> tuple[str, ...]:
    if not names:
        raise InputError(f"{argument} is empty")
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{argument} gives the scenario '{repeated[0]}' more than once")
    return tuple(names)
