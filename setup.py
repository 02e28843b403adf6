"""Builds the kernels: once for any processor and, on x86-64 with GCC or Clang, also for AVX2 and AVX-512.

HSRBILEVEL_CHECKED=1 builds the portable ones alone, with the sanitisers, which check their raw pointers.
"""

import os
import shutil
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CORE = Path("src/hsrbilevel/_core")
MODULES = "annealer", "valuation", "market", "stops"
CHECKED = os.environ.get("HSRBILEVEL_CHECKED", "") not in ("", "0")
PLATFORM = sysconfig.get_platform()
SANITISERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if CHECKED else []
FLAGS = [] if PLATFORM.startswith("win") else ["-O0" if CHECKED else "-O3", "-g0", "-fno-math-errno", *SANITISERS]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}

BUILDS: dict[str, list[str]] = {"portable": []}
if PLATFORM.endswith("x86_64") and not CHECKED:
    BUILDS["avx2"] = ["-mavx2", "-mfma"]
    BUILDS["avx512"] = ["-mavx512f", "-mavx512dq", "-mavx512vl", "-mfma"]


def generated(module: str) -> Extension:
    return cythonize(
        Extension(f"hsrbilevel._core.{module}", [str(CORE / f"{module}.pyx")]),
        build_dir="build/cython",
        include_path=["src"],
        compiler_directives=DIRECTIVES,
    )[0]


def variants(module: str) -> list[Extension]:
    """The same C under a name for each build. Each gets a copy, so that their object files stay apart."""
    source = Path(generated(module).sources[0])
    return [
        Extension(
            f"hsrbilevel._core.{module}_{build}",
            [str(shutil.copy2(source, source.with_stem(f"{module}_{build}")))],
            define_macros=[(f"PyInit_{module}", f"PyInit_{module}_{build}")],
            include_dirs=[str(CORE / "common")],
            depends=[*map(str, CORE.glob("common/*.h")), "setup.py"],
            extra_compile_args=FLAGS + flags,
            extra_link_args=SANITISERS,
        )
        for build, flags in BUILDS.items()
    ]


setup(
    ext_modules=[*(each for module in MODULES for each in variants(module)), generated("processor")],
    options={"build_ext": {"parallel": os.cpu_count()}},
)
