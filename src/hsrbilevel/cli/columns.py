"""Tables in the terminal, where a Chinese character is two cells wide."""

import shutil
from collections.abc import Iterator, Sequence

from rich.cells import cell_len

WIDTH_WITHOUT_TERMINAL = 120
NARROWEST_LIST = 40


def aligned(rows: Sequence[Sequence[str]], sides: str) -> Iterator[str]:
    """Columns flush left (<) or right (>)."""
    # rich.table and tabulate would each add 20 ms or more to a run.
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = (cell + pad if side == "<" else pad + cell for cell, pad, side in zip(row, pads, sides, strict=True))
        yield "  ".join(cells).rstrip()


def aligned_with_lists(rows: Sequence[Sequence[str]], sides: str, lists: Sequence[Sequence[str]]) -> Iterator[str]:
    """With a list after each row, in as many lines as the terminal's width asks for."""
    taken = sum(max(map(cell_len, column)) + 2 for column in zip(*rows, strict=True))
    room = max(shutil.get_terminal_size((WIDTH_WITHOUT_TERMINAL, 0)).columns - taken, NARROWEST_LIST)
    lines = [
        (*(("",) * len(row) if at else row), line)
        for row, names in zip(rows, lists, strict=True)
        for at, line in enumerate(_wrapped(names, room))
    ]
    return aligned(lines, sides + "<")


def _wrapped(names: Sequence[str], room: int) -> Iterator[str]:
    """A list in lines that break only between names."""
    line = names[0]
    for name in names[1:]:
        if cell_len(f"{line}, {name},") > room:
            yield f"{line},"
            line = name
        else:
            line += f", {name}"
    yield line
