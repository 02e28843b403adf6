"""Checks of single values and options."""

import os
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from hsrbilevel.common import limits
from hsrbilevel.common.errors import InputError


def number_problem(value: Any, *, positive: bool = False, whole: bool = False, signed: bool = False) -> str | None:
    """Why a value is not an acceptable number, or None."""
    if not isinstance(value, int | float | np.integer | np.floating) or value != value:
        return f"expected a number, found {repr(value) if isinstance(value, str) else value}"
    if value > limits.LARGEST_NUMBER or value < -limits.LARGEST_NUMBER:
        return f"{value} is too large; the limit is {limits.LARGEST_NUMBER:g}"
    number = float(value)
    if positive and number < limits.SMALLEST_DIVISOR:
        return f"must be positive, found {number:g}"
    if number < 0 and not signed:
        return f"must not be negative, found {number:g}"
    if whole and not number.is_integer():
        return f"expected a whole number, found {number:g}"
    return None


def thread_count(threads: int | None) -> int:
    if threads is not None:
        return whole("threads", threads, 1, 1024)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def one_of(name: str, value: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be {' or '.join(choices)}, found {value!r}")
    return value


def whole(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, found {value!r}")
    return int(value)


def between(name: str, value: Any, least: float, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        raise InputError(f"{name} must be a number from {least:g} to {most:g}, found {value!r}")
    return float(value)
