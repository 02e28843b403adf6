"""Loading cases: what their files mean, and where their faults are reported."""

import subprocess
import sys

import pytest

import hsrbilevel as hb
from tests.io.saved_files import DATA, TINY, places, refusal, saved, tiny_copy

PAPERS_TABLE_12 = """\
Station	2	3	4	5	6	7	8	9	10
1	6	42	18	25.8	30	54	14.4	18	61.2
2	-	4.8	1.2	1.8	1.2	18	0.6	1.2	9
3	-	-	4.2	7.2	4.8	39	6.6	7.2	19.2
4	-	-	-	2.4	1.2	2.4	0.6	1.8	10.8
5	-	-	-	-	3	1.2	1.8	3	42
6	-	-	-	-	-	5.4	3	3.6	48
7	-	-	-	-	-	-	9	8.4	36
8	-	-	-	-	-	-	-	3	12
9	-	-	-	-	-	-	-	-	6
"""


def test_the_built_in_case_has_the_papers_figures(tmp_path):
    case = hb.load_case()
    assert case == hb.load_case(demand=saved(tmp_path / "table12.txt", PAPERS_TABLE_12))
    assert case.demand.sum() == pytest.approx(600)
    assert case.stations.max_stops.tolist() == [154, 37, 120, 46, 39, 50, 136, 36, 30, 143]
    assert case.period_limit.tolist() == [10, 4, 4, 6, 9, 5, 5, 7, 9, 8, 4, 4, 6, 7, 8, 9, 0, 0]
    assert case.notes == ()


def test_the_built_in_case_loads_without_heavy_libraries():
    script = "import sys, hsrbilevel; hsrbilevel.load_case(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "hsrbilevel.formats.case_reader" in loaded
    assert not {"python_calamine", "xlrd", "xlsxwriter", "highspy", "rich", "pandas", "zipfile"} & set(loaded)


@pytest.mark.parametrize(
    ("name", "stations", "patterns"), [("beijing-shanghai", 23, 64), ("beijing-guangzhou", 40, 256)]
)
def test_the_long_corridors_load(name, stations, patterns):
    case = hb.load_case(DATA / "cases" / name)
    assert (len(case.stations), len(case.patterns), case.notes) == (stations, patterns, ())


def test_short_turns_train_sizes_and_services():
    case = hb.load_case(TINY)
    assert case.patterns.stops[3].tolist() == [False, True, True, True, False]
    assert case.hold_t.tolist() == [141.6, 141.6, 141.6, 70.8]
    assert case.tariff.tolist() == [[3.1, 2.5, 2.5, 2.5], [4.5, 4.5, 3.9, 4.5], [4, 4, 4, 4]]
    assert case.train_cost[:2].tolist() == [[25000, 35000, 43000, 17500], [31000, 35000, 45000, 17500]]
    assert (case.max_trains[1, 2], case.max_trains[2, 3]) == (1, 0)


@pytest.mark.parametrize(
    "edits",
    [
        [("stations.csv", "station,km,class,max_stops", "Stations of the line\n\n Station ,KM,Class,Max stops")],
        [("periods.csv", "yes", "TRUE"), ("periods.csv", "yes", "1"), ("periods.csv", "08:00", "8:00:00 AM")],
        [("periods.csv", f"\n{period},", f"\n{period}.0,") for period in (1, 3, 6)],
        [("patterns.csv", "\n1,", "\n-,CNY,CNY,t,-,-,-,-,-\n1,")],
        [("patterns.csv", "1,0,0,0,1", "x,,,,yes")],
        [("services.csv", "3,3,", "03,3.0,")],
        [("case.toml", "alpha = ", "alpha\u00a0=\u00a0"), ("case.toml", "format", "\ufeffformat")],
    ],
    ids=["title", "truth and time", "ids with a point", "units", "crosses", "ids as numbers", "copied from a page"],
)
def test_untidy_tables_give_the_same_case(tmp_path, edits):
    assert hb.load_case(tiny_copy(tmp_path, *edits)) == hb.load_case(TINY)


