"""Timed cases: their files, their faults and their making from Python."""

import pickle
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import hsrbilevel as hb
from hsrbilevel.formats.case_writer import write_case
from tests.io.saved_files import TINY, places, refusal, saved, tiny_copy
from tests.io.timed_files import NIGHT, trains_of

CASE = hb.load_case(NIGHT)
RIVAL = {"rival_price": 5, "rival_speed_kmh": 80, "spread": 0.3}


def edited(folder, *edits):
    return tiny_copy(folder, *edits, case=NIGHT)


def with_timing(**changes):
    return CASE.replace(timing=CASE.timing.replace(**changes))


def train(*calls, name="T", hold_t=None):
    return hb.PassengerTrain(name, [hb.Call(*call) for call in calls], hold_t)


def test_the_files_of_a_timed_case():
    timing = CASE.timing
    assert (timing.speed_kmh, timing.line_closes, timing.load_min, timing.no_siding) == (200, 1710, 40, ("B", "D"))
    np.testing.assert_equal(
        [timing.products.within_h, timing.products.due_by], [[10, np.nan, 48], [np.nan, 2160, np.nan]]
    )
    assert timing.ready[3:5] == (hb.ReadyTime(1200, 3), hb.ReadyTime(420, 1, "C"))
    assert trains_of(CASE)["P5"] == "A 09:28 C 10:35-10:37 D 11:05-11:07 E 12:02"
    assert CASE.notes == hb.load_case("beijing-xian-timed").notes == ()


def odd_case():
    names = ["=1+1", "007", "7", "3.0", "Total", "Note: x", "train", "北京 (2)"]
    trains = [train(("A", 0, 5), ("E", 5000, 5003), name=name, hold_t=at / 3 or None) for at, name in enumerate(names)]
    products = hb.Products(["1.0", "2.0"], [0, 0.1], due_by=["240:00", None], **RIVAL)
    return with_timing(timetable=trains, products=products, ready=[hb.ReadyTime("30:00", 2, name) for name in "ABCD"])


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
@pytest.mark.parametrize(
    "make",
    [lambda: CASE, CASE.reversed, odd_case, lambda: with_timing(timetable=[])],
    ids=["night", "back", "odd", "bare"],
)
def test_a_timed_case_reads_back_equal(tmp_path, make, name):
    write_case(case := make(), tmp_path / name)
    assert hb.load_case(tmp_path / name) == case == pickle.loads(pickle.dumps(case))


@pytest.mark.parametrize(
    ("file", "old", "new", "row", "column", "words"),
    [
        ("case.toml", "speed_kmh = 200", "speed_kmh = 0", "10", "speed_kmh", "must be positive"),
        ("case.toml", "speed_kmh = 200", "", None, "speed_kmh", "is missing"),
        ("case.toml", "dwell_min = 10", "dwell_min = 2.5", "11", "dwell_min", "a whole number"),
        ("case.toml", "headway_min = 4", "headway_min = 1e9", "13", "headway_min", "the limit is 5,760 minutes"),
        ("case.toml", '"28:30"', "24", "14", "line_closes", "expected a time"),
        ("case.toml", '"28:30"', '"00:00"', "14", "line_closes", "24:00"),
        ("case.toml", "unload_min", "unlaod_min", "17", None, "is it 'unload_min'"),
        ("periods.csv", "12:00", "noon", "3", "start", "expected a time"),
        ("periods.csv", "20:30", "00:30", "4", "start", "must rise"),
        ("stations.csv", "3,no", "3,maybe", "3", "siding", "yes or no"),
        ("products.csv", "0,0.3\neco", "0,1\neco", "3", "spread", "below 1"),
        ("products.csv", "36:00", "36", "3", "due_by", "expected a time"),
        ("products.csv", "600", "0", "2", "rival_speed_kmh", "must be positive"),
        ("products.csv", "economy", "Same-Day", "4", "product", "appears twice"),
        ("products.csv", "within_h", "witin_h", "1", "witin_h", "is it 'within_h'"),
        ("ready.csv", "11:30", "11:75", "4", "time", "expected a time"),
        ("ready.csv", "08:00,2", "08:00,-2", "3", "share", "negative"),
        ("ready.csv", "12:30,1,C", "12:30,1,Q", "7", "origin", "unknown station 'Q'"),
        ("ready.csv", "12:30,1,C", "12:30,0,B", "7", "share", "of B must not all be zero"),
        ("timetable.csv", "10:35", "10:3x", "7", "arrival", "expected a time"),
        ("timetable.csv", "10:35", "09:00", "7", "arrival", "P5 run backwards"),
        ("timetable.csv", "P5,C", "P5,Q", "7", "station", "unknown station 'Q'"),
        ("timetable.csv", "10:37,", "10:37,-1", "7", "hold_t", "negative"),
        ("timetable.csv", "hold_t", "hlod_t", "1", "hlod_t", "is it 'hold_t'"),
        ("arc_capacity_kg.csv", "B,,,10000,10000,10000", "B,,,10000,10000,0", "3", "E", "has a hold from B to E"),
    ],
)
def test_a_fault_is_reported_once_at_its_cell(tmp_path, file, old, new, row, column, words):
    error = refusal(hb.load_case, edited(tmp_path, (file, old, new)))
    assert places(error) == [(file, row, column)]
    assert words in str(error)


