"""A drawing as SVG for a page, with its text as text, so that the browser finds a font for every script."""

from collections.abc import Iterator
from html import escape
from itertools import groupby, zip_longest

import numpy as np
from numpy.typing import ArrayLike

from hsrbilevel.report.chart import column_width
from hsrbilevel.report.lettering import TEXT_SIZE, on_one_line
from hsrbilevel.report.marks import (
    KEY_GAP,
    KEY_ROW,
    KEY_WIDTH,
    LINE_HEIGHT,
    MUTED,
    TICK_GAP,
    TITLE_GAP,
    TITLE_SIZE,
    WHITE,
    Axis,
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

_ANCHORS = {"left": "start", "center": "middle", "right": "end"}
# From the middle of a line of text down to its baseline, in ems.
_BASELINE = 0.33
# Its units are points, which count downwards.
_PLAIN = Panel(0, 0, 1, 1, "", Axis(0, 1), Axis(1, 0))


def inline_svg(drawing: Drawing, name: str) -> str:
    """The <svg> element, labelled by the element whose id is `name`-title."""
    # A wide figure scrolls, where shrinking it to the page would make its names too small to read.
    size = f'viewBox="0 0 {drawing.width:.1f} {drawing.height:.1f}" style="--least-width: {1.1 * drawing.width:.0f}px"'
    parts = [f'<svg {size} role="img" aria-labelledby="{name}-title" stroke-linejoin="round">']
    parts += [part for mark in _legend(drawing) for part in _elements(mark, _PLAIN)]
    for panel in drawing.panels:
        parts += [part for mark in panel.marks for part in _elements(mark, panel)]
        parts += map(_text, _lettering(panel))
    return "\n".join([*parts, "</svg>"])


def _legend(drawing: Drawing) -> Iterator[Mark]:
    left = drawing.panels[0].left + 3
    for column in drawing.legend:
        for row, key in enumerate(column):
            y = (row + 0.5) * KEY_ROW
            yield _sample(key, left, y)
            yield Text(left + KEY_WIDTH + KEY_GAP, y, key.label, "left")
        left += column_width(column)


def _sample(key: Key, left: float, y: float) -> Mark:
    if key.shape in ("dot", "ring", "square"):
        return Dots([left + KEY_WIDTH / 2], [y], key.colour, hollow=key.shape != "dot", square=key.shape == "square")
    return Curve([left, left + KEY_WIDTH], [y, y], key.colour, 6 if key.shape == "box" else 1.5, key.shape == "dashes")


def _lettering(panel: Panel) -> Iterator[Text]:
    """What stands around the panel."""
    left, top, bottom = panel.left, panel.top, panel.top + panel.height
    yield from (text._replace(x=left + text.x, y=top + text.y) for text in panel.names)
    for at, label in panel.x.ticks:
        yield Text(_points(panel, at, 0)[0][0], bottom + TICK_GAP + TEXT_SIZE / 2, label)
    for at, label in panel.y.ticks:
        yield Text(left - TICK_GAP, _points(panel, 0, at)[0][1], label, "right")
    titles = (
        Text(left, top - TITLE_GAP - _BASELINE * TITLE_SIZE, panel.title, "left", TITLE_SIZE, bold=True),
        Text(left + panel.width / 2, bottom + panel.x.title_distance, panel.x.title, colour=MUTED),
        Text(left - panel.y.title_distance, (top + bottom) / 2, panel.y.title, colour=MUTED, angle=90),
    )
    yield from (title for title in titles if title.text)


def _points(panel: Panel, x: ArrayLike, y: ArrayLike) -> list[tuple[float, float]]:
    across = panel.left + np.subtract(x, panel.x.start) * (panel.width / (panel.x.end - panel.x.start))
    down = panel.top + np.subtract(y, panel.y.end) * (panel.height / (panel.y.start - panel.y.end))
    return list(zip(np.ravel(across).tolist(), np.ravel(down).tolist(), strict=True))


def _elements(mark: Mark, panel: Panel) -> Iterator[str]:
    match mark:
        case Text():
            ((x, y),) = _points(panel, mark.x, mark.y)
            yield _text(mark._replace(x=x, y=y))
        case Curve():
            dashes = ' stroke-dasharray="4 2"' * mark.dashed
            yield f'<path {_stroke(mark)}{dashes} d="{_path(_points(panel, mark.x, mark.y))}"/>'
        case Lines():
            yield from _lines(mark, panel)
        case Dots():
            yield from _dots(mark, panel)
        case Bars():
            feet = _points(panel, np.subtract(mark.x, mark.width / 2), np.zeros(np.shape(mark.x)))
            tops = _points(panel, np.add(mark.x, mark.width / 2), mark.height)
            yield f'<path fill="{mark.colour}" d="{"".join(map(_box, feet, tops))}"/>'
        case Boxes():
            starts = _points(panel, mark.start, mark.row - 0.5)
            ends = _points(panel, mark.end, mark.row + 0.5)
            for colour, boxes in groupby(sorted(zip(mark.colours, starts, ends, strict=True)), lambda box: box[0]):
                path = "".join(_box(start, end) for _, start, end in boxes)
                yield f'<path fill="{colour}" stroke="{WHITE}" stroke-width="{mark.edge:.2f}" d="{path}"/>'


def _lines(mark: Lines, panel: Panel) -> Iterator[str]:
    box = f"{panel.left:.1f}", f"{panel.top:.1f}", f"{panel.width:.1f}", f"{panel.height:.1f}"
    frame = ' x="{}" y="{}" width="{}" height="{}"'.format(*box) + f' viewBox="{" ".join(box)}"'
    tag = "svg" if mark.clipped else "g"
    yield f"<{tag} {_stroke(mark)}{frame * mark.clipped}>"
    for points, name in zip_longest(mark.paths, mark.names):
        title = f"<title>{escape(on_one_line(name))}</title>" if name else ""
        yield f'<path d="{_path(_points(panel, *points.T))}">{title}</path>'
    yield f"</{tag}>"


def _dots(mark: Dots, panel: Panel) -> Iterator[str]:
    radius = mark.size / 2
    yield f'<g fill="{WHITE}" stroke="{mark.colour}">' if mark.hollow else f'<g fill="{mark.colour}">'
    for x, y in _points(panel, mark.x, mark.y):
        if mark.square:
            yield f'<path d="{_box((x - radius, y - radius), (x + radius, y + radius))}"/>'
        else:
            yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.2f}"/>'
    yield "</g>"


