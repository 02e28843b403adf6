"""Whether a matrix has its origins or its destinations down the side, by the labels at its corner."""

from collections.abc import Iterator

from hsrbilevel.common.errors import InputError
from hsrbilevel.tables.cells import Cell, cell_text, shown
from hsrbilevel.tables.headers import end_named, may_be_total, starts_remark
from hsrbilevel.tables.pairs.matrix_layout import MatrixLayout
from hsrbilevel.tables.words.phrases import phrase, roles_of

_OTHER = {"origin": "destination", "destination": "origin"}


def label_of_destinations_down(layout: MatrixLayout) -> str | None:
    """The label that puts destinations down the side, if one does and none says otherwise."""
    signs = list(_signs(layout))
    turning = [label for end, label in signs if end != "origin"]
    if turning and any(end != "destination" for end, _ in signs):
        raise unclear_orientation(layout, turning[0])
    return turning[0] if turning else None


def unclear_orientation(layout: MatrixLayout, label: str) -> InputError:
    message = (
        f"by {shown(label)}, its rows could be origins or destinations; "
        "use --transpose if they are destinations, and otherwise label the corner 'origin' alone"
    )
    return InputError(layout.sheet.fault(message, layout.edges.header.number))


def _signs(layout: MatrixLayout) -> Iterator[tuple[str | None, str]]:
    """What each label says that the rows are, with the label; None for one that could say either."""
    _, header, side, _ = layout.edges
    over = layout.above[-1] if layout.above else None
    corner, under = cell_text(header.cell(side)), cell_text(layout.under.cell(side))
    texts = [cell_text(cell) for row in layout.above for cell in row.cells] + [corner, under]
    if told := [(end, text) for text in texts if (end := _rows_as_told(text))]:
        yield from told
        return
    tops = [cell for at, cell in enumerate(over.cells) if at > side and _end(cell)] if over else []
    # pandas names the columns in the corner, and the rows below it.
    tops += [corner] * bool(_end(under) and _end(corner))
    sides = [under if _end(under) else corner, *(row.cell(at) for row in layout.body for at in range(side))]
    sides += [over.cell(side)] if over and tops else []
    if len({_end(cell) for cell in tops}) == 1:
        yield _OTHER[str(_end(tops[0]))], cell_text(tops[0])
    yield from ((_end(cell), cell_text(cell)) for cell in sides if _end(cell))
    before, _, after = corner.replace("＼", "\\").partition("\\")
    ends = [word for word in phrase(corner).words if roles_of(word) & _OTHER.keys() and "filler" not in roles_of(word)]
    if (_end(before), _end(after)) == ("destination", "origin"):
        yield "destination", corner
    # In a cell cut by a diagonal, the first line heads the columns.
    elif ends and end_named(corner) is None and "destination" in roles_of(ends[0]) and "\n" not in corner and not tops:
        yield None, corner


def _end(cell: Cell) -> str | None:
    """The end that a cell is a label for, as "Origin station" is and "Departures by rail" is not."""
    return end_named(cell) if phrase(cell).is_known and not starts_remark(cell) and not may_be_total(cell) else None


def _rows_as_told(text: str) -> str | None:
    """From "rows: destinations", "origins across" or "From ↓ To →"."""
    said = phrase(text)
    if not said.has("down", "across"):
        return None
    words = [roles_of(word) for word in said.words if "filler" not in roles_of(word)]
    ends = [end for roles in words for end in _OTHER if end in roles]
    axes = [axis for roles in words for axis in ("down", "across") if axis in roles]
    is_whole = len(set(ends)) == len(set(axes)) == 2
    if not ends or not (is_whole or (said.is_known and len(ends) == 1)):
        return None
    return ends[0] if axes[0] == "down" else _OTHER[ends[0]]
