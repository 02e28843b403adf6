"""The hardware and the versions that a run was made with."""

import os
import platform
import re
from importlib import metadata
from pathlib import Path

from benchmarks.tables import Table
from hsrbilevel import __version__
from hsrbilevel._core import BUILD
from hsrbilevel.common.checks import thread_count

PACKAGES = ("numpy", "highspy", "piqp", "clarabel", "aequilibrae", "pymoo", "distributed")


def clock_hertz() -> float | None:
    """As Linux reports it. A core that speeds up under load runs more cycles than this suggests."""
    megahertz = _processor_field("cpu MHz")
    return float(megahertz) * 1e6 if megahertz else None


def describe_machine() -> Table:
    hertz = clock_hertz()
    table = Table("Machine", "Figures are medians, with the least and the greatest in brackets.", ["part", "found"])
    table.add("processor", _processor_field("model name") or platform.processor() or platform.machine())
    table.add("clock", f"{hertz / 1e9:.2f} GHz" if hertz else "unknown")
    table.add("cores", thread_count(None))
    table.add("memory", f"{os.sysconf('SC_PAGE_SIZE') * os.sysconf('SC_PHYS_PAGES') / 1e9:.0f} GB")
    table.add("load at the start", f"{os.getloadavg()[0]:.2f}")
    table.add("system", platform.platform())
    table.add("Python", f"{platform.python_version()} ({platform.python_compiler()})")
    table.add("hsrbilevel", f"{__version__}, {BUILD} kernels")
    for package in PACKAGES:
        table.add(package, next((each.version for each in metadata.distributions(name=package)), "not installed"))
    return table


def _processor_field(name: str) -> str | None:
    file = Path("/proc/cpuinfo")
    found = re.search(rf"^{name}\s*: (.+)$", file.read_text(), re.MULTILINE) if file.exists() else None
    return found[1] if found else None
