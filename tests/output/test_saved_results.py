"""A result's folder: what it holds, and that it opens again."""

import json
import re
import shutil

import pytest
from output_samples import (
    DATA,
    case_named,
    evaluated,
    expected,
    records,
    solved,
    with_awkward_names,
    with_own_patterns,
    with_scenarios,
    without_flows,
    without_plan,
)
from python_calamine import CalamineWorkbook

import hsrbilevel as hb
from hsrbilevel.results import writer as result_writer
from hsrbilevel.results.result import TABLE_COLUMNS

SAMPLE = DATA / "formats" / "1" / "result"


def reversed_corridor():
    case = case_named("tiny")
    return hb.evaluate(case.with_demand(case.demand + case.demand.T).reversed(), evaluated().plan.trains)


def empty_plan():
    return hb.evaluate(case_named("tiny"), 0 * evaluated().plan.trains)


@pytest.mark.parametrize(
    "make",
    [
        *(solved, without_plan, without_flows, empty_plan, reversed_corridor),
        *(with_scenarios, with_own_patterns, with_awkward_names),
    ],
)
def test_a_result_loads_back_equal_wherever_its_folder_is_moved(make, tmp_path):
    result = make()
    result.save(tmp_path / "here")
    result.save(tmp_path / "here")
    loaded = hb.load_result((tmp_path / "here").rename(tmp_path / "there"))
    assert loaded == result
    assert loaded.to_dict() == result.to_dict() == json.loads((tmp_path / "there" / "result.json").read_bytes())


def test_the_files_hold_the_plan_and_all_the_freight(tmp_path):
    evaluated("beijing-xian").save(tmp_path)
    tables = ["arcs.csv", "convergence.csv", "flows.csv", "history.csv", "plan.csv"]
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted([*tables, "case", "result.json", "result.xlsx"])
    assert (tmp_path / "plan.csv").read_bytes().startswith(b"period,pattern,trains\n")
    assert records(tmp_path / "plan.csv") == records(DATA / "plans" / "beijing-xian.best-daily-quota.csv")
    flows = records(tmp_path / "flows.csv")
    assert list(flows[0]) == ["origin", "destination", "period", "pattern", "tonnes"]
    assert sum(float(flow["tonnes"]) for flow in flows) == pytest.approx(600)


def test_the_workbook_has_the_summary_and_the_tables(tmp_path):
    evaluated().save(tmp_path)
    workbook = CalamineWorkbook.from_path(tmp_path / "result.xlsx")
    assert workbook.sheet_names == ["summary", "plan", "flows", "arcs", "convergence"]
    summary = dict(workbook.get_sheet_by_name("summary").to_python())
    assert summary["profit"] == pytest.approx(expected("tiny", "tiny.best-daily-quota")["profit"], abs=0.02)
    assert (summary["status"], summary["settings.capacity"], summary["currency"]) == ("feasible", "daily-quota", "CNY")
    assert workbook.get_sheet_by_name("plan").to_python() == [
        ["period", "pattern", "trains"],
        ["3", "2", 2],
        ["6", "3", 2],
    ]


def test_a_table_too_long_for_a_sheet_stays_in_its_csv_file(tmp_path, monkeypatch):
    monkeypatch.setattr(result_writer, "MOST_SHEET_ROWS", 5)
    evaluated().save(tmp_path)
    ((message,),) = CalamineWorkbook.from_path(tmp_path / "result.xlsx").get_sheet_by_name("arcs").to_python()
    assert "arcs.csv" in message
    assert hb.load_result(tmp_path) == evaluated()


def test_a_plan_with_its_own_patterns_can_be_evaluated_from_the_folder(tmp_path):
    with_own_patterns().save(tmp_path)
    case = hb.load_case(tmp_path / "case")
    again = hb.evaluate(case, hb.load_plan(case, tmp_path / "plan.csv"))
    assert again.cost == 10 * (81_000 + 21 * 750) + 2 * (81_000 + 10 * 750)
    assert again.profit == pytest.approx(with_own_patterns().profit)


