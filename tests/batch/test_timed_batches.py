"""A timed case in batches, wherever they run, and in the other commands that take options."""

import json
import shutil

import pytest
from distributed import Client, LocalCluster

import hsrbilevel as hb
from hsrbilevel.batch.manifest import case_digest
from hsrbilevel.cli.main import run
from hsrbilevel.formats.case_writer import write_case
from tests.batch.batch_support import DATA, batch, contents, pair_rows, write_rows
from tests.io.timed_files import NIGHT, few_plans

SAMPLES = DATA / "formats" / "2"
CASE = few_plans()


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    write_case(CASE, folder := tmp_path_factory.mktemp("night"))
    return folder


@pytest.fixture(scope="module")
def alone():
    return [hb.solve(CASE.with_demand(CASE.demand * factor)).profit for factor in (0.5, 1)]


def printed(capsys, *arguments):
    capsys.readouterr()
    assert run([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_a_batch_resumes_in_other_processes(tmp_path, capsys, night, alone):
    assert batch(tmp_path, "--scale", "0.5", case=night) == 0
    second = printed(capsys, "batch", night, "--scale", "0.5,1,2", "--jobs", 2, "--out", tmp_path)
    saved = hb.load_batch(tmp_path)
    assert (second["solved"], second["reused"], saved.case) == (2, 1, CASE)
    assert saved.summary["profit"][:2] == pytest.approx(alone)
    assert hb.evaluate(saved.case_of("scale-1"), saved.plan("scale-1")).profit == pytest.approx(alone[1])
    assert json.loads((tmp_path / "batch.json").read_bytes())["format"] == 2


def test_the_summary_does_not_pass_a_periods_start_off_as_a_departure(tmp_path, capsys, night):
    assert batch(tmp_path, "--scale", "1", case=night) == 0
    header, first = capsys.readouterr().out.split("is chosen:\n")[1].splitlines()[:2]
    period, start = first.split()[:2]
    assert header.split()[:2] == ["period", "start"]
    assert start == CASE.periods.starts[CASE.periods.ids.index(period)]


def test_a_batch_with_another_timetable_is_not_mixed_in(tmp_path, capsys, night):
    case, out = shutil.copytree(night, tmp_path / "case"), tmp_path / "out"
    assert batch(out, "--scale", "1", case=case) == 0
    before = contents(out)
    (case / "timetable.csv").write_text((case / "timetable.csv").read_text().replace("07:38", "07:39"))
    assert batch(out, "--scale", "1", case=case) == 2
    assert "a case that differs" in capsys.readouterr().err
    assert contents(out) == before


def test_scenarios_on_dask(alone):
    options = {"processes": False, "n_workers": 1, "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        results = [result for _, result in hb.solve_many(CASE, executor=client, scale=[0.5, 1])]
    assert [result.profit for result in results] == pytest.approx(alone)
    assert results[1].schedule.height


def test_a_scenario_with_freight_that_is_never_ready_is_bad_input():
    case = CASE.replace(demand={}, timing=CASE.timing.replace(ready=[hb.ReadyTime("08:00", origin="A")]))
    results = dict(hb.solve_many(case, {"fine": {("A", "E"): 50}, "late": {("B", "E"): 50}}))
    assert (results["fine"].status, results["late"].stop_reason) == ("optimal", "bad-input")
    assert "from B has no ready time" in results["late"].warnings[0]


def test_robust_and_a_start_from_its_saved_plan(tmp_path, capsys, night, alone):
    rows = [(name, *row) for name, factor in (("low", 0.5), ("high", 1)) for row in pair_rows(CASE, factor)]
    days = write_rows(tmp_path / "days.csv", [("scenario", "origin", "destination", "tonnes"), *rows])
    robust = printed(capsys, "robust", night, days, "--out", tmp_path / "out")
    assert [each["best_alone"] for each in robust["scenarios"]] == pytest.approx(alone)
    started = printed(capsys, "solve", tmp_path / "out" / "case", "--start", tmp_path / "out" / "plan.csv")
    assert (
        started["profit"]
        >= hb.evaluate(hb.load_case(tmp_path / "out/case"), hb.load_result(tmp_path / "out").plan).profit
    )


def test_the_other_direction_has_its_own_passenger_trains(tmp_path, capsys, night):
    back = write_rows(tmp_path / "back.csv", [("origin", "destination", "tonnes"), ("E", "A", 160)])
    printed(capsys, "solve", night, "--reverse", "--demand", back, "--out", tmp_path / "out")
    result = hb.load_result(tmp_path / "out")
    towards_a = {train.name for train in CASE.timing.timetable if train.calls[0].station > train.calls[-1].station}
    carriers = set(result.flows["train"][result.flows["pattern"] == ""])
    assert carriers and carriers <= towards_a


def test_export_is_refused_with_the_reason(tmp_path, capsys, night):
    assert run(["export", str(night), str(SAMPLES / "result" / "plan.csv"), "--gmns", str(tmp_path / "net")]) == 2
    assert "a timed case cannot be exported: GMNS links have no hard holds" in capsys.readouterr().err


def test_what_was_saved_in_format_2_opens_and_resumes(tmp_path, capsys):
    """The samples are never written again."""
    case = hb.load_case(NIGHT)
    result, saved = hb.load_result(SAMPLES / "result"), hb.load_batch(SAMPLES / "batch")
    assert hb.load_case(SAMPLES / "case") == hb.load_case(SAMPLES / "case.xlsx") == result.case == saved.case == case
    again = hb.evaluate(case, result.plan)
    assert result.to_dict()["schedule"] == again.to_dict()["schedule"] != []
    assert (result.profit, result.freight.lost_t) == pytest.approx((again.profit, again.freight.lost_t))
    assert result.market["demand_t"].sum() == pytest.approx(367.5)
    assert saved.plan("scale-1") == result.plan
    assert case_digest(case) == json.loads((SAMPLES / "batch" / "batch.json").read_bytes())["case_digest"]
    out = shutil.copytree(SAMPLES / "batch", tmp_path / "out")
    assert printed(capsys, "batch", NIGHT, "--scale", "1", "--jobs", 1, "--out", out)["reused"] == 1
