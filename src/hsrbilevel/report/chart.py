"""A figure laid out in points, in the report's style. Nothing here reads from pyplot or changes rcParams."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from hsrbilevel.report.lettering import TEXT_SIZE, fitted, font_families, is_ideographic, text_width

INK, MUTED, RULE, FAINT = "#1c2733", "#5b6775", "#c5ccd4", "#edf0f3"
BLUE, PALE_BLUE, AMBER, RED = "#1f5f9e", "#8db7dc", "#e09a1b", "#c0362c"

WIDTH = 560.0
_POINTS_PER_INCH = 72
_LEGEND_ROW = 14.0

Key = tuple[Artist, str]


class Exhibit(NamedTuple):
    """A figure, with the words that go with it on the page."""

    name: str
    title: str
    caption: str
    figure: Figure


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


def patch_key(colour: str, label: str) -> Key:
    return Patch(facecolor=colour, edgecolor="none"), label


def line_key(label: str, **style: Any) -> Key:
    return Line2D([], [], **style), label


class Chart:
    """Panels one below the other, under a legend. `finished` gives the figure, as tall as they need."""

    def __init__(self, keys: Sequence[Key] = (), *, left: float = 58, right: float = 12, width: float = WIDTH) -> None:
        self._figure = Figure(facecolor="white", dpi=144)
        self._figure.set_layout_engine("none")
        self._left, self._width = left, width
        self.panel_width = width - left - right
        self._panels: list[tuple[Axes, float, float]] = []
        self._height = 6.0
        if keys:
            self._add_legend(keys)

    def panel(self, height: float, title: str = "") -> Axes:
        axes = self._figure.add_axes((0, 0, 1, 1), facecolor="white")
        for side, spine in axes.spines.items():
            spine.set(visible=side == "bottom", color=RULE, linewidth=0.8)
        axes.grid(visible=False)
        axes.set_axisbelow(True)
        axes.tick_params(which="both", length=0, pad=4, labelsize=TEXT_SIZE, labelcolor=INK)
        # A title at a given height, even an empty one, spares matplotlib a slow search for its place.
        axes.set_title(title, loc="left", y=1, pad=7, size=TEXT_SIZE + 0.5, weight="bold", color=INK)
        self._height += 18 if title else 0
        self._panels.append((axes, self._height, height))
        self._height += height
        return axes

    def names_below(self, axes: Axes, names: Names) -> None:
        """Every name, unless they are very many."""
        pitch = self.panel_width / len(names)
        every = math.ceil(1.15 * TEXT_SIZE / pitch)
        labels, style, depth = _set_across([fitted(label) for label in names.labels[::every]], pitch * every)
        below = -5 / self._panels[-1][2]
        for at, label in enumerate(labels):
            _write_name(axes, at * every, below, label, transform=axes.get_xaxis_transform(), **style)
        axes.xaxis.set_major_locator(NullLocator())
        axes.set_xlim(-0.5, len(names) - 0.5)
        self._title_below(axes, names.title, depth + 7)

    def numbers_below(self, axes: Axes, title: str, *, whole: bool = False) -> None:
        _number_ticks(axes.xaxis, 6, whole)
        self._title_below(axes, title, 15)

    def names_beside(self, axes: Axes, names: Names, *, flush_left: bool = False) -> None:
        """The first is at the top."""
        every = math.ceil(1.1 * TEXT_SIZE * len(names) / self._panels[-1][2])
        beside = -(names.widest + 2 if flush_left else 4) / self.panel_width
        style = {"ha": "left" if flush_left else "right", "va": "center"}
        for at in range(0, len(names), every):
            _write_name(axes, beside, at, fitted(names.labels[at]), transform=axes.get_yaxis_transform(), **style)
        axes.yaxis.set_major_locator(NullLocator())
        axes.set_ylim(len(names) - 0.5, -0.5)
        self._title_beside(axes, names.title, names.widest + 10)

    def numbers_beside(self, axes: Axes, title: str, *, whole: bool = False) -> None:
        _number_ticks(axes.yaxis, 5, whole)
        axes.grid(visible=True, axis="y", color=FAINT, linewidth=0.8, linestyle="-")
        self._title_beside(axes, title, self._left - 13)

    def finished(self) -> Figure:
        height = self._height
        self._figure.set_size_inches(self._width / _POINTS_PER_INCH, height / _POINTS_PER_INCH)
        for axes, top, tall in self._panels:
            across = self._left / self._width, self.panel_width / self._width
            axes.set_position((across[0], 1 - (top + tall) / height, across[1], tall / height))
        families = font_families()
        for text in self._figure.findobj(Text):
            # A station may be called $x_1$.
            text.set_parse_math(False)
            text.set_usetex(False)
            # Each further family slows the drawing of a text.
            text.set_fontfamily(families[:1] if text.get_text().isascii() else families)
        return self._figure

    def _title_below(self, axes: Axes, title: str, depth: float) -> None:
        axes.set_xlabel(title, size=TEXT_SIZE, color=MUTED)
        axes.xaxis.set_label_coords(0.5, -(depth + 3) / self._panels[-1][2])
        self._height += depth + (18 if title else 4)

    def _title_beside(self, axes: Axes, title: str, distance: float) -> None:
        axes.set_ylabel(fitted(title, 200), size=TEXT_SIZE, color=MUTED)
        axes.yaxis.set_label_coords(-distance / self.panel_width, 0.5)

    def _add_legend(self, keys: Sequence[Key]) -> None:
        labels = [fitted(label, 200) for _, label in keys]
        widths = [text_width(label) + 3.2 * TEXT_SIZE for label in labels]
        room = self._width - self._left
        columns = len(keys) if sum(widths) <= room else max(int(room // max(widths)), 1)
        legend = self._figure.legend(
            [handle for handle, _ in keys],
            ["key"] * len(keys),
            loc="upper left",
            bbox_to_anchor=(self._left / self._width, 1),
            ncols=columns,
            frameon=False,
            fontsize=TEXT_SIZE,
            labelcolor=INK,
            borderaxespad=0,
            handlelength=1.4,
            handletextpad=0.5,
            columnspacing=1.3,
        )
        # matplotlib would drop a label that starts with an underscore.
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)
        self._height += _LEGEND_ROW * math.ceil(len(keys) / columns) + 4


def _set_across(labels: list[str], pitch: float) -> tuple[list[str], dict[str, Any], float]:
    """Names `pitch` apart, with their style and the depth that they take: level, from top to bottom, or slanted."""
    widest = max(map(text_width, labels))
    level = {"ha": "center", "va": "top", "linespacing": 1.1}
    if widest + 3 <= pitch:
        return labels, level, TEXT_SIZE
    if all(map(is_ideographic, labels)):
        return ["\n".join(label) for label in labels], level, 1.15 * widest
    angle = 45 if pitch >= 2 * TEXT_SIZE else 90
    slanted = {"rotation": angle, "rotation_mode": "anchor", "ha": "right", "va": "center"}
    return labels, slanted, widest * math.sin(math.radians(angle)) + 2


def _write_name(axes: Axes, x: float, y: float, name: str, **style: Any) -> None:
    """As plain text: ticks are slow to make, and a page has hundreds of names."""
    axes.text(x, y, name, size=TEXT_SIZE, color=INK, **style)


def _number_ticks(axis: Axis, most: int, whole: bool) -> None:
    axis.set_major_locator(MaxNLocator(most, integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 9) + 0.0:,.12g}"))


def chart_with_names(columns: Names, rows: Names, keys: Sequence[Key] = (), *, right: float = 12) -> Chart:
    """A chart with room for names beside it, and wide enough for every name below it up to 128."""
    left = max(rows.widest + (26 if rows.title else 10), 0.7 * Names(columns.labels[:2]).widest, 58)
    width = max(WIDTH, left + right + 1.2 * TEXT_SIZE * min(len(columns), 128))
    return Chart(keys, left=left, right=right, width=width)