BAD_DATA = [
    ("stations.csv", "C,300", "C,three hundred", "4", "km", "expected a number, found 'three hundred'"),
    ("stations.csv", "C,300", "C,100", "4", "km", "100 follows 120"),
    ("stations.csv", "normal,3", "normal,2.5", "3", "max_stops", "whole number"),
    ("stations.csv", "second", "secnod", "4", "class", "the nearest is 'second'"),
    ("stations.csv", "max_stops", "limit", "1", "max_stops", "is missing"),
    ("periods.csv", "4.5", "NaN", "3", "tariff", "expected a number"),
    ("periods.csv", "8.6", "0", "4", "travel_protection", "must be positive"),
    ("periods.csv", "3,yes", "3,maybe", "2", "open", "yes or no"),
    ("protection.csv", "1.5", "-1.5", "2", "departure", "negative"),
    ("patterns.csv", "1,0,0,0,1", "1,0,0,0,0", "2", "pattern", "two stops"),
    ("patterns.csv", "70.8", "0", "5", "capacity_t", "must be positive"),
    ("patterns.csv", "capacity_t", "capacty_t", "1", "capacty_t", "is it 'capacity_t'?"),
    ("demand_t.csv", "14.6", "-14.6", "3", "C", "negative"),
    ("demand_t.csv", "\nC,", "\nQ,", "4", "A", "unknown station 'Q'"),
    ("quota_pct.csv", "30.5", "130.5", "2", "E", "at most 100"),
    ("arc_capacity_kg.csv", "1091", "0", "2", "C", "from A straight to C"),
    ("services.csv", "6,4", "6,9", "4", "pattern", "unknown pattern '9'"),
    ("services.csv", "6000,,1", "6000,2,1", "2", "min_trains", "above max_trains"),
    ("case.toml", "beta = 0.8", "beta = 0", "8", "beta", "must be positive"),
    ("case.toml", "4.4", "nan", "6", "unit_cost", "expected a number"),
    ("case.toml", "4.4", "4,4", "6", None, "not valid TOML"),
    ("case.toml", "format = 1", "format = 3", "1", None, "needs a newer hsrbilevel"),
]


@pytest.mark.parametrize(("name", "old", "new", "row", "column", "cause"), BAD_DATA)
def test_a_fault_is_reported_once_at_its_cell(tmp_path, name, old, new, row, column, cause):
    error = refusal(hb.load_case, tiny_copy(tmp_path, (name, old, new)))
    assert places(error) == [(name, row, column)]
    assert cause in str(error)


def test_all_faults_are_listed_at_once(tmp_path):
    chosen = [BAD_DATA[at] for at in (1, 2, 5, 8, 10, 12, 14, 15, 16, 18)]
    error = refusal(hb.load_case, tiny_copy(tmp_path, *(fault[:3] for fault in chosen)))
    assert sorted(places(error)) == sorted((name, row, column) for name, _, _, row, column, _ in chosen)


@pytest.mark.parametrize(
    "name", ["case.toml", "stations.csv", "periods.csv", "protection.csv", "demand_t.csv", "arc_capacity_kg.csv"]
)
def test_a_missing_table_is_the_only_fault(tmp_path, name):
    folder = tiny_copy(tmp_path)
    (folder / name).unlink()
    assert str(refusal(hb.load_case, folder)) == f"{folder / name}: is missing"


def test_no_pattern_needs_the_arc_so_it_may_have_no_capacity(tmp_path):
    assert hb.load_case(tiny_copy(tmp_path, ("arc_capacity_kg.csv", "1761", "0"))).arc_capacity_kg[0, 3] == 0


def test_quotas_are_optional_and_a_misnamed_table_is_told(tmp_path):
    folder = tiny_copy(tmp_path)
    (folder / "quota_pct.csv").rename(folder / "quotas.csv")
    case = hb.load_case(folder)
    assert case.quota_pct is None
    assert "'quotas.csv' was not read" in case.notes[0]


def test_what_is_not_a_case(tmp_path):
    assert "the built-in cases are beijing-xian and beijing-xian-timed" in str(
        refusal(hb.load_case, tmp_path / "nowhere")
    )
    assert "is not a case" in str(refusal(hb.load_case, tmp_path))
    assert "--demand" in str(refusal(hb.load_case, TINY / "demand_t.csv"))