def test_the_faults_of_all_tables_come_together(tmp_path):
    edits = ("products.csv", "600", "x"), ("ready.csv", "11:30", "x"), ("timetable.csv", "10:35", "x")
    assert len(refusal(hb.load_case, edited(tmp_path, *edits)).faults) == 3


@pytest.mark.parametrize("table", ["products.csv", "ready.csv"])
def test_a_missing_table_is_named(tmp_path, table):
    (edited(tmp_path) / table).unlink()
    assert places(refusal(hb.load_case, tmp_path / NIGHT.name)) == [(table, None, None)]


def test_shares_in_per_cent_with_a_total(tmp_path):
    total = "products.csv", "80,0,0.3\n", "80,0,0.3\nTotal,100%,58,,410,2.5,22,780,3,0.9\n"
    case = hb.load_case(edited(tmp_path, ("products.csv", "day,20", "day,20 %"), ("ready.csv", ",5,", ",5%,"), total))
    assert case == CASE
    assert "left out as a total: row 5" in case.notes[0]


def test_quotas_are_refused(tmp_path):
    shutil.copy(TINY / "quota_pct.csv", edited(tmp_path))
    assert "quota_pct.csv: a timed case has no quotas" in str(refusal(hb.load_case, tmp_path / NIGHT.name))


def test_a_users_own_table_of_products_leaves_an_untimed_case_as_it_was(tmp_path):
    saved(shutil.copytree(TINY, tmp_path / "tiny") / "products.csv", "sku,name\n1,Tea\n")
    case = hb.load_case(tmp_path / "tiny")
    assert case == hb.load_case(TINY)
    assert "products was not read" in case.notes[0]


def test_labels_aliases_and_clock_times_from_python():
    due = pd.Series({"b": "36:00", "a": None})
    products = hb.Products(["a", "b"], {"b": 3, "a": 1}, due_by=due, **RIVAL)
    assert products == hb.Products(["a", "b"], [1, 3], due_by=[np.nan, 2160], **RIVAL)
    case = hb.load_case("beijing-xian-timed")
    timing = case.timing.replace(no_siding=["石家庄", "2"], timetable=[train(("北京西", "6:00"), ("xi'an north", 700))])
    case = case.replace(timing=timing)
    assert case.timing.no_siding == ("Baoding East", "Shijiazhuang")
    assert trains_of(case) == {"T": "Beijing West 06:00 Xi'an North 11:40"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"timetable": [train(("A", 60))]}, "at least two calls"),
        ({"timetable": [train(("A", 60), ("C", 90), ("B", 120))]}, "runs one way"),
        ({"timetable": [train(("A", 60), ("C", 90, 80))]}, "backwards"),
        ({"timetable": [train(("A", 60), ("C", 90.5))]}, "whole number"),
        ({"timetable": [train(("A", 60), ("Z", 90))]}, "unknown station 'Z'"),
        ({"timetable": [train(("A", 60), ("B", 90), name=name) for name in "tT"]}, "appears twice"),
        ({"timetable": [train(("A", 60), ("B", 90), name=at) for at in range(2001)]}, "limit is 2,000"),
        ({"timetable": ["G1"]}, "a list of PassengerTrain"),
        ({"ready": [hb.ReadyTime(at) for at in range(97)]}, "limit is 96"),
        ({"ready": [hb.ReadyTime(0, 1, "A")]}, "from B, C and D has no ready time"),
        ({"ready": []}, "at least one ready time"),
        ({"products": hb.Products(range(17), 1, **RIVAL)}, "1 to 16 products"),
        ({"products": hb.Products(["a"], 0, **RIVAL)}, "not all be zero"),
        ({"no_siding": ["Z"]}, "unknown station 'Z'"),
        ({"line_closes": "late"}, "expected a time"),
    ],
)
def test_what_the_model_assumes_is_checked(changes, words):
    assert words in str(refusal(with_timing, **changes))


def test_the_other_direction_needs_ready_times_of_its_own():
    case = CASE.replace(
        demand={("A", "E"): 5, ("E", "A"): 5}, timing=CASE.timing.replace(ready=[hb.ReadyTime(0, 1, "A")])
    )
    assert "from E has no ready time" in str(refusal(case.reversed))


def test_loading_a_timed_case_imports_no_reader_of_feeds():
    code = "import sys, hsrbilevel; hsrbilevel.load_case('beijing-xian-timed'); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "timetables.long_form" in modules
    assert "gtfs" not in modules