def _stroke(mark: Curve | Lines) -> str:
    return f'fill="none" stroke="{mark.colour}" stroke-width="{mark.width:.2f}"'


def _path(points: list[tuple[float, float]]) -> str:
    return "M" + " ".join(point for point, _ in groupby(f"{x:.1f},{y:.1f}" for x, y in points))


def _box(corner: tuple[float, float], opposite: tuple[float, float]) -> str:
    return f"M{corner[0]:.1f},{corner[1]:.1f}H{opposite[0]:.1f}V{opposite[1]:.1f}H{corner[0]:.1f}Z"


def _text(mark: Text) -> str:
    lines = len(mark.text) if mark.upright else 1
    baselines = (mark.y + mark.size * (_BASELINE + LINE_HEIGHT * (line - (lines - 1) / 2)) for line in range(lines))
    place = f'x="{" ".join([f"{mark.x:.1f}"] * lines)}" y="{" ".join(f"{y:.1f}" for y in baselines)}"'
    style = f'font-size="{mark.size:g}" text-anchor="{_ANCHORS[mark.align]}" fill="{mark.colour}"'
    style += ' font-weight="bold"' * mark.bold
    style += f' transform="rotate({-mark.angle:g} {mark.x:.1f} {mark.y:.1f})"' if mark.angle else ""
    return f"<text {place} {style}>{escape(mark.text, quote=False)}</text>"
