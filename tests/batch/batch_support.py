"""What the tests of batches share."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil

import hsrbilevel as hb
from hsrbilevel.batch.records import record_of
from hsrbilevel.cli.main import run

DATA = Path(__file__).parents[1] / "data"
TINY = DATA / "cases" / "tiny"
SAMPLE = DATA / "formats" / "1" / "batch"
# Only a test that is going to fail waits this long.
PATIENCE = 120
# Options with which a solve runs until it is stopped.
ENDLESS = ("--method", "ga", "--generations", "1000000000")


def tiny():
    return hb.load_case(TINY)


def best_tiny_profit(capacity):
    best = json.loads((DATA / "expected.json").read_text(encoding="utf-8"))["best"]
    return next(each["profit"] for each in best if (each["case"], each["capacity"]) == ("tiny", capacity))


def batch(out, *arguments, case=TINY):
    """Run the command in this process, and return its exit status."""
    return run(["batch", *map(str, [case, *arguments, "--out", out]), *([] if "--jobs" in arguments else ["--jobs=1"])])


@contextmanager
def started(*arguments, **options):
    """A Python process, which is ended with its children after the block."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "start_new_session": True} | options
    options.setdefault("preexec_fn", default_signals)
    with subprocess.Popen([sys.executable, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                for each in [process, *psutil.Process(process.pid).children(recursive=True)]:
                    with suppress(psutil.NoSuchProcess):
                        each.kill()


def started_batch(out, *arguments, **options):
    return started("-m", "hsrbilevel", "batch", TINY, *arguments, "--out", out, **options)


def default_signals():
    """For `preexec_fn`, as the tests themselves may have been started ignoring Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (answer := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return answer


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def summary(out):
    return read_rows(out / "summary.csv")


def records(out):
    return sorted((out / "records").glob("*.json"))


def contents(out):
    """Every file of the folder but the lock, without the time that solving took."""
    files = {path.relative_to(out).as_posix(): path.read_bytes() for path in out.rglob("*") if path.is_file()}
    return {
        name: json.loads(content) | {"seconds": None} if name.startswith("records/") else content
        for name, content in files.items()
        if name != ".lock"
    }


def pair_rows(case, factor):
    names = case.stations.names
    return [(names[i], names[j], float(case.demand[i, j] * factor)) for i, j in np.argwhere(case.demand)]


def write_rows(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def demand_folder(folder, factors):
    for name, factor in factors.items():
        write_rows(folder / f"{name}.csv", [("origin", "destination", "tonnes"), *pair_rows(tiny(), factor)])
    return folder


def long_table(path, factors):
    rows = [(name, *row) for name, factor in factors.items() for row in pair_rows(tiny(), factor)]
    return write_rows(path, [("scenario", "origin", "destination", "tonnes"), *rows])


def record_or_die(scenario, result):
    if scenario.name == "fatal" and result.stop_reason != "failed":
        os.kill(os.getpid(), signal.SIGKILL)
    return record_of(scenario, result)


def rerun(out, capsys, *arguments, status=0):
    """Run to the end, and return how many scenarios were solved and how many reused."""
    capsys.readouterr()
    assert batch(out, *arguments, "--json") == status
    printed = json.loads(capsys.readouterr().out)
    return printed["solved"], printed["reused"]
