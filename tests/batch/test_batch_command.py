"""What `batch` writes and prints."""

import json
import statistics
from collections import Counter

import numpy as np
import pytest

import hsrbilevel as hb
from hsrbilevel.batch import is_batch_folder
from hsrbilevel.formats.case_writer import write_case
from tests.batch.batch_support import (
    batch,
    best_tiny_profit,
    contents,
    demand_folder,
    long_table,
    read_rows,
    summary,
    tiny,
    write_rows,
)


def test_every_scenario_gets_its_row_in_input_order_with_the_cause_of_a_failure(tmp_path, capsys):
    days = demand_folder(tmp_path / "days", {"day1": 1000, "day10": 1, "day11": 0})
    write_rows(days / "day2.csv", [("origin", "destination", "tonnes"), ("A", "E", "plenty")])
    assert batch(tmp_path / "out", days) == 3
    huge, bad, usual, empty = rows = summary(tmp_path / "out")
    assert list(usual)[:4] == ["scenario", "status", "profit", "trains"]
    assert [row["scenario"] for row in rows] == ["day1", "day2", "day10", "day11"]
    assert (huge["status"], huge["profit"], huge["plan_file"]) == ("infeasible", "", "")
    assert "→" in huge["message"]
    assert bad["status"] == "error"
    assert "day2.csv, row 2" in bad["message"]
    assert float(usual["profit"]) == pytest.approx(best_tiny_profit("daily-quota"), abs=1)
    assert (empty["profit"], empty["trains"]) == ("0", "0")
    assert hb.load_batch(tmp_path / "out").plan("day11").trains.sum() == 0
    assert "day2 (error)" in capsys.readouterr().out


@pytest.mark.parametrize("capacity", ["daily-quota", "train-quota", "shared-hold"])
def test_a_kept_plan_earns_its_row_under_the_kept_demand(tmp_path, capacity):
    assert batch(tmp_path, "--sample", 2, "--spread", 0.05, "--capacity", capacity) == 0
    for row in summary(tmp_path):
        case = hb.load_case(tmp_path / "case", demand=tmp_path / "demand" / f"{row['scenario']}.csv")
        result = hb.evaluate(case, hb.load_plan(case, tmp_path / row["plan_file"]), capacity=capacity)
        assert (result.status, result.trains) == ("feasible", int(row["trains"]))
        assert result.profit == pytest.approx(float(row["profit"]), abs=1e-6 * result.revenue)


def test_the_spread_and_the_choice_of_services_agree_with_the_files(tmp_path, capsys):
    assert batch(tmp_path, "--scale", "0.1,0.3,0.6,1,1000", "--json") == 3
    printed = json.loads(capsys.readouterr().out)
    rows = [row for row in summary(tmp_path) if row["plan_file"]]
    assert (printed["scenarios"], len(rows), printed["statuses"]["infeasible"]) == (5, 4, 1)
    for measure in ("profit", "trains"):
        values = [float(row[measure]) for row in rows]
        expected = [min(values), statistics.median(values), statistics.mean(values), statistics.stdev(values)]
        assert [printed[measure][key] for key in ("min", "median", "mean", "std")] == pytest.approx(expected)
    services = [service for row in rows for service in read_rows(tmp_path / row["plan_file"])]
    shares = {key: count / 4 for key, count in Counter((s["period"], s["pattern"]) for s in services).items()}
    for listed in (printed["services"], read_rows(tmp_path / "service_choice.csv")):
        assert {(each["period"], each["pattern"]): float(each["share"]) for each in listed} == shares
        trains = sum(float(each["mean_trains"]) * int(each["scenarios"]) for each in listed)
        assert trains == pytest.approx(sum(int(row["trains"]) for row in rows))


def test_progress_is_plain_lines_on_standard_error_and_quiet_has_none(tmp_path, capsys):
    batch(tmp_path / "loud", "--scale", "0.5,1")
    loud = capsys.readouterr()
    batch(tmp_path / "quiet", "--scale", "0.5,1", "--quiet")
    assert capsys.readouterr().err == ""
    assert "2 of 2" in loud.err
    assert "\x1b" not in loud.err + loud.out
    assert all(words in loud.out for words in ("Profit, CNY", "Trains", "How often each service is chosen"))


def test_a_batch_without_plans_points_to_none(tmp_path, capsys):
    assert batch(tmp_path, "--scale", "1000") == 3
    assert capsys.readouterr().out.endswith(f"Every scenario is in {tmp_path / 'summary.csv'}.\n")