def test_the_sample_of_format_1_opens_whole():
    result, best = hb.load_result(SAMPLE), expected("tiny", "tiny.best-daily-quota")
    assert result.to_dict().items() >= json.loads((SAMPLE / "result.json").read_bytes()).items()
    assert result.case == case_named("tiny")
    assert result.plan.trains.tolist() == [[0, 0, 0, 0], [0, 2, 0, 0], [0, 0, 2, 0]]
    assert result.profit == pytest.approx(best["profit"], abs=0.02)
    assert result.equilibrium.beckmann == pytest.approx(best["beckmann"], abs=0.02)
    for name in ("flows", "arcs", "history", "convergence"):
        assert getattr(result, name).height == len(records(SAMPLE / f"{name}.csv")) > 0
    assert result.flows["tonnes"].sum() == pytest.approx(367.5)


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(SAMPLE, tmp_path / "copy")


def test_tables_that_a_spreadsheet_saved_again_still_open(copy):
    for name in ("flows.csv", "arcs.csv", "history.csv"):
        text = (copy / name).read_text(encoding="utf-8-sig")
        (copy / name).write_text(text.replace(",", ";").replace(".", ","), encoding="utf-16")
    assert hb.load_result(copy / "result.json") == hb.load_result(SAMPLE)


def test_keys_and_tables_that_a_later_release_adds_are_passed_over(copy):
    summary = json.loads((copy / "result.json").read_bytes())
    summary["equilibrium"]["later"] = summary["plan"][0]["later"] = summary["later"] = [1]
    (copy / "result.json").write_text(json.dumps(summary))
    (copy / "later.csv").write_text("a,b\n1,2\n")
    assert hb.load_result(copy) == hb.load_result(SAMPLE)


def test_a_new_table_is_not_asked_of_an_old_result(monkeypatch):
    monkeypatch.setitem(TABLE_COLUMNS, "later", {"train": str})
    assert hb.load_result(SAMPLE).trains == 4


def test_editing_plan_csv_does_not_change_the_result(copy):
    (copy / "plan.csv").write_text("period,pattern,trains\n1,1,1\n")
    assert hb.load_result(copy).trains == 4


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 3}, "is in format 3, which needs a newer hsrbilevel"),
        ({"format": 0}, "has the format '0'"),
        ({"format": "1"}, "no format number"),
        ({"status": "good"}, "$.status"),
        ({"revenue": "much"}, "$.revenue"),
        ({"revenue": 10**400}, "$.revenue"),
        ({"cost": float("nan")}, "expected a number, found NaN"),
        ({"violations": [3]}, "$.violations[0]"),
        ({"equilibrium": {}}, "`method`"),
        ({"plan": [{"period": "99", "pattern": "1", "trains": 1}]}, "unknown period '99'"),
        ({"plan": [{"period": "1", "pattern": "1", "trains": -1}]}, "not negative"),
    ],
)
def test_a_newer_or_damaged_summary_is_refused_by_name(copy, changes, message):
    path = copy / "result.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | changes))
    with pytest.raises(hb.InputError, match=rf"result\.json.*{re.escape(message)}"):
        hb.load_result(copy)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("result.json", '{"format": 1,', "result.json, row 1, column 14: is damaged"),
        ("result.json", None, "is not a saved result"),
        ("flows.csv", None, "flows.csv: no such file"),
        ("flows.csv", "a,b\n1,2\n", "flows.csv: found no header row"),
        ("flows.csv", "origin,destination,period,pattern,tonnes\nA,Z,3,2,1\n", "row 2, column destination: unknown"),
        ("flows.csv", "origin,destination,period,pattern,tonnes\nA,E,3,2,\n", "row 2, column tonnes: expected a"),
        ("flows.csv", "origin,destination,period,pattern,tonnes\nA,E,3,2,1\n", "has 1 t, and the case beside it 367.5"),
        ("convergence.csv", "iteration,relative_gap,step\n1.5,0,0\n", "column iteration: expected a whole number"),
    ],
)
def test_a_missing_or_damaged_file_is_named(copy, name, text, message):
    (copy / name).unlink()
    if text is not None:
        (copy / name).write_text(text)
    with pytest.raises(hb.InputError, match=re.escape(message)):
        hb.load_result(copy)
