"""The compiled kernels. They know arrays, not cases.

Each kernel is a .pxd file of inline functions. valuation.pyx and annealer.pyx put them within Python's reach, and
are built once for any processor and once for AVX2.
"""

import os
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from hsrbilevel._core.processor import has_avx2

_wants_portable = os.environ.get("HSRBILEVEL_PORTABLE", "") not in ("", "0")
BUILD = "avx2" if not _wants_portable and has_avx2() and find_spec(f"{__name__}.valuation_avx2") else "portable"

if TYPE_CHECKING:
    from hsrbilevel._core import annealer, valuation
else:
    annealer = import_module(f"{__name__}.annealer_{BUILD}")
    valuation = import_module(f"{__name__}.valuation_{BUILD}")

__all__ = ["BUILD", "annealer", "valuation"]
