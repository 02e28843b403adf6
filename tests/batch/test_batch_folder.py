"""A batch's folder with the user's own files in it, after a power cut, and on a file system without locks."""

import errno
import os
import shutil
import socket

import pytest

import hsrbilevel as hb
from hsrbilevel.batch import lock
from tests.batch.batch_support import PATIENCE, batch, contents, rerun, started

fcntl = pytest.importorskip("fcntl")

BOTH = ("--scale", "0.2,0.4")
A_PLAN = "period,pattern,trains\n1,1,1\n"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    out = tmp_path_factory.mktemp("finished")
    assert batch(out, *BOTH) == 0
    return out


@pytest.fixture
def out(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "out")


@pytest.mark.parametrize("change", ["none", "fewer scenarios", "no records"])
def test_the_users_files_stay(out, change):
    mine = ["plans/mine.csv", "demand/mine.csv", "records/mine.json", "case/notes.txt", "notes.csv", "report.html"]
    if change == "no records":
        shutil.rmtree(out / "records")
        mine.remove("records/mine.json")
    for file in mine:
        (out / file).write_text(A_PLAN)
    assert batch(out, *(("--scale", 0.2) if change == "fewer scenarios" else BOTH)) == 0
    assert [(out / file).read_text() for file in mine] == [A_PLAN] * len(mine)


@pytest.mark.parametrize("file", ["plans/scale-1.csv", "demand/scale-1.csv", "records/scale-1.json", "summary.csv"])
def test_a_users_file_in_the_way_stops_the_run_before_anything_changes(out, capsys, file):
    (out / file).write_text('{"mine": 1}')
    before = contents(out)
    assert batch(out, "--scale", "0.2,1") == 2
    assert f"did not write, and would overwrite ({file})" in capsys.readouterr().err
    assert contents(out) == before


def test_a_users_plan_for_a_scenario_that_is_pending_or_has_left_is_not_the_batchs(out):
    for file in ("records/scale-0.2.json", "demand/scale-0.2.csv"):
        (out / file).unlink()
    (out / "plans/scale-0.2.csv").write_text(A_PLAN)
    assert batch(out, *BOTH) == 2
    assert batch(out, "--scale", 0.4) == 0
    assert (out / "plans/scale-0.2.csv").read_text() == A_PLAN


def test_an_edited_plan_is_not_taken_for_damage(out):
    plan = hb.load_batch(out).plan("scale-0.2")
    (out / "plans/scale-0.2.csv").write_text(A_PLAN)
    assert batch(out, *BOTH) == 0
    assert (out / "plans/scale-0.2.csv").read_text() == A_PLAN
    assert hb.load_batch(out).plan("scale-0.2") == plan


@pytest.mark.parametrize("left", [lambda _: b"", lambda old: old[: len(old) // 2], lambda old: bytes(len(old))])
@pytest.mark.parametrize(
    ("files", "solved"),
    [("plans/*", 0), ("demand/*", 0), ("case/*", 0), ("*.csv", 0), ("batch.json", 0), ("records/*0.2*", 1), ("*.*", 2)],
)
def test_what_a_power_cut_damaged_is_mended(out, finished, capsys, left, files, solved):
    for path in out.rglob(files):
        path.write_bytes(left(path.read_bytes()))
    assert rerun(out, capsys, *BOTH) == (solved, 2 - solved)
    assert contents(out) == contents(finished)


def test_a_lost_manifest_does_not_let_other_options_in(out, capsys):
    (out / "batch.json").write_text("")
    assert batch(out, *BOTH, "--seed", 1) == 2
    assert "seed 0, not 1" in capsys.readouterr().err


@pytest.mark.parametrize("file", ["batch.json", "case/stations.csv"])
def test_opening_a_damaged_folder_says_how_to_mend_it(out, file):
    (out / file).write_text("")
    with pytest.raises(hb.InputError, match="the batch's command"):
        hb.load_batch(out)


def take_locks_away(monkeypatch, code):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr(lock, "LEASE_SECONDS", 1)


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_without_locks_it_runs_and_still_keeps_a_second_run_out(out, capsys, monkeypatch, code):
    take_locks_away(monkeypatch, code)
    with lock.claimed(out, print):
        assert batch(out, *BOTH) == 2
    assert "is in use by another run" in capsys.readouterr().err
    assert rerun(out, capsys, *BOTH) == (0, 2)


@pytest.mark.parametrize("machine", [socket.gethostname(), "elsewhere"], ids=["here", "elsewhere"])
def test_without_locks_the_claim_of_a_killed_run_ends(out, capsys, monkeypatch, machine):
    killed = "import filelock, os, socket, sys; socket.gethostname = lambda: sys.argv[2]; "
    killed += "held = filelock.SoftFileLease(sys.argv[1], lease_duration=1).acquire(); os._exit(9)"
    with started("-c", killed, out / ".lock-lease", machine) as process:
        assert process.wait(PATIENCE) == 9
    assert machine in (out / ".lock-lease").read_text()
    take_locks_away(monkeypatch, errno.ENOLCK)
    assert rerun(out, capsys, *BOTH) == (0, 2)
