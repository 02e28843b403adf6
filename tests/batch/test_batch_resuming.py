"""A batch that is stopped in any way, or changed, and run again."""

import errno
import itertools
import json
import multiprocessing
import os
import shutil
import signal
import sys

import psutil
import pytest

import hsrbilevel as hb
from hsrbilevel import report
from hsrbilevel.batch import task as task_module
from hsrbilevel.formats.case_writer import write_case
from tests.batch.batch_support import (
    DATA,
    ENDLESS,
    PATIENCE,
    TINY,
    batch,
    contents,
    demand_folder,
    records,
    rerun,
    started_batch,
    summary,
    tiny,
    wait_until,
)

resource = pytest.importorskip("resource", reason="these tests need POSIX signals and pipes")


@pytest.fixture
def solving_each_demand_once(monkeypatch):
    """Spares the tests that run one batch dozens of times. Forked children inherit the results."""
    results = {}

    def solve(case, **options):
        if (key := case.demand.tobytes()) not in results:
            results[key] = hb.solve(case, **options)
        return results[key]

    monkeypatch.setattr(task_module, "solve", solve)
    # With one writer, the steps come in one order.
    monkeypatch.setattr("hsrbilevel.batch.running.WRITERS", 1)


def exit_status_in_child(function):
    child = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(function()))
    child.start()
    child.join(PATIENCE)
    return child.exitcode


def kill():
    os.kill(os.getpid(), signal.SIGKILL)


def fill_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def batch_struck_at(moment, mishap, out, *arguments):
    """Run the batch in a child, where the mishap strikes from the given step on, of all that change the folder."""
    steps = itertools.count()
    changes = ("os.rename", "os.remove") if mishap is kill else ("os.rename",)

    def strike(event, details):
        is_step = event in changes and str(details[0]).startswith(str(out)) and os.path.lexists(details[0])
        if is_step and next(steps) >= moment:
            mishap()

    def run():
        sys.addaudithook(strike)
        return batch(out, *arguments)

    return exit_status_in_child(run)


@pytest.mark.usefixtures("solving_each_demand_once")
@pytest.mark.parametrize(("mishap", "status"), [(kill, -signal.SIGKILL), (fill_disk, 2)])
def test_after_a_mishap_at_any_step_the_same_command_does_what_is_missing(tmp_path, capsys, mishap, status):
    arguments = ("--scale", "0.2,0.4")
    batch(tmp_path / "whole", *arguments)
    kept_counts = set()
    for moment in itertools.count():
        out = tmp_path / str(moment)
        if (ended := batch_struck_at(moment, mishap, out, *arguments)) == 0:
            break
        assert ended == status
        kept_counts.add(kept := len(records(out)))
        assert rerun(out, capsys, *arguments) == (2 - kept, kept)
        assert contents(out) == contents(tmp_path / "whole")
    assert kept_counts == {0, 1, 2}


@pytest.mark.usefixtures("solving_each_demand_once")
def test_a_kill_while_a_scenario_is_replaced_never_mixes_the_two_demands(tmp_path, capsys):
    old, new = demand_folder(tmp_path / "old", {"day": 0.2}), demand_folder(tmp_path / "new", {"day": 1})
    batch(tmp_path / "before", old)
    for moment in itertools.count():
        out = shutil.copytree(tmp_path / "before", tmp_path / str(moment))
        ended = batch_struck_at(moment, kill, out, new)
        rerun(out, capsys, old)
        assert contents(out) == contents(tmp_path / "before")
        if ended == 0:
            break
    assert moment > 5


