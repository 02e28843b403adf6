"""Builds the kernels: once for any processor and, on x86-64 with GCC or Clang, once more for AVX2.

HSRBILEVEL_CHECKED=1 builds them with bounds checks: Cython's own, and the sanitisers for raw pointers.
"""

import os
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CORE = Path("src/hsrbilevel/_core")
CHECKED = os.environ.get("HSRBILEVEL_CHECKED", "") not in ("", "0")
PLATFORM = sysconfig.get_platform()
SANITISERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if CHECKED else []
FLAGS = [] if PLATFORM.startswith("win") else ["-O1" if CHECKED else "-O3", "-g0", "-fno-math-errno", *SANITISERS]

BUILDS = {"portable": []}
if PLATFORM.endswith("x86_64"):
    BUILDS["avx2"] = ["-mavx2", "-mfma"]


def extension(source: str, name: str, flags: list[str]) -> list[Extension]:
    module = Extension(
        f"hsrbilevel._core.{name}",
        [str(CORE / f"{source}.pyx")],
        include_dirs=[str(CORE)],
        depends=[str(CORE / "lanes.h"), "setup.py"],
        extra_compile_args=FLAGS + flags,
        extra_link_args=SANITISERS,
    )
    directives = {"boundscheck": CHECKED, "initializedcheck": CHECKED, "wraparound": False, "cdivision": True}
    return cythonize(
        module,
        build_dir=f"build/{'checked' if CHECKED else 'generated'}/{name}",
        include_path=["src"],
        compiler_directives=directives | {"language_level": 3, "auto_pickle": False},
    )


modules = extension("processor", "processor", [])
for build, flags in BUILDS.items():
    for source in ("annealer", "valuation"):
        modules += extension(source, f"{source}_{build}", flags)

setup(ext_modules=modules, options={"build_ext": {"parallel": os.cpu_count()}})
