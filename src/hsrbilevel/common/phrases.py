"""The small pieces that messages are made of."""

from collections.abc import Sequence
from typing import SupportsFloat


def amount(value: SupportsFloat) -> str:
    """Six significant digits, without an exponent for large figures."""
    return f"{float(value):,.0f}" if abs(float(value)) >= 1e5 else f"{float(value):,.6g}"


def counted(count: SupportsFloat, noun: str) -> str:
    return f"{float(count):,.0f} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 6) -> str:
    """A, B and C; or the first few, and how many more there are."""
    shown = list(names) if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
