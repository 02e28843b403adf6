"""Whether a matrix has its origins or its destinations down the side, by the labels at its corner."""

from collections.abc import Iterator

from hsrbilevel.common.errors import InputError
from hsrbilevel.tables.cells import Cell, cell_text, shown
from hsrbilevel.tables.headers import end_named, may_be_total, starts_remark
from hsrbilevel.tables.pairs.matrices.layout import MatrixLayout
from hsrbilevel.tables.pairs.totals import End
from hsrbilevel.tables.words.phrases import phrase, roles_of

_OTHER = {"origin": "destination", "destination": "origin"}


def has_destinations_down(layout: MatrixLayout, down: list[End], across: list[End]) -> bool:
    """By its labels. Where they leave a doubt, a triangle settles it, since only one reading has freight to plan."""
    sheet, header, side, _ = layout.edges
    signs = list(_signs(layout))
    if not (turning := [label for end, label in signs if end != "origin"]):
        return False
    label, is_turned = shown(turning[0]), all(end == "destination" for end, _ in signs)
    # A word for destinations that is alone in the corner may also point along the top, and "To" often does.
    is_alone = len(signs) == 1 and end_named(header.cell(side)) is not None and not _rows_as_told(turning[0])
    if is_alone or not is_turned:
        forward = {
            start < end
            for row, start in zip(layout.body, down, strict=True)
            for at, end in zip(layout.columns, across, strict=True)
            if isinstance(start, int)
            and isinstance(end, int)
            and start != end
            and cell_text(row.cell(at)).strip("-0.,")
        }
        if forward <= {True}:
            sheet.note(f"its rows were read as origins; if {label} means they are destinations, use --transpose")
            return False
        if len(forward) == 2 and (not is_turned or phrase(turning[0]).has("affix")):
            advice = "use --transpose if they are destinations, and otherwise label the corner 'origin' alone"
            raise InputError(
                sheet.fault(f"by {label}, its rows could be origins or destinations; {advice}", header.number)
            )
    sheet.note(f"its rows were read as destinations, by the label {label}")
    return True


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
    first = next(filter(None, map(end_named, phrase(corner).words)), None)
    if (end_named(before), end_named(after)) == ("destination", "origin"):
        yield "destination", corner
    # In a cell cut by a diagonal, the first line heads the columns.
    elif first == "destination" and end_named(corner) is None and "\n" not in corner and not tops:
        yield None, corner


def _end(cell: Cell) -> str | None:
    """The end that a cell is a label for, as "Origin station" is and "Departures by rail" is not."""
    is_a_label = phrase(cell).is_known and not starts_remark(cell) and not may_be_total(cell)
    return end_named(cell, surely=True) if is_a_label else None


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
