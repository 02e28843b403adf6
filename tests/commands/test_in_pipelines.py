"""Commands whose readers go away, that are told to stop, and whose machine may lose its power."""

import os
import signal
import stat
import subprocess
from pathlib import Path

import pytest

import hsrbilevel as hb
from tests.batch.batch_support import DATA, ENDLESS, PATIENCE, TINY, demand_folder, started, summary

PLAN = DATA / "plans" / "tiny.best-daily-quota.csv"
# The command as `python -m hsrbilevel` runs it, without the slow report, and after some code of the test's.
COMMAND = "import os, sys; sys.modules['jinja2'] = None\n{}\nfrom hsrbilevel.__main__ import main; sys.exit(main())"


def command(*arguments, before="", **options):
    return started("-c", COMMAND.format(before), *arguments, **options)


@pytest.fixture(params=["gone", "closed"])
def without_readers(request):
    """Options of Popen, as for `2>&1 | true` and `>&- 2>&-`."""
    reader, writer = os.pipe()
    os.close(reader)
    closing = {"preexec_fn": lambda: os.closerange(0, 3)} if request.param == "closed" else {}
    yield {"stdout": writer, "stderr": writer} | closing
    os.close(writer)


def test_without_readers_a_batch_finishes(tmp_path, without_readers):
    with command("batch", TINY, "--scale", "1,1000", "--jobs", 2, "--out", tmp_path, **without_readers) as process:
        assert process.wait(PATIENCE) == 3
    assert [row["status"] for row in summary(tmp_path)] == ["optimal", "infeasible"]
    assert (tmp_path / ".lock").read_bytes() == b""


def test_without_readers_a_result_is_saved_and_keeps_its_status(tmp_path, without_readers):
    flood = demand_folder(tmp_path, {"flood": 1000}) / "flood.csv"
    with command("solve", TINY, "--demand", flood, "--out", tmp_path / "out", **without_readers) as process:
        assert process.wait(PATIENCE) == 3
    assert hb.load_result(tmp_path / "out").status == "infeasible"


@pytest.mark.parametrize(("arguments", "status"), [(["--help"], 0), (["nonsense"], 2), (["check", "nowhere"], 2)])
def test_without_readers_usage_and_errors_keep_their_status(without_readers, arguments, status):
    with command(*arguments, **without_readers) as process:
        assert process.wait(PATIENCE) == status


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs a device that is always full")
def test_output_that_a_full_disk_loses_is_an_error(tmp_path):
    with Path("/dev/full").open("w") as full, command("solve", TINY, "--out", tmp_path, stdout=full) as process:
        errors = process.communicate(timeout=PATIENCE)[1]
    assert (process.returncode, errors.splitlines()[-1][:38]) == (2, "error: cannot write to standard output")
    assert hb.load_result(tmp_path).status == "optimal"


def test_sigterm_saves_the_best_plan_also_when_it_comes_twice(tmp_path):
    eager = "import hsrbilevel.cli.progress as progress; progress.SECONDS_BETWEEN_LINES = 0"
    with command("solve", TINY, *ENDLESS, "--out", tmp_path, before=eager) as process:
        while "best" not in process.stderr.readline():
            assert process.poll() is None
        process.terminate()
        os.killpg(process.pid, signal.SIGTERM)
        printed = process.communicate(timeout=PATIENCE)[0]
    saved = hb.load_result(tmp_path)
    assert (process.returncode, saved.stop_reason) == (143, "interrupted")
    assert f"{saved.profit:,.2f}" in printed


@pytest.mark.parametrize(
    ("arguments", "saves"),
    [(["evaluate", TINY, PLAN, "--out"], True), (["init"], False), (["export", TINY, PLAN, "--gmns"], False)],
    ids=["evaluate", "init", "export"],
)
def test_sigterm_while_writing_lets_a_result_be_saved_and_leaves_nothing_half_done(tmp_path, arguments, saves):
    terminating = f"os.fsync = lambda _: os.kill(os.getpid(), {signal.SIGTERM:d})"
    with command(*arguments, tmp_path / "out", before=terminating, stdout=subprocess.DEVNULL) as process:
        errors = process.communicate(timeout=PATIENCE)[1]
    assert (process.returncode, errors) == (143, "Interrupted.\n")
    assert [path.name for path in tmp_path.iterdir()] == ["out"] * saves
    assert not saves or hb.load_result(tmp_path / "out").trains == 4


@pytest.mark.parametrize(
    "arguments",
    [
        ["init", "out"],
        ["init", "out.xlsx"],
        ["evaluate", TINY, PLAN, "--out", "out"],
        ["export", TINY, PLAN, "--gmns", "out"],
        ["batch", TINY, "--scale", "0.5,1", "--jobs", 1, "--out", "out"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_every_file_is_on_the_disk_before_it_has_its_name_and_every_name_in_the_end(run, monkeypatch, arguments):
    sizes, listings, replace = {}, {}, os.replace

    def fsync(descriptor):
        status = os.fstat(descriptor)
        if stat.S_ISDIR(status.st_mode):
            listings[status.st_ino] = {entry.name for entry in os.scandir(descriptor)}
        sizes[status.st_ino] = status.st_size

    def replace_when_synced(source, target):
        assert sizes[Path(source).stat().st_ino] == Path(source).stat().st_size
        replace(source, target)

    monkeypatch.setattr(os, "fsync", fsync)
    monkeypatch.setattr(os, "replace", replace_when_synced)
    assert run(*arguments)[0] == 0
    written = [path for path in Path().rglob("*") if path.name != ".lock"]
    assert written
    for path in written:
        assert path.name in listings[path.parent.stat().st_ino]
        assert path.is_dir() or sizes[path.stat().st_ino] == path.stat().st_size


def test_scenarios_whose_file_names_are_in_another_encoding_are_saved(run, tmp_path):
    days = demand_folder(tmp_path / "days", {os.fsdecode("春运".encode("gbk")): 1, "plain": 0.5})
    for arguments in (["robust", "--out", "one"], ["batch", "--jobs", 1, "--out", "each"]):
        assert run(*arguments, TINY, days, "--json")[0] == 0
    assert hb.load_result("one").scenarios.height == 2
    assert hb.load_batch("each").summary["status"].tolist() == ["optimal", "optimal"]
