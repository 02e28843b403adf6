"""A result's tables, as columns that any data-frame library takes."""

from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hsrbilevel.common.frozen import read_only


class Table(Mapping[str, NDArray[Any]]):
    """Read-only columns of equal length, by name."""

    def __init__(self, columns: Mapping[str, ArrayLike]) -> None:
        self._columns = {name: read_only(np.array(values)) for name, values in columns.items()}

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self._columns[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table):
            return NotImplemented
        return list(self) == list(other) and all(
            np.array_equal(values, other[name], equal_nan=values.dtype.kind == other[name].dtype.kind == "f")
            for name, values in self.items()
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self._columns,)

    def __repr__(self) -> str:
        return f"<Table of {self.height:,} rows: {', '.join(self)}>"

    @property
    def height(self) -> int:
        """The number of rows."""
        return len(next(iter(self.values()), ()))

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Each row, as plain Python values."""
        return zip(*(values.tolist() for values in self.values()), strict=True)

    def to_pandas(self) -> Any:
        return import_module("pandas").DataFrame(self._columns)

    def to_polars(self) -> Any:
        return import_module("polars").DataFrame(self._columns)


def table_of(columns: Mapping[str, type], rows: Sequence[Sequence[Any]] = ()) -> Table:
    """The table with these rows, whose columns have these names and types."""
    return Table({name: np.array([row[at] for row in rows], kind) for at, (name, kind) in enumerate(columns.items())})
