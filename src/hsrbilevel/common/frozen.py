"""Read-only arrays, and a base for the frozen records that hold them."""

from dataclasses import fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hsrbilevel.common.errors import Fault, InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def numbers(values: ArrayLike, shape: tuple[int, ...], source: str, column: str | None = None) -> Floats:
    """A private read-only copy as doubles. A single value fills a column."""
    try:
        if np.iscomplexobj(values):
            raise TypeError
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(Fault("expected numbers", source, column=column)) from None
    if array.ndim == 0 and len(shape) == 1:
        array = np.full(shape, array)
    if array.shape != shape:
        raise InputError(Fault(f"expected the shape {shape}, found {array.shape}", source, column=column))
    return read_only(array)


def flags(values: ArrayLike, shape: tuple[int, ...], source: str, column: str) -> Bools:
    array = numbers(values, shape, source, column)
    if not ((array == 0) | (array == 1)).all():
        raise InputError(Fault("expected only 0 and 1, or true and false", source, column=column))
    return read_only(array == 1)


def texts(values: Any, count: int | None, source: str, column: str) -> tuple[str, ...]:
    """A column of text. A single text fills it."""
    if isinstance(values, str) and count is not None:
        return (values.strip(),) * count
    if isinstance(values, str) or not hasattr(values, "__iter__"):
        raise InputError(Fault("expected a list of names", source, column=column))
    column_texts = tuple(str(value).strip() for value in values)
    if count is not None and len(column_texts) != count:
        raise InputError(Fault(f"expected {count} entries, found {len(column_texts)}", source, column=column))
    return column_texts


class Frozen:
    """Base of frozen dataclasses with arrays: equal by value, and read-only again after unpickling."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def _set(self, **values: Any) -> None:
        self.__dict__.update(values)

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return all(_same(getattr(self, f.name), getattr(other, f.name)) for f in fields(self) if f.compare)

    def __getstate__(self) -> dict[str, Any]:
        labels = {"_stations": self.__dict__["_stations"]} if "_stations" in self.__dict__ else {}
        return {f.name: getattr(self, f.name) for f in fields(self)} | labels

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**{name: read_only(v) if isinstance(v, np.ndarray) else v for name, v in state.items()})


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return np.array_equal(one, other, equal_nan=one.dtype.kind == "f")
    return isinstance(one, np.ndarray) == isinstance(other, np.ndarray) and bool(one == other)
