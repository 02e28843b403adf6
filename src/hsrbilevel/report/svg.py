"""A figure as SVG for a page, with its text as text, so that the browser finds a font for every script."""

import io
import math
import re
from typing import Any

from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from hsrbilevel.report.lettering import text_width

_ANCHORS = {"left": ("start", 0.0), "center": ("middle", 0.5), "right": ("end", 1.0)}
_RANDOM_ID = re.compile(r'(?<=[#"])[a-zA-Z][0-9a-f_]*[0-9a-f]{10}(?=[")])')


class _Renderer(RendererSVG):
    """matplotlib writes text as text only by a global setting, and then warns of every character its fonts lack."""

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        return text_width(s, size), 0.96 * size, 0.22 * size

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Text | None = None,
    ) -> None:
        # Anchored by its alignment, a text stays in place whatever its true width is.
        anchor, share = _ANCHORS[mtext.get_horizontalalignment() if mtext else "left"]
        size = prop.get_size_in_points()
        along = share * text_width(s, size)
        x, y = x + along * math.cos(math.radians(angle)), y - along * math.sin(math.radians(angle))
        attributes = {"x": f"{x:.1f}", "y": f"{y:.1f}", "font-size": f"{size:g}", "text-anchor": anchor}
        attributes["fill"] = to_hex(gc.get_rgb())
        if angle:
            attributes["transform"] = f"rotate({-angle:g} {x:.1f} {y:.1f})"
        if prop.get_weight() == "bold":
            attributes["font-weight"] = "bold"
        self.writer.element("text", s, attrib=attributes)  # type: ignore[no-untyped-call]

    def open_group(self, s: str, gid: str | None = None) -> None:
        """Groups are left out, because their ids would repeat from one figure of the page to the next."""

    def close_group(self, s: str) -> None:
        """See `open_group`."""


def inline_svg(figure: Figure, name: str) -> str:
    """The <svg> element. Its ids start with `name`, and the same figure always gives the same text."""
    figure.set_dpi(72)
    width, height = figure.bbox.size
    file = io.StringIO()
    no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    renderer = _Renderer(width, height, file, metadata=no_metadata)  # type: ignore[no-untyped-call]
    figure.draw(renderer)
    renderer.finalize()  # type: ignore[no-untyped-call]
    drawing = file.getvalue()
    ids: dict[str, str] = {}

    def tidy(tag: re.Match[str]) -> str:
        short = re.sub(r"(\.[0-9]{2})[0-9]+", r"\1", " ".join(tag[0].split()))
        return _RANDOM_ID.sub(lambda old: ids.setdefault(old[0], f"{name}-{len(ids)}"), short)

    body = drawing[drawing.index(">", drawing.index("<svg")) + 1 :]
    # A wide figure scrolls, where shrinking it to the page would make its names too small to read.
    size = f'viewBox="0 0 {width:.1f} {height:.1f}" style="--least-width: {1.1 * width:.0f}px"'
    opening = f'<svg {size} role="img" aria-labelledby="{name}-title">'
    return opening + re.sub(r"<[^>]+>", tidy, body)