def test_a_write_that_the_system_cuts_short_is_reported_and_made_good(tmp_path, capsys):
    arguments = ("--sample", 9, "--spread", 0.01)
    batch(tmp_path / "whole", *arguments)
    # Only summary.csv, the largest file and written last, does not fit.
    limit = (tmp_path / "whole" / "summary.csv").stat().st_size - 1
    cramped = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))}
    cramped["env"] = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    with started_batch(tmp_path / "out", *arguments, "--jobs", 1, **cramped) as process:
        errors = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 2
    assert "run the same command again" in errors
    assert "Traceback" not in errors
    assert rerun(tmp_path / "out", capsys, *arguments) == (0, 9)
    assert contents(tmp_path / "out") == contents(tmp_path / "whole")


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_second_run_is_refused_and_a_signal_keeps_what_is_finished(tmp_path, capsys, number, status):
    factors = {f"day{number}": number / 8 for number in range(1, 9)}
    days, out = demand_folder(tmp_path / "days", factors), tmp_path / "out"
    batch(tmp_path / "whole", days)
    # Reading the last scenario from a pipe that nobody writes holds the run in its middle.
    (days / "day8.csv").unlink()
    os.mkfifo(days / "day8.csv")
    with started_batch(out, days, "--jobs", 1) as process:
        wait_until(lambda: len(records(out)) == 7)
        assert batch(out, days) == 2
        assert "is in use by another run" in capsys.readouterr().err
        assert hb.load_batch(out).summary["status"][-1] == "pending"
        process.send_signal(number)
        printed, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == status
    assert "1 pending" in printed
    assert "Traceback" not in errors
    assert [row["status"] == "pending" for row in summary(out)] == [False] * 7 + [True]
    (days / "day8.csv").unlink()
    assert rerun(out, capsys, demand_folder(days, factors)) == (1, 7)
    assert contents(out) == contents(tmp_path / "whole")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("number", "status", "as_they_start"),
    [(signal.SIGKILL, -signal.SIGKILL, False)]
    + [(*each, early) for each in [(signal.SIGINT, 130), (signal.SIGTERM, 143)] for early in (False, True)],
)
def test_no_worker_outlives_the_command(tmp_path, number, status, as_they_start):
    with started_batch(tmp_path, "--sample", 9, "--spread", 0, *ENDLESS, "--jobs", 2) as process:
        command = psutil.Process(process.pid)
        # A worker that is solving has its main thread, the one that watches its parent, and the solver's.
        threads = 1 if as_they_start else 3
        wait_until(lambda: sum(child.num_threads() >= threads for child in command.children()) >= 2)
        children = command.children(recursive=True)
        try:
            if number == signal.SIGKILL:
                process.kill()
            else:
                os.killpg(process.pid, number)
            errors = process.communicate(timeout=PATIENCE)[1]
            wait_until(lambda: all(map(has_ended, children)))
        finally:
            for child in itertools.filterfalse(has_ended, children):
                child.kill()
    assert process.returncode == status
    assert "Traceback" not in errors
    assert not records(tmp_path), "a search that was cut short is not a result"


def test_only_new_and_changed_scenarios_are_solved_and_dropped_ones_leave_the_tables(tmp_path, capsys):
    days, out = demand_folder(tmp_path / "days", {"same": 1, "changed": 0.2, "dropped": 0.4}), tmp_path / "out"
    batch(out, days)
    report.write_batch_report(hb.load_batch(out))
    (days / "dropped.csv").unlink()
    assert rerun(out, capsys, demand_folder(days, {"changed": 0.9, "added": 0.6})) == (2, 1)
    batch(tmp_path / "fresh", days)
    resumed = contents(out)
    del resumed["records/dropped.json"]
    assert resumed == contents(tmp_path / "fresh")
    assert rerun(out, capsys, demand_folder(days, {"dropped": 0.4})) == (0, 4)
    assert hb.load_batch(out).plan("dropped").trains.any()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("--seed", 1), "seed 0, not 1"),
        (("--capacity", "shared-hold"), "capacity daily-quota, not shared-hold"),
        (("--time-limit", 100), "time_limit"),
        (("--effort", 2), "effort 1.0, not 2.0"),
        (("--start", DATA / "plans" / "tiny.best-daily-quota.csv"), "another start plan"),
        (("--reverse",), "a case that differs"),
        ((), "a case that differs"),
    ],
)
def test_a_changed_case_or_option_is_refused(tmp_path, capsys, change, words):
    write_case(tiny().replace(unit_cost=4.5), tmp_path / "dearer")
    batch(tmp_path / "out", "--scale", 0.2)
    before = contents(tmp_path / "out")
    assert batch(tmp_path / "out", "--scale", 0.2, *change, case=TINY if change else tmp_path / "dearer") == 2
    assert words in capsys.readouterr().err
    assert contents(tmp_path / "out") == before


@pytest.mark.parametrize("damage", [b"", b"[]", b'{"scenario": "scale-0.2"}', b"\xff\x00", "profit", "plan"])
def test_a_damaged_record_is_solved_again(tmp_path, capsys, damage):
    batch(tmp_path, "--scale", "0.2,0.4")
    before, record = contents(tmp_path), records(tmp_path)[0]
    if isinstance(damage, str):
        damage = json.dumps(json.loads(record.read_bytes()) | {damage: "text"}).encode()
    record.write_bytes(damage)
    assert rerun(tmp_path, capsys, "--scale", "0.2,0.4") == (1, 1)
    assert contents(tmp_path) == before


def test_a_failure_of_the_solver_gets_its_row_and_is_tried_again(tmp_path, capsys, monkeypatch):
    def solve(case, **options):
        if case.demand[0, 4] == 32:
            raise MemoryError
        return hb.solve(case, **options)

    with monkeypatch.context() as patch:
        patch.setattr(task_module, "solve", solve)
        assert batch(tmp_path, "--scale", "0.2,0.4") == 3
    assert "MemoryError" in summary(tmp_path)[0]["message"]
    assert rerun(tmp_path, capsys, "--scale", "0.2,0.4") == (1, 1)
