"""The compiled kernels. They know arrays, not cases.

Each kernel is a .pxd file of inline functions. The .pyx files put them within Python's reach. Those are built once
for each width of vector, and loaded on first use. HSRBILEVEL_KERNELS names the widest build that may be used.
"""

import os
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING

from hsrbilevel._core.processor import supported_builds

_WIDTHS = ("portable", "avx2", "avx512")
_widest = os.environ.get("HSRBILEVEL_KERNELS") or _WIDTHS[-1]
if _widest not in _WIDTHS:
    raise ImportError(f"HSRBILEVEL_KERNELS must be {' or '.join(_WIDTHS)}, found {_widest!r}")

USABLE_BUILDS = [build for build in supported_builds() if find_spec(f"{__name__}.valuation_{build}")]
BUILD = [build for build in USABLE_BUILDS if _WIDTHS.index(build) <= _WIDTHS.index(_widest)][-1]

if TYPE_CHECKING:
    from hsrbilevel._core import annealer, market, stops, valuation
else:

    def __getattr__(name: str) -> ModuleType:
        if name not in ("annealer", "market", "stops", "valuation"):
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return import_module(f"{__name__}.{name}_{BUILD}")


__all__ = ["BUILD", "USABLE_BUILDS", "annealer", "market", "stops", "valuation"]
