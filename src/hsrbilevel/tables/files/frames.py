"""A pandas or Polars frame as a sheet."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from hsrbilevel.tables.cells import Cell, Row, Sheet, trimmed


def frame_sheet(frame: Any, source: str, *, with_index: bool) -> Sheet:
    def rows() -> Iterator[Row]:
        is_pandas = hasattr(frame, "index")
        lines = _as_saved(frame, with_index) if is_pandas else chain([frame.columns], frame.iter_rows())
        found = (Row(number, list(map(_cell, values))) for number, values in enumerate(lines, start=1))
        return (row for row in found if row.cells.count("") < len(row.cells))

    return Sheet("", source, rows)


def _as_saved(frame: Any, with_index: bool) -> Iterator[list[Any]]:
    """The rows as pandas writes them: each level of the columns after its name, and then the names of the index."""
    names = list(frame.index.names) if with_index else []
    levels = [frame.columns.get_level_values(level) for level in range(frame.columns.nlevels)]
    if len(levels) == 1 and levels[0].name is None:
        yield [*names, *levels[0]]
    else:
        yield from ([*[""] * (len(names) - 1), *[level.name] * with_index, *level] for level in levels)
        yield names
    for label, row in zip(frame.index, frame.itertuples(index=False, name=None), strict=True):
        yield [*(label if isinstance(label, tuple) else [label])[: len(names)], *row]


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return trimmed(value)
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return ""
    return float(value) if hasattr(value, "__float__") else str(value)