def test_freight_that_is_set_aside_is_told(tmp_path, capsys):
    rows = [("scenario", "origin", "destination", "tonnes"), ("a", "A", "E", 20), ("a", "E", "A", 30)]
    file = write_rows(tmp_path / "both.csv", rows)
    assert batch(tmp_path / "on", file) == batch(tmp_path / "back", "--reverse", file) == 0
    assert "set aside 30 t" in capsys.readouterr().err
    assert [summary(tmp_path / way)[0]["demand_t"] for way in ("on", "back")] == ["20", "30"]


def test_two_jobs_write_the_same_folder_as_one(tmp_path):
    for jobs in (1, 2):
        assert batch(tmp_path / str(jobs), "--sample", 6, "--spread", 0.05, "--seed", 4, "--jobs", jobs) == 0
    assert contents(tmp_path / "1") == contents(tmp_path / "2")


def test_no_name_steers_a_path_or_runs_as_a_formula(tmp_path, capsys):
    names = ["../../up", str(tmp_path / "absolute"), "..", ".", "a/b", "a\\b", "a-b", "C:\\x", "nul", "con.txt"]
    names += ["=1+1", "春运", "国庆", "x" * 300, "x" * 301, "\x1b[2Jwipe", "../summary", "~"]
    file = long_table(tmp_path / "names.csv", {name: 1000 + at for at, name in enumerate(names)} | {"../plan": 1})
    out = tmp_path / "one" / "two" / "out"
    assert batch(out, file) == 3
    assert [path for path in tmp_path.rglob("*") if path.is_file() and out not in path.parents] == [file]
    stems = [path.stem.lower() for path in (out / "demand").iterdir()]
    assert len(set(stems)) == len(names) + 1
    assert not {stem.split(".")[0] for stem in stems} & {"nul", "con", ""}
    assert "'=1+1" in [row["scenario"] for row in summary(out)]
    assert "\x1b" not in "".join(capsys.readouterr())
    saved = hb.load_batch(out)
    assert saved.scenarios == (*names, "../plan")
    assert [saved.case_of(name).demand[0, 4] for name in names] == [160 * (1000 + at) for at in range(len(names))]
    assert saved.plan("../plan").trains.any()


def test_names_that_differ_only_in_letter_case_get_files_that_differ_in_more(tmp_path):
    assert batch(tmp_path / "out", demand_folder(tmp_path / "days", {"mon": 0.5, "Mon": 1})) == 0
    assert len({row["plan_file"].lower() for row in summary(tmp_path / "out")}) == len(list(tmp_path.glob("days/*")))


def test_patterns_made_by_rule_are_kept_with_their_stops_and_counted_by_them(tmp_path):
    names = list("ABCDEFGHIJK")
    case = tiny().replace(
        stations=hb.Stations(names, np.arange(11) * 60, "first", 9),
        pattern_rule=hb.PatternRule([True] + [False] * 9 + [True], 9000, 0, 500, 0),
        demand={("A", "K"): 100},
        arc_capacity_kg=np.full((11, 11), 2000),
        quota_pct=None,
        services=(),
    )
    write_case(case, tmp_path / "line")
    rows = [("west", "A", "C", 60), ("west", "A", "K", 50), ("east", "H", "K", 60), ("east", "A", "K", 50)]
    file = write_rows(tmp_path / "days.csv", [("scenario", "origin", "destination", "tonnes"), *rows])
    assert batch(tmp_path / "out", file, case=tmp_path / "line") == 0
    saved = hb.load_batch(tmp_path / "out")
    assert sorted(saved.services["stops"]) == ["A|C|K", "A|H|K"]
    assert saved.services["share"].tolist() == [0.5, 0.5]
    for name, profit in zip(saved.scenarios, saved.summary["profit"], strict=True):
        assert hb.evaluate(saved.case_of(name), saved.plan(name)).profit == pytest.approx(profit)


def test_a_folder_of_other_files_is_left_alone(tmp_path, capsys):
    write_rows(tmp_path / "plans" / "mine.csv", [["precious"]])
    assert batch(tmp_path, "--sample", 1) == 2
    assert "is not a batch folder" in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["mine.csv", "plans"]
    assert not is_batch_folder(tmp_path)


def test_scenarios_inside_the_folder_are_refused(tmp_path, capsys):
    assert batch(tmp_path, "--scale", 1) == 0
    assert batch(tmp_path, tmp_path / "demand") == 2
    assert "which the batch rewrites" in capsys.readouterr().err
