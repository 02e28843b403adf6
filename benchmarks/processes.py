"""Measuring in a fresh Python process: whole commands, and single calls."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
MB = 1e6

_CALL_PICKLED = """
import pathlib, pickle, sys
file = pathlib.Path(sys.argv[1])
function, arguments = pickle.loads(file.read_bytes())
file.write_bytes(pickle.dumps(function(*arguments)))
"""


@dataclass(frozen=True)
class Finished:
    """`peak_mb` is the resident memory of the largest process, if the command started others."""

    seconds: float
    peak_mb: float
    output: str


def run_python(
    *arguments: object, environment: Mapping[str, str] | None = None, statuses: Container[int] = (0,)
) -> Finished:
    command = [sys.executable, *map(str, arguments)]
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report"
        launch = [sys.executable, "-I", "-S", str(Path(__file__).with_name("launcher.py")), str(report)]
        variables = {**os.environ, **(environment or {})}
        done = subprocess.run(launch + command, cwd=ROOT, env=variables, capture_output=True, text=True, check=True)
        status, seconds, peak = report.read_text().split()
    if int(status) not in statuses:
        raise RuntimeError(f"{' '.join(command)} ended with status {status}:\n{done.stdout}{done.stderr}")
    return Finished(float(seconds), int(peak) / MB, done.stdout)


def run_command(*arguments: object, statuses: Container[int] = (0,)) -> Finished:
    """A command of hsrbilevel. Its output is JSON."""
    return run_python("-m", "hsrbilevel", *arguments, "--json", "--quiet", statuses=statuses)


def call_in_child(
    function: Callable[..., Any], *arguments: Any, environment: Mapping[str, str] | None = None
) -> tuple[Any, Finished]:
    """The child imports the function's module, so whatever that imports counts in its memory."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "call"
        file.write_bytes(pickle.dumps((function, arguments)))
        finished = run_python("-c", _CALL_PICKLED, file, environment=environment)
        return pickle.loads(file.read_bytes()), finished
