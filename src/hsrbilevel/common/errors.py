"""Bad input, and where it was found."""

from collections.abc import Iterable
from dataclasses import dataclass

MOST_FAULTS_SHOWN = 50


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input.

    `position` is the zero-based row in a case's table, or (origin, destination) in a pair table. It lets a reader
    point at the cell of the file that the value came from.
    """

    message: str
    source: str | None = None
    row: str | None = None
    column: str | None = None
    position: tuple[int, ...] = ()

    def __str__(self) -> str:
        place = [self.source, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """Input that cannot be used. `faults` holds everything that was found wrong with it."""

    def __init__(self, faults: str | Fault | Iterable[Fault]) -> None:
        if isinstance(faults, str):
            faults = Fault(faults)
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:MOST_FAULTS_SHOWN]]
        if len(self.faults) > MOST_FAULTS_SHOWN:
            lines.append(f"and {len(self.faults) - MOST_FAULTS_SHOWN:,} more")
        return "\n".join(lines)


class MissingExtraError(ImportError):
    """An optional dependency is not installed."""

    @classmethod
    def naming(cls, extra: str, purpose: str) -> "MissingExtraError":
        return cls(
            f"{purpose} needs the extra hsrbilevel[{extra}]. "
            f"Install it from the project's folder with: pip install '.[{extra}]'"
        )
