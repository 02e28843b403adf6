"""Laying out a figure in the report's style: its legend, its panels and their axes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hsrbilevel.report.lettering import TEXT_SIZE, fitted, is_ideographic, text_width
from hsrbilevel.report.marks import (
    FAINT,
    KEY_GAP,
    KEY_ROW,
    KEY_SPACING,
    KEY_WIDTH,
    LINE_HEIGHT,
    RULE,
    Axis,
    Drawing,
    Key,
    Lines,
    Panel,
    Text,
)

WIDTH = 560.0

Span = tuple[float, float]


@dataclass(frozen=True)
class Names:
    """What stands at the positions 0, 1, 2, … of an axis, and what such things are called."""

    labels: Sequence[str]
    title: str = ""

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def widest(self) -> float:
        return max((text_width(fitted(label)) for label in self.labels), default=0.0)


def level_lines(y: ArrayLike, start: ArrayLike, end: ArrayLike, colour: str = FAINT, width: float = 0.8) -> Lines:
    return Lines(list(np.column_stack(np.broadcast_arrays(start, y, end, y)).reshape(-1, 2, 2)), colour, width)


def upright_lines(x: ArrayLike, start: ArrayLike, end: ArrayLike, colour: str = FAINT, width: float = 0.8) -> Lines:
    return Lines(list(np.column_stack(np.broadcast_arrays(x, start, x, end)).reshape(-1, 2, 2)), colour, width)


def round_step(span: float, most: int, *, whole: bool, factors: Sequence[float] = (1, 2, 5, 10)) -> float:
    """The least round step that covers the span in `most` steps."""
    least = max(span / most * (1 - 1e-12), whole)
    steps = (factor * 10.0 ** math.floor(math.log10(least)) for factor in factors)
    return next(step for step in steps if step >= least and (step.is_integer() or not whole))


def _plain(value: float) -> str:
    return f"{value:,.12g}".replace("-", "−")


def _ticks(span: Span, most: int, whole: bool, label: Callable[[float], str]) -> list[tuple[float, str]]:
    step = round_step(span[1] - span[0], most, whole=whole)
    return [(at * step, label(at * step)) for at in range(math.ceil(span[0] / step), math.floor(span[1] / step) + 1)]


class Chart:
    """Panels one below the other, under a legend. `finished` gives the drawing, as tall as they need."""

    def __init__(self, keys: Sequence[Key] = (), *, left: float = 58, right: float = 12, width: float = WIDTH) -> None:
        self._left, self._width = left, width
        self.panel_width = width - left - right
        self._panels: list[Panel] = []
        self._legend = _in_columns(keys, width - left)
        self._height = 6.0 + (KEY_ROW * len(self._legend[0]) + 4 if keys else 0)

    def panel(self, height: float, title: str = "") -> Panel:
        top = self._height + (18 if title else 0)
        self._panels.append(Panel(self._left, top, self.panel_width, height, title))
        self._height = top + height
        return self._panels[-1]

    def names_below(self, panel: Panel, names: Names) -> None:
        """Every name, unless they are very many."""
        pitch = panel.width / len(names)
        every = math.ceil(1.15 * TEXT_SIZE / pitch)
        texts, depth = _set_across([fitted(label) for label in names.labels[::every]], pitch * every)
        panel.names += [text._replace(x=text.x + pitch / 2, y=text.y + panel.height + 5) for text in texts]
        self.axis_below(panel, Axis(-0.5, len(names) - 0.5, (), names.title), depth + 7)

    def numbers_below(self, panel: Panel, title: str, span: Span) -> None:
        self.axis_below(panel, Axis(*span, _ticks(span, 6, True, _plain), title))

    def axis_below(self, panel: Panel, axis: Axis, depth: float = 15) -> None:
        panel.x = axis._replace(title_distance=depth + 7)
        self._height += depth + (18 if axis.title else 4)

    def names_beside(self, panel: Panel, names: Names, *, flush_left: bool = False) -> None:
        """The first is at the top."""
        pitch, widest = panel.height / len(names), names.widest
        style = Text(-widest - 2, 0, "", "left") if flush_left else Text(-4, 0, "", "right")
        shown = range(0, len(names), math.ceil(1.1 * TEXT_SIZE / pitch))
        panel.names += [style._replace(y=(at + 0.5) * pitch, text=fitted(names.labels[at])) for at in shown]
        panel.y = Axis(len(names) - 0.5, -0.5, (), names.title, widest + 14)

    def numbers_beside(
        self, panel: Panel, title: str, span: Span, *, whole: bool = False, label: Callable[[float], str] = _plain
    ) -> None:
        panel.y = Axis(*span, _ticks(span, 5, whole, label), fitted(title, panel.height + 10), self._left - 9)

    def finished(self) -> Drawing:
        for panel in self._panels:
            across = panel.x.start, panel.x.end
            panel.marks.insert(0, level_lines([at for at, _ in panel.y.ticks], *across))
            # A value of zero must show on the base line, and the white edges of boxes must not hide it.
            panel.marks.insert(1 if panel.y.ticks else len(panel.marks), level_lines([panel.y.start], *across, RULE))
        return Drawing(self._width, self._height, self._legend, self._panels)


def _in_columns(keys: Sequence[Key], room: float) -> list[list[Key]]:
    """In as few rows as fit. The columns to the left are the longer ones."""
    keys = [key._replace(label=fitted(key.label, 200)) for key in keys]
    for count in range(len(keys), 0, -1):
        columns = [[keys[at] for at in column] for column in np.array_split(np.arange(len(keys)), count)]
        if count == 1 or sum(map(column_width, columns)) <= room + KEY_SPACING:
            return columns
    return []


def column_width(keys: Sequence[Key]) -> float:
    return KEY_WIDTH + KEY_GAP + max(text_width(key.label) for key in keys) + KEY_SPACING


def _set_across(labels: list[str], pitch: float) -> tuple[list[Text], float]:
    """Names `pitch` apart, and the depth that they take: level, from top to bottom, or slanted."""
    widest, placed = max(map(text_width, labels)), [(at * pitch, label) for at, label in enumerate(labels)]
    if widest + 3 <= pitch:
        return [Text(x, TEXT_SIZE / 2, label) for x, label in placed], TEXT_SIZE
    if all(map(is_ideographic, labels)):
        half_line = LINE_HEIGHT * TEXT_SIZE / 2
        return [Text(x, half_line * len(label), label, upright=True) for x, label in placed], 1.15 * widest
    angle = 45 if pitch >= 2 * TEXT_SIZE else 90
    return [Text(x, 0, label, "right", angle=angle) for x, label in placed], widest * math.sin(math.radians(angle)) + 2


def chart_with_names(columns: Names, rows: Names, keys: Sequence[Key] = (), *, right: float = 12) -> Chart:
    """A chart with room for names beside it, and wide enough for every name below it up to 128."""
    left = max(rows.widest + (26 if rows.title else 10), 0.7 * Names(columns.labels[:2]).widest, 58)
    width = max(WIDTH, left + right + 1.2 * TEXT_SIZE * min(len(columns), 128))
    return Chart(keys, left=left, right=right, width=width)
