"""What a running search tells its caller."""

from dataclasses import dataclass

from hsrbilevel.results.result import Result


@dataclass(frozen=True)
class Progress:
    """`done` is the share of the search that lies behind, from 0 to 1. `best_profit` is the search's own estimate."""

    phase: str
    done: float
    evaluations: int
    best_profit: float | None
    bound: float | None
    seconds: float


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `result` holds the best plan so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
