"""What a benchmark reports, as Markdown and as JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

Kind = TypeVar("Kind")


@dataclass(frozen=True)
class Figure:
    """The median of some measurements, with the least and the greatest."""

    median: float
    least: float
    greatest: float
    unit: str
    count: int

    @classmethod
    def of(cls, samples: ArrayLike, unit: str) -> "Figure":
        values = np.atleast_1d(np.asarray(samples, dtype=np.float64))
        return cls(float(np.median(values)), float(values.min()), float(values.max()), unit, len(values))

    def __str__(self) -> str:
        scale, unit = _readable_unit(self.median, self.unit)
        median, least, greatest = (_digits(value / scale) for value in (self.median, self.least, self.greatest))
        return median + unit + ("" if least == greatest else f" ({least} to {greatest})")


@dataclass(frozen=True)
class Target:
    """A figure whose median must be at least, or else at most, the limit."""

    measure: str
    figure: Figure
    limit: float
    at_least: bool

    @property
    def met(self) -> bool:
        return self.figure.median >= self.limit if self.at_least else self.figure.median <= self.limit

    @property
    def wanted(self) -> str:
        return f"{'≥' if self.at_least else '≤'} {Figure.of(self.limit, self.figure.unit)}"

    @property
    def verdict(self) -> str:
        return "met" if self.met else "**missed**"

    def __str__(self) -> str:
        return f"{self.figure}; {self.wanted}: {self.verdict}"


@dataclass(frozen=True)
class Agreement:
    """How far two answers lie apart. It fails the run if that is more than allowed, or NaN."""

    difference: float
    allowed: float

    @property
    def holds(self) -> bool:
        return bool(self.difference <= self.allowed)

    def __str__(self) -> str:
        shown = f"{self.difference:.0e}" if self.difference else "0"
        return shown if self.holds else f"**{shown}: disagrees** (allowed: {self.allowed:g})"


Cell = str | int | Figure | Target | Agreement


def at_least(limit: float, measure: str, figure: Figure) -> Target:
    return Target(measure, figure, limit, at_least=True)


def at_most(limit: float, measure: str, figure: Figure) -> Target:
    return Target(measure, figure, limit, at_least=False)


def relative_difference(found: ArrayLike, expected: ArrayLike, allowed: float, scale: float | None = None) -> Agreement:
    """The greatest difference, as a share of `scale` or else of the greatest expected value."""
    difference = np.abs(np.asarray(found, dtype=np.float64) - np.asarray(expected, dtype=np.float64)).max()
    return Agreement(float(difference / (scale or np.abs(expected).max())), allowed)


@dataclass
class Table:
    title: str
    note: str
    columns: Sequence[str]
    rows: list[Sequence[Cell]] = field(default_factory=list)

    def add(self, *cells: Cell) -> None:
        """Cells left out at the end stay empty."""
        self.rows.append([*cells, *[""] * (len(self.columns) - len(cells))])

    def cells_of(self, kind: type[Kind]) -> Iterator[tuple[str, Kind]]:
        """Each such cell, after the name of its row."""
        return ((str(row[0]), cell) for row in self.rows for cell in row if isinstance(cell, kind))

    def markdown(self) -> str:
        lines = [self.columns, ["---"] * len(self.columns), *([_text(cell) for cell in row] for row in self.rows)]
        grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return "\n\n".join(filter(None, [f"### {self.title}", self.note, grid])) + "\n"

    def to_dict(self) -> dict[str, Any]:
        rows = [dict(zip(self.columns, map(_plain, row), strict=True)) for row in self.rows]
        return {"title": self.title, "note": self.note, "rows": rows}


def _text(cell: Cell) -> str:
    return f"{cell:,}" if isinstance(cell, int) else str(cell)


def _plain(cell: Cell) -> Any:
    if isinstance(cell, Target):
        return asdict(cell) | {"met": cell.met}
    if isinstance(cell, Agreement):
        difference = cell.difference if np.isfinite(cell.difference) else None
        return {"difference": difference, "allowed": cell.allowed, "holds": cell.holds}
    return asdict(cell) if isinstance(cell, Figure) else cell


def _readable_unit(value: float, unit: str) -> tuple[float, str]:
    if unit != "s":
        return 1, unit if unit in ("×", "") else f" {unit}"
    steps = ((1, " s"), (1e-3, " ms"), (1e-6, " µs"))
    return next((step for step in steps if value >= step[0]), (1e-9, " ns"))


def _digits(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
