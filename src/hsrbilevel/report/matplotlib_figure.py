"""A drawing as a Matplotlib figure. Nothing here reads from pyplot or changes rcParams."""

from typing import Any

import numpy as np
from matplotlib import text as mpl_text
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hsrbilevel.report.lettering import TEXT_SIZE
from hsrbilevel.report.marks import (
    INK,
    KEY_GAP,
    KEY_SPACING,
    KEY_WIDTH,
    LINE_HEIGHT,
    MUTED,
    TICK_GAP,
    TITLE_GAP,
    TITLE_SIZE,
    WHITE,
    Bars,
    Boxes,
    Curve,
    Dots,
    Drawing,
    Key,
    Lines,
    Mark,
    Panel,
    Text,
)

_POINTS_PER_INCH = 72
_CHINESE_FONTS = (
    *("Noto Sans CJK SC", "Noto Sans SC", "Source Han Sans SC", "Microsoft YaHei", "PingFang SC", "Hiragino Sans GB"),
    *("Noto Sans CJK JP", "WenQuanYi Micro Hei", "WenQuanYi Zen Hei", "SimHei", "Heiti TC", "Arial Unicode MS"),
)


def matplotlib_figure(drawing: Drawing) -> Figure:
    width, height = drawing.width, drawing.height
    figure = Figure((width / _POINTS_PER_INCH, height / _POINTS_PER_INCH), facecolor=WHITE, dpi=144)
    figure.set_layout_engine("none")
    for panel in drawing.panels:
        place = panel.left / width, 1 - (panel.top + panel.height) / height, panel.width / width, panel.height / height
        _fill(figure.add_axes(place, facecolor=WHITE), panel)
    if drawing.legend:
        _add_legend(figure, drawing)
    installed = {font.name for font in fontManager.ttflist}
    families = ["DejaVu Sans", *(family for family in _CHINESE_FONTS if family in installed)]
    for text in figure.findobj(mpl_text.Text):
        # A station may be called $x_1$.
        text.set_parse_math(False)
        text.set_usetex(False)
        # Each further family slows the drawing of a text.
        text.set_fontfamily(families[:1] if text.get_text().isascii() else families)
    return figure


def _fill(axes: Axes, panel: Panel) -> None:
    axes.spines[:].set_visible(False)
    axes.grid(visible=False)
    axes.tick_params(which="both", length=0, pad=TICK_GAP, labelsize=TEXT_SIZE, labelcolor=INK)
    # A title at a given height, even an empty one, spares matplotlib a slow search for its place.
    axes.set_title(panel.title, loc="left", y=1, pad=TITLE_GAP, size=TITLE_SIZE, weight="bold", color=INK)
    for layer, mark in enumerate(panel.marks):
        _draw(axes, mark, zorder=1 + layer / len(panel.marks))
    for name in panel.names:
        _draw(axes, name._replace(x=name.x / panel.width, y=1 - name.y / panel.height), transform=axes.transAxes)
    for drawn, axis in ((axes.xaxis, panel.x), (axes.yaxis, panel.y)):
        drawn.set_ticks([at for at, _ in axis.ticks], [label for _, label in axis.ticks])
        drawn.set_label_text(axis.title, size=TEXT_SIZE, color=MUTED, va="center")
    axes.xaxis.set_label_coords(0.5, -panel.x.title_distance / panel.height)
    axes.yaxis.set_label_coords(-panel.y.title_distance / panel.width, 0.5)
    axes.set(xlim=(panel.x.start, panel.x.end), ylim=(panel.y.start, panel.y.end))


def _draw(axes: Axes, mark: Mark, **style: Any) -> None:
    match mark:
        case Text():
            style |= {"size": mark.size, "color": mark.colour, "weight": "bold" if mark.bold else "normal"}
            style |= {"ha": mark.align, "va": "center", "rotation": mark.angle, "rotation_mode": "anchor"}
            text = "\n".join(mark.text) if mark.upright else mark.text
            axes.text(mark.x, mark.y, text, linespacing=LINE_HEIGHT, **style)
        case Curve():
            axes.plot(mark.x, mark.y, "--" if mark.dashed else "-", color=mark.colour, linewidth=mark.width, **style)
        case Lines():
            style |= {"colors": mark.colour, "linewidths": mark.width, "clip_on": mark.clipped}
            axes.add_collection(LineCollection(mark.paths, **style))
        case Dots():
            axes.plot(mark.x, mark.y, clip_on=False, **_dot_style(mark), **style)
        case Bars():
            axes.bar(mark.x, mark.height, mark.width, color=mark.colour, linewidth=0, **style)
        case Boxes():
            corners = [(mark.start, -0.5), (mark.end, -0.5), (mark.end, 0.5), (mark.start, 0.5)]
            boxes = np.stack([np.column_stack([x, mark.row + down]) for x, down in corners], axis=1)
            style |= {"facecolors": mark.colours, "edgecolors": WHITE, "linewidths": mark.edge}
            axes.add_collection(PolyCollection(list(boxes), **style))


def _dot_style(dots: Dots) -> dict[str, Any]:
    style = {"ls": "", "marker": "s" if dots.square else "o", "ms": dots.size, "color": dots.colour}
    return style | ({"mfc": WHITE, "mew": 1} if dots.hollow else {"mew": 0})


def _add_legend(figure: Figure, drawing: Drawing) -> None:
    keys = [key for column in drawing.legend for key in column]
    legend = figure.legend(
        [_sample(key) for key in keys],
        ["key"] * len(keys),
        loc="upper left",
        bbox_to_anchor=(drawing.panels[0].left / drawing.width, 1),
        ncols=len(drawing.legend),
        frameon=False,
        fontsize=TEXT_SIZE,
        labelcolor=INK,
        borderaxespad=0,
        handlelength=KEY_WIDTH / TEXT_SIZE,
        handletextpad=KEY_GAP / TEXT_SIZE,
        columnspacing=KEY_SPACING / TEXT_SIZE,
    )
    # matplotlib would drop a label that starts with an underscore.
    for text, key in zip(legend.get_texts(), keys, strict=True):
        text.set_text(key.label)


def _sample(key: Key) -> Artist:
    if key.shape == "box":
        return Patch(facecolor=key.colour, edgecolor="none")
    if key.shape in ("line", "dashes"):
        return Line2D([], [], color=key.colour, linestyle="--" if key.shape == "dashes" else "-")
    return Line2D(
        [], [], **_dot_style(Dots([], [], key.colour, hollow=key.shape != "dot", square=key.shape == "square"))
    )
