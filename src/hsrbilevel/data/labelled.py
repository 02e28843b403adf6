"""Series, frames and mappings, put in a case's order by their labels. Anything without labels keeps its own order."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.tables.known_names import KnownNames


class Axis(NamedTuple):
    """A case's stations, periods or patterns. `rows` is the index of the Series that gave their names, if one did."""

    kind: str
    names: Sequence[str]
    aliases: Sequence[Sequence[str]] = ()
    rows: Any = None

    def positions(self, labels: Sequence[Any], source: str, column: str | None = None) -> list[int]:
        """Where each label belongs."""
        known = KnownNames(self.kind, self.names, self.aliases)
        found = [known.find(str(label).strip()) for label in labels]
        for at, (label, position) in enumerate(zip(labels, found, strict=True)):
            if position is None or position in found[:at]:
                problem = known.unknown(str(label)) if position is None else f"the {self.kind} '{label}' appears twice"
                raise InputError(Fault(problem, source, column=column))
        return [position or 0 for position in found]

    def order(self, labels: Sequence[Any], source: str, column: str | None = None) -> list[int]:
        """Which label each name has. All the names must have one."""
        positions = self.positions(labels, source, column)
        for position in sorted(set(range(len(self.names))) - set(positions)):
            raise InputError(Fault(f"the {self.kind} '{self.names[position]}' is missing", source, column=column))
        return sorted(range(len(positions)), key=positions.__getitem__)


def is_frame(table: Any) -> bool:
    return hasattr(table, "columns")


def labels_of(values: Any) -> list[Any] | None:
    """The keys of a mapping, or a pandas index unless that only counts the rows."""
    if isinstance(values, Mapping):
        return list(values)
    index = getattr(values, "index", None)
    return None if not hasattr(index, "names") or _counts(index) else list(index)  # type: ignore[arg-type]


def _counts(labels: Any) -> bool:
    """Whether these are the labels that a frame gets where it is given none."""
    plain = list(range(len(labels))), [f"column_{at}" for at in range(len(labels))]
    return getattr(labels, "name", None) is None and list(labels) in plain


def in_order(values: Any, axis: Axis, source: str, column: str) -> Any:
    """One of a table's columns, or its rows, with an entry for each name."""
    labels = labels_of(values)
    if hasattr(axis.rows, "names") and hasattr(getattr(values, "index", None), "names"):
        # Columns of one frame belong together row by row, whatever its index is.
        if values.index.equals(axis.rows):
            return values
        if values.index.is_unique and set(values.index) == set(axis.rows):
            return values.loc[axis.rows]
    if labels is None:
        return values
    try:
        order = axis.order(labels, source, column)
    except InputError:
        if is_left_over(values):
            return values
        raise
    return [values[labels[at]] for at in order] if isinstance(values, Mapping) else values.iloc[order]


def is_left_over(values: Any) -> bool:
    """Whether the index may be the row numbers of a frame that has since been sorted or filtered."""
    index = getattr(values, "index", None)
    return hasattr(index, "names") and index.name is None and index.dtype.kind in "iu"  # type: ignore[union-attr]


def column_labels(frame: Any) -> list[Any] | None:
    return list(frame.columns) if is_frame(frame) and not _counts(frame.columns) else None


def grid_by_label(frame: Any, rows: Axis, columns: Axis, source: str) -> Any:
    """Rows × columns. What the frame leaves out or empty is 0. Its first column may hold the labels of its rows."""
    down, across, cells = labels_of(frame), column_labels(frame), np.array(frame.to_numpy(), dtype=object)
    if down is None and across and str(across[0]) not in KnownNames(*columns[:3]) and len(across) > 1:
        down, across, cells = cells[:, 0].tolist(), across[1:], cells[:, 1:]
    grid = np.zeros((len(rows.names), len(columns.names)), dtype=object)
    places = [
        list(range(count)) if labels is None else axis.positions(labels, source)
        for labels, axis, count in zip((down, across), (rows, columns), cells.shape, strict=True)
    ]
    if any(
        labels is None and count != full
        for labels, count, full in zip((down, across), cells.shape, grid.shape, strict=True)
    ):
        raise InputError(Fault(f"expected labels or the shape {grid.shape}, found {cells.shape}", source))
    if rows is columns and (down is None) != (across is None) and places[0] != places[1]:
        raise InputError(Fault("only one side has labels, and they are not in the case's order; label both", source))
    grid[np.ix_(*places)] = np.where(np.isin(cells.astype(str), ["nan", "None", "<NA>"]), 0, cells)
    return grid.tolist()
