"""Where a result may be saved, and what is left when saving fails."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from output_samples import DATA, contents, evaluated, with_own_patterns, with_scenarios, without_flows, without_plan

import hsrbilevel as hb
from hsrbilevel import report
from hsrbilevel.results.writer import check_destination


def test_checking_leaves_nothing_behind(tmp_path):
    check_destination(tmp_path / "a" / "b")
    check_destination(tmp_path)
    assert contents(tmp_path) == {}


@pytest.mark.parametrize("earlier", [with_scenarios, with_own_patterns])
def test_nothing_of_an_earlier_result_remains(earlier, tmp_path):
    earlier().save(tmp_path / "used")
    (tmp_path / "used" / "report.html").write_text("<dt>hsrbilevel</dt><dd>0.1.0</dd>")
    for name in ("used", "fresh"):
        without_flows().save(tmp_path / name)
    assert contents(tmp_path / "used").keys() == contents(tmp_path / "fresh").keys()
    assert hb.load_result(tmp_path / "used") == without_flows()


@pytest.mark.parametrize(
    ("after_a_result", "name"),
    [(False, name) for name in ("notes.txt", "plan.csv", "result.json", "case/case.toml")]
    + [(True, name) for name in ("notes.txt", "scenarios.csv", "patterns.csv", "case/notes.txt", "old/plan.csv")]
    + [(True, "report.html")],
)
def test_a_folder_with_a_file_of_the_users_is_left_alone(after_a_result, name, tmp_path):
    if after_a_result:
        evaluated().save(tmp_path)
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("{}")
    before = contents(tmp_path)
    for attempt in (check_destination, without_flows().save):
        with pytest.raises(hb.InputError, match=rf"other than an earlier result \({name.removesuffix('/plan.csv')}\)"):
            attempt(tmp_path)
    assert contents(tmp_path) == before


def test_what_file_managers_leave_is_no_obstacle_and_is_kept(tmp_path):
    evaluated().save(tmp_path)
    litter = [tmp_path / ".DS_Store", tmp_path / "case" / ".DS_Store"]
    for path in litter:
        path.write_text("icons")
    without_flows().save(tmp_path)
    assert [path.read_text() for path in litter] == ["icons", "icons"]


@pytest.mark.parametrize("name", ["case/services.csv", "case/quota_pct.csv", "case/patterns.csv"])
def test_a_table_that_the_user_added_to_the_case_is_left_alone(name, tmp_path):
    with_own_patterns().save(tmp_path)
    (tmp_path / name).write_text("period,pattern\n", encoding="utf-8-sig")
    before = contents(tmp_path)
    with pytest.raises(hb.InputError, match=name):
        evaluated().save(tmp_path)
    assert contents(tmp_path) == before


def test_a_link_to_the_users_case_is_not_followed(tmp_path):
    evaluated().save(tmp_path / "out")
    (tmp_path / "out" / "case").symlink_to((tmp_path / "out" / "case").rename(tmp_path / "mine"))
    with pytest.raises(hb.InputError, match="other than an earlier result"):
        without_flows().save(tmp_path / "out")


@pytest.mark.parametrize("emptied", ["nothing", "result.json", "*.*"])
def test_a_result_of_release_1_is_replaced_also_after_a_power_cut(emptied, tmp_path):
    out = shutil.copytree(DATA / "formats" / "1" / "result", tmp_path / "out")
    for path in out.rglob(emptied):
        path.write_text("")
    without_flows().save(out)
    assert hb.load_result(out) == without_flows()


def test_a_report_replaces_an_earlier_one_and_no_other_page(tmp_path):
    for _ in range(2):
        page = report.write_report(without_plan(), tmp_path)
    page.write_text("<h1>My notes on hsrbilevel</h1>")
    with pytest.raises(hb.InputError, match="is not a report of hsrbilevel"):
        report.write_report(without_plan(), tmp_path)
    assert page.read_text() == "<h1>My notes on hsrbilevel</h1>"


@pytest.mark.parametrize(
    ("name", "message"),
    [("file", "is not a folder"), ("file/out", "cannot be written"), ("a/" + "b" * 300, "too long")],
)
def test_an_unwritable_destination_is_found_by_the_check(name, message, tmp_path):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(hb.InputError, match=message):
        check_destination(tmp_path / name)
    assert contents(tmp_path) == {"file": b"mine"}


def test_the_working_folder_can_be_the_destination(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    evaluated().save(".")
    without_flows().save(".")
    assert hb.load_result(".") == without_flows()


def test_a_full_disk_leaves_things_as_they_were(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    evaluated().save(tmp_path / "used")
    before = contents(tmp_path)
    monkeypatch.setattr(os, "fsync", fail)
    for name in ("used", "fresh"):
        with pytest.raises(hb.InputError, match="No space left"):
            without_flows().save(tmp_path / name)
    assert contents(tmp_path) == before


def test_a_workbook_that_is_held_open_leaves_the_earlier_result_whole(tmp_path, monkeypatch):
    def rename_unless_open(path, target):
        if path == tmp_path / "result.xlsx":
            raise PermissionError(errno.EACCES, "in use")
        return path.replace(target)

    evaluated().save(tmp_path)
    before = contents(tmp_path)
    monkeypatch.setattr(Path, "rename", rename_unless_open)
    with pytest.raises(hb.InputError, match="in use"):
        without_flows().save(tmp_path)
    assert contents(tmp_path) == before


KILLED_BEFORE_THE_NEW_PLAN_ARRIVES = """
import os, pathlib, sys
import hsrbilevel as hb

folder = pathlib.Path(sys.argv[1])
pathlib.Path.rename = lambda path, target: os._exit(9) if target == folder / "plan.csv" else path.replace(target)
hb.load_result(folder).save(folder)
"""


def test_a_killed_save_never_passes_for_a_result_and_can_be_repeated(tmp_path):
    evaluated().save(tmp_path)
    whole = contents(tmp_path).keys()
    assert subprocess.run([sys.executable, "-c", KILLED_BEFORE_THE_NEW_PLAN_ARRIVES, tmp_path]).returncode == 9
    with pytest.raises(hb.InputError, match="is not a saved result"):
        hb.load_result(tmp_path)
    evaluated().save(tmp_path)
    assert contents(tmp_path).keys() == whole
