"""How long the annealing runs, and how hot."""

from typing import Literal, NamedTuple

import numpy as np

from hsrbilevel.models.untimed.problem import Problem
from hsrbilevel.search.parameters import SearchParameters


class Round(NamedTuple):
    """What each chain does in one generation."""

    moves: int
    sweeps: int
    temperature: float
    class_moves: float
    ejections: float
    # What comes first: the worst chain takes the best plan, or all take it with its periods dealt out anew.
    opening: Literal["follow", "deal"] | None = None


def rounds_of(problem: Problem, trains: int, parameters: SearchParameters) -> list[Round]:
    """One long cooling. A small case follows a shorter one with restarts, which find what more heat would not."""
    work = _length_of_search(problem, trains, parameters)
    moves, sweeps = (max(round(each / (parameters.members * parameters.generations)), 1) for each in work)
    earnings = problem.top_tariff * problem.tonne_km / max(trains, 1)
    made = problem.case.makes_patterns
    classes = parameters.class_moves_with_made_patterns if made else parameters.class_moves
    ejections = 0 if made else parameters.ejections

    def at(heat: float, opening: Literal["follow"] | None = None) -> Round:
        return Round(
            moves, sweeps, earnings * (parameters.coldest + parameters.hottest * heat), classes, ejections, opening
        )

    # The classes that were dealt are kept until the stops have adapted to them.
    restart = [at(0.6)._replace(class_moves=0, opening="deal"), at(0.5), at(0.03)]
    restarts = restart * parameters.restarts + [at(0.1, "follow"), at(0, "follow")]
    restarts *= _choices(problem, trains) <= parameters.few_choices
    cooling = np.linspace(1, 0, max(parameters.generations - len(restarts) - 1, 1)) ** 1.5
    # The first generation only finds the right classes for the starting trains, before any heat can scatter them.
    return [at(0)._replace(class_moves=1, ejections=0), *(at(heat, "follow") for heat in cooling), *restarts]


def _choices(problem: Problem, trains: int) -> int:
    """Roughly the ways to choose two trains and a pattern. A large fleet moves in blocks."""
    patterns = 256 if problem.case.makes_patterns else min(max(len(problem.case.patterns), 8), 256)
    return min(max(trains, 12), 150) ** 2 * patterns


def _length_of_search(problem: Problem, trains: int, parameters: SearchParameters) -> tuple[float, float]:
    """The most moves and sweeps. They grow with the choices, until they are too dear."""
    case, trains = problem.case, max(trains, 12)
    moves = max(parameters.moves_per_choice * _choices(problem, trains), parameters.fewest_moves)
    sweeps = parameters.sweeps_per_train * min(trains, 150)
    # What a sweep and a move cost, in visits to a path.
    services = min(trains, np.inf if case.makes_patterns else case.tariff.size)
    sweep = len(case.stations) * (len(case.stations) + 8) / 2 * services
    move = 300 + 0.4 * len(case.patterns) * services + 4 * len(problem.distinct_needs[1])
    visits = parameters.most_path_visits * (2 if case.makes_patterns else 1)
    return parameters.effort * min(moves, visits / move), parameters.effort * min(sweeps, visits / sweep)
