"""Tables of shaded cells, each with its figure where there is room."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hsrbilevel.common.frozen import Bools, Floats
from hsrbilevel.report.chart import Names, chart_with_names, level_lines, round_step, upright_lines
from hsrbilevel.report.lettering import brief, text_width
from hsrbilevel.report.marks import AMBER, INK, RED, WHITE, Boxes, Drawing, Key, Mark, Text

BLUES = ("#dfebf6", "#b5d1ea", "#7fb0d9", "#3f7fba", "#174a80")
_DARK = (*BLUES[3:], RED)
_CELL_TEXT = 7.0
_MOST_FIGURES = 600
# Enough for a name beside each of 128 stations.
_TALLEST = 1200.0

# Hard limits hold to this share, so a load within it of its limit is full and not over.
LIMIT_TOLERANCE = 1e-6


class Scale(NamedTuple):
    """Classes of values. Each reaches up to and including its `top`."""

    tops: Sequence[float]
    colours: Sequence[str]
    labels: Sequence[str]

    def classes(self, values: Floats) -> list[int]:
        return [int(each) for each in np.searchsorted(self.tops[:-1], values)]

    def keys(self, values: Floats) -> list[Key]:
        """The classes up to the highest that occurs."""
        shown = max(self.classes(values), default=-1) + 1
        return list(map(Key, self.labels[:shown], self.colours[:shown]))


class Cells(NamedTuple):
    """Boxes one row high, from `start` to `end`, shaded by `value` and labelled with `text`."""

    row: Floats
    start: Floats
    end: Floats
    value: Floats
    text: Sequence[str]


def scale_of_amounts(values: Floats, unit: str, *, whole: bool = False) -> Scale:
    largest = float(values.max(initial=0)) or 1
    step = round_step(largest, len(BLUES), whole=whole, factors=(1, 2, 2.5, 5, 10))
    edges = [at * step for at in range(math.ceil(largest / step * (1 - 1e-12)) + 1)]
    if not whole and (values > edges[1]).sum() < 0.1 * np.count_nonzero(values):
        edges = _growing_edges(float(values.max()))
    labels = [
        f"{high:,.0f}" if whole and high - low == 1 else f"{low + whole:,.10g} to {high:,.10g}"
        for low, high in pairwise(edges)
    ]
    colours = [BLUES[round(at)] for at in np.linspace(len(BLUES) - 1, 0, len(labels))[::-1]]
    return Scale(edges[1:], colours, [label + unit for label in labels])


def _growing_edges(largest: float) -> list[float]:
    """0, 1, 3, 10, 30 and so on, for values of which even classes would put nearly all in the first."""
    power = math.floor(math.log10(largest))
    steps = [step * 10.0**exponent for exponent in range(power - 3, power + 2) for step in (1, 3)]
    last = next(at for at, step in enumerate(steps) if step >= largest)
    return [0, *steps[last + 1 - len(BLUES) : last + 1]]


def scale_of_limit(limit: str) -> Scale:
    """For shares of a limit."""
    return Scale(
        (0.1, 0.25, 0.5, 0.75, 1 - LIMIT_TOLERANCE, 1 + LIMIT_TOLERANCE, np.inf),
        (*BLUES, AMBER, RED),
        ("up to 10%", "10 to 25%", "25 to 50%", "50 to 75%", "75 to 100%", "full", f"over the {limit}"),
    )


def row_height(rows: int) -> float:
    return float(np.clip(400 / rows, min(10.5, _TALLEST / rows), 17))


def shaded(cells: Cells, scale: Scale, column_width: float, height: float) -> Iterator[Mark]:
    """`column_width` and `height` are the points that one step takes along each axis."""
    colours = [scale.colours[each] for each in scale.classes(cells.value)]
    yield Boxes(cells.row, cells.start, cells.end, colours, min(column_width, height) / 14)
    fitting = [
        at
        for at, room in enumerate((cells.end - cells.start) * column_width)
        if height >= _CELL_TEXT + 1 and _fits(cells.text[at], room)
    ]
    # Figures in a few cells of one size would draw the eye to the small values, which are the ones that fit.
    is_patchy = len(fitting) < len(colours) and np.ptp(cells.end - cells.start) == 0
    for at in fitting if len(fitting) <= _MOST_FIGURES and not is_patchy else ():
        colour = WHITE if colours[at] in _DARK else INK
        middle = (cells.start[at] + cells.end[at]) / 2
        yield Text(middle, cells.row[at], cells.text[at], size=_CELL_TEXT, colour=colour)


def _fits(text: str, room: float) -> bool:
    return text_width(text, _CELL_TEXT) + 2 <= room


def shaded_table(
    values: Floats, rows: Names, columns: Names, scale: Scale, *, percent: bool = False, filled: Bools | None = None
) -> Drawing:
    """Rows × columns. Cells stay blank unless `filled`, which by default are those that are not zero."""
    row, column = np.nonzero(values if filled is None else filled)
    shown = values[row, column]
    chart = chart_with_names(columns, rows, scale.keys(shown))
    height = row_height(len(rows))
    panel = chart.panel(height * len(rows))
    panel.marks.append(level_lines(np.arange(len(rows)), -0.5, len(columns) - 0.5, width=0.6))
    panel.marks.append(upright_lines(np.arange(len(columns)), -0.5, len(rows) - 0.5, width=0.6))
    texts = [(f"{value:.0%}" if np.isfinite(value) else "∞") if percent else brief(value) for value in shown.tolist()]
    if not all(_fits(text, panel.width / len(columns)) for text in texts):
        texts = [text.removesuffix("%") for text in texts]
    cells = Cells(row.astype(float), column.astype(float) - 0.5, column.astype(float) + 0.5, shown, texts)
    panel.marks += shaded(cells, scale, panel.width / len(columns), height)
    chart.names_beside(panel, rows)
    chart.names_below(panel, columns)
    return chart.finished()
