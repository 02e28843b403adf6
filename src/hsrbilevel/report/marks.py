"""A figure as plain marks. `svg` draws them for the page, and `matplotlib_figure` for Python. Sizes are in points."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from numpy.typing import ArrayLike

from hsrbilevel.common.frozen import Floats
from hsrbilevel.report.lettering import TEXT_SIZE

INK, MUTED, RULE, FAINT, WHITE = "#1c2733", "#5b6775", "#c5ccd4", "#edf0f3", "#ffffff"
BLUE, PALE_BLUE, AMBER, RED = "#1f5f9e", "#8db7dc", "#e09a1b", "#c0362c"
DISTINCT_COLOURS = (BLUE, "#c8641b", "#2c8a6b", "#8a5aa8", "#8a7a1e", "#c2407a")

LINE_HEIGHT = 1.1
TICK_GAP, TITLE_GAP, TITLE_SIZE = 4.0, 7.0, TEXT_SIZE + 0.5
KEY_WIDTH, KEY_GAP, KEY_SPACING, KEY_ROW = 11.0, 4.0, 10.0, 14.0


class Curve(NamedTuple):
    x: ArrayLike
    y: ArrayLike
    colour: str
    width: float = 1.2
    dashed: bool = False


class Lines(NamedTuple):
    """Each of `paths` is points × (x, y). The page shows its name under the pointer."""

    paths: Sequence[Floats]
    colour: str
    width: float = 0.8
    names: Sequence[str] = ()
    clipped: bool = False


class Dots(NamedTuple):
    x: ArrayLike
    y: ArrayLike
    colour: str
    size: float = 5
    hollow: bool = False
    square: bool = False


class Bars(NamedTuple):
    """They stand on zero."""

    x: ArrayLike
    height: ArrayLike
    colour: str
    width: float = 0.7


class Boxes(NamedTuple):
    """Each is one row high, and has a white edge."""

    row: Floats
    start: Floats
    end: Floats
    colours: Sequence[str]
    edge: float


class Text(NamedTuple):
    """`y` is its middle. `upright` characters stand one below the other."""

    x: float
    y: float
    text: str
    align: Literal["left", "center", "right"] = "center"
    size: float = TEXT_SIZE
    colour: str = INK
    angle: float = 0
    bold: bool = False
    upright: bool = False


Mark = Curve | Lines | Dots | Bars | Boxes | Text


class Key(NamedTuple):
    """An entry of the legend."""

    label: str
    colour: str
    shape: Literal["box", "line", "dashes", "dot", "ring", "square"] = "box"


class Axis(NamedTuple):
    """`start` is at the left, or at the bottom. The middle of the title lies `title_distance` from the panel."""

    start: float = 0
    end: float = 1
    ticks: Sequence[tuple[float, str]] = ()
    title: str = ""
    title_distance: float = 0


@dataclass
class Panel:
    """`marks` are in the units of the axes, the lowest first. `names` are in points from the top left corner."""

    left: float
    top: float
    width: float
    height: float
    title: str
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    marks: list[Mark] = field(default_factory=list)
    names: list[Text] = field(default_factory=list)


class Drawing(NamedTuple):
    """The legend is at the top, as columns of keys."""

    width: float
    height: float
    legend: Sequence[Sequence[Key]]
    panels: Sequence[Panel]


class Exhibit(NamedTuple):
    """A figure, with the words that go with it on the page."""

    name: str
    title: str
    caption: str
    drawing: Drawing
