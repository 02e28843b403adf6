"""Installs a wheel in a clean environment, and solves the built-in cases with it."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

PROJECT = Path(__file__).parents[1]


def run(*command, **options):
    return subprocess.run([str(part) for part in command], check=True, text=True, **options)


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    run(sys.executable, "-m", "venv", "--without-pip", folder / "clean")
    programs = folder / "clean" / "bin"
    run(sys.executable, "-m", "pip", "--python", programs / "python", "install", "-q", "--no-compile", sys.argv[1])
    run(programs / "hsrbilevel", "check", "beijing-xian-timed", cwd=folder, stdout=subprocess.DEVNULL)

    solved = run(programs / "hsrbilevel", "solve", "--json", "--out", "result", cwd=folder, stdout=subprocess.PIPE)
    expected = json.loads((PROJECT / "tests/data/expected.json").read_text())["best"]
    best = next(each for each in expected if (each["case"], each["capacity"]) == ("beijing-xian", "daily-quota"))
    assert abs(json.loads(solved.stdout)["profit"] - best["profit"]) < 1e-3 * abs(best["profit"])

    (package,) = (folder / "clean").glob("lib/*/site-packages/hsrbilevel")
    assert all((package / file).exists() for file in ("py.typed", "_core/valuation.pyi", "_core/annealer.pyi"))
    assert list(package.glob("report/templates/*"))
    without_extra = subprocess.run([programs / "hsrbilevel", "report", "result"], cwd=folder, capture_output=True)
    assert (without_extra.returncode, b"[report]" in without_extra.stderr) == (2, True)
    print("The wheel from the sdist solves the built-in case.")
