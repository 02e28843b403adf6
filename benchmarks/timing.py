"""Times rivals in turn, so that a drift in the machine's speed falls on all of them alike."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from benchmarks.tables import Figure
from hsrbilevel.common.frozen import Floats

SHORTEST_SAMPLE = 0.03
LEAST_ROUNDS = 3


@dataclass(frozen=True)
class Timing:
    """The seconds that a call took in each round, and what it last returned."""

    seconds: Floats
    answer: Any = None

    def per(self, units: float = 1) -> Figure:
        return Figure.of(self.seconds / units, "s")

    def over(self, other: "Timing", factor: float = 1) -> Figure:
        """How many times as long as the other this took, round by round."""
        return Figure.of(factor * self.seconds / other.seconds, "×")


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    answer = call()
    return time.perf_counter() - started, answer


def interleaved(
    rivals: Mapping[str, Callable[[], Any]], seconds: float, least_rounds: int = LEAST_ROUNDS
) -> dict[str, Timing]:
    """Rounds of every rival for about `seconds`. With 0 seconds, each is called once."""
    if not seconds:
        once = {name: timed(call) for name, call in rivals.items()}
        return {name: Timing(np.array([taken]), answer) for name, (taken, answer) in once.items()}
    samples: dict[str, list[float]] = {name: [] for name in rivals}
    answers, started = {}, time.perf_counter()
    for rounds in count(1):
        for name, call in rivals.items():
            taken, answers[name] = _sample(call)
            samples[name].append(taken)
        if rounds >= least_rounds and (time.perf_counter() - started) * (rounds + 1) / rounds > seconds:
            break
    return {name: Timing(np.array(samples[name]), answers[name]) for name in rivals}


def _sample(call: Callable[[], Any]) -> tuple[float, Any]:
    """A short call is repeated, and its first time, with the rival's data still in the caches, is left out."""
    first, answer = timed(call)
    if first >= SHORTEST_SAMPLE:
        return first, answer
    repeats, started = 0, time.perf_counter()
    while (taken := time.perf_counter() - started) < SHORTEST_SAMPLE or not repeats:
        call()
        repeats += 1
    return taken / repeats, answer
