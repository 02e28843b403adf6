"""Timed results are saved whole, with the same figures in every file."""

import csv
import json
import re

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import hsrbilevel as hb
from tests.io.saved_files import DATA
from tests.io.timed_files import few_plans

NIGHT = hb.load_case(DATA / "cases" / "tiny-night")
TWO_TRAINS = [[0, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]
CLOSES_EARLY = NIGHT.replace(timing=NIGHT.timing.replace(line_closes="21:00"))


def odd_names():
    trains = [
        hb.PassengerTrain(name, train.calls)
        for name, train in zip(["=1+1", "007", "Total", "# 1", "F1", "3.0"], NIGHT.timing.timetable, strict=False)
    ]
    products = hb.Products(["合计", "1.0"], 1, rival_price=9, rival_speed_kmh=80, spread=0.5)
    return NIGHT.replace(timing=NIGHT.timing.replace(timetable=trains, products=products))


RESULTS = {
    "solved": lambda: hb.solve(few_plans()),
    "checked": lambda: hb.check(NIGHT),
    "no trains": lambda: hb.evaluate(NIGHT, np.zeros((3, 4), int)),
    "nothing carried": lambda: hb.evaluate(NIGHT.replace(timing=NIGHT.timing.replace(timetable=[])), [[0] * 4] * 3),
    "a train without a path": lambda: hb.evaluate(CLOSES_EARLY, TWO_TRAINS),
    "no plan": lambda: hb.solve(CLOSES_EARLY.replace(services=[hb.ServiceTerms("6", "1", min_trains=1)])),
    "odd names": lambda: hb.evaluate(odd_names(), TWO_TRAINS),
    "robust": lambda: hb.solve_robust(few_plans(), {"low": NIGHT.demand / 2, "high": NIGHT.demand}),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_timed_result_loads_equal_and_can_be_saved_over(name, tmp_path):
    result = RESULTS[name]()
    result.save(tmp_path)
    assert hb.load_result(tmp_path) == result
    assert list(result.flows)[-3:] == ["train", "product", "ready"]
    hb.check(hb.load_case(DATA / "cases" / "tiny")).save(tmp_path)
    assert not [*tmp_path.rglob("schedule.csv"), *tmp_path.rglob("products.csv")]


def test_only_a_timed_result_has_the_timed_keys():
    timed, untimed = hb.check(NIGHT).to_dict(), hb.check(hb.load_case(DATA / "cases" / "tiny")).to_dict()
    assert timed.keys() - untimed.keys() == {"schedule", "freight", "profit_without_trains"}
    assert (timed["format"], untimed["format"], timed["schedule"]) == (2, 1, [])


def test_a_plan_with_a_train_that_has_no_path_has_the_others_times_and_no_tonnes():
    summary = hb.evaluate(CLOSES_EARLY, TWO_TRAINS).to_dict()
    assert (summary["freight"], summary["profit"]) == (None, None)
    assert [(train["period"], train["pattern"]) for train in summary["schedule"]] == [("3", "2")]


def test_the_schedule_is_the_same_in_json_csv_and_the_workbook(tmp_path):
    hb.evaluate(NIGHT, TWO_TRAINS).save(tmp_path)
    summary = json.loads((tmp_path / "result.json").read_bytes())
    assert [list(train) for train in summary["schedule"]] == [["train", "period", "pattern", "times"]] * 2
    assert sum(summary["freight"].values()) == pytest.approx(367.5)
    expected = [
        [train["train"], train["period"], train["pattern"], call["station"], call["arrival"], call["departure"]]
        for train in summary["schedule"]
        for call in train["times"]
    ]
    assert [row[3] for row in expected] == list("ABCDE" * 2)
    assert expected[-1][-1] > "24:00"
    workbook = CalamineWorkbook.from_path(tmp_path / "result.xlsx")
    text = (tmp_path / "schedule.csv").read_text().splitlines()
    for rows in (csv.reader(text), workbook.get_sheet_by_name("schedule").to_python()):
        assert [row[:6] for row in rows][1:] == expected
    assert ["freight.lost_t", summary["freight"]["lost_t"]] in workbook.get_sheet_by_name("summary").to_python()


def test_times_that_a_spreadsheet_has_saved_again_are_read(tmp_path):
    result = hb.evaluate(NIGHT, TWO_TRAINS)
    result.save(tmp_path)
    for path in tmp_path.rglob("*.csv"):
        path.write_text(re.sub(r"\b0?(\d+:\d\d)", r"\1:00", path.read_text()))
    assert hb.load_result(tmp_path) == result


def test_flows_that_were_cut_short_are_refused(tmp_path):
    hb.evaluate(NIGHT, TWO_TRAINS).save(tmp_path)
    (tmp_path / "flows.csv").write_text("\n".join((tmp_path / "flows.csv").read_text().splitlines()[:3]))
    with pytest.raises(hb.InputError, match=r"flows\.csv.*has been changed"):
        hb.load_result(tmp_path)
