"""Scenarios from a folder, a workbook or one long table."""

import pytest

import hsrbilevel as hb
from hsrbilevel.formats.scenario_files import read_scenarios
from tests.io.saved_files import LONG, MATRIX, TINY, grid, places, refusal, saved, saved_xlsx

HEADER = "scenario,origin,destination,tonnes\n"


@pytest.fixture(scope="module")
def case():
    return hb.load_case(TINY)


def totals(scenarios):
    return [(scenario.name, None if scenario.error else scenario.demand.sum()) for scenario in scenarios]


def test_a_folder_is_read_in_natural_order_and_a_bad_file_spoils_only_itself(tmp_path, case):
    saved(tmp_path / "day10.csv", MATRIX)
    saved(tmp_path / "day9.csv", LONG.replace("12\n", "many\n"))
    saved_xlsx(tmp_path / "day2.xlsx", {"OD": [["A", "B", 4]]})
    saved(tmp_path / "~$day2.xlsx", "a spreadsheet's lock file")
    scenarios = read_scenarios(case, tmp_path)
    assert totals(scenarios) == [("day2", 4), ("day9", None), ("day10", 1291.25)]
    assert places(list(scenarios)[1].error) == [("day9.csv", "5", "tonnes")]


def test_the_number_is_known_before_a_demand_is_read(tmp_path, case):
    saved(tmp_path / "only.csv", "not a table yet")
    scenarios = read_scenarios(case, tmp_path)
    assert len(scenarios) == 1
    saved(tmp_path / "only.csv", LONG)
    assert totals(scenarios) == [("only", 1291.25)]


def test_a_workbook_has_a_sheet_for_each(tmp_path, case):
    book = saved_xlsx(tmp_path / "s.xlsx", {"peak": grid(MATRIX), "empty": [], "low": [["A", "B", 4]]})
    assert totals(read_scenarios(case, book)) == [("peak", 1291.25), ("low", 4)]


def test_a_long_table_keeps_input_order_even_when_its_rows_are_mixed(tmp_path, case):
    rows = "b,A,B,1\n007,A,B,2\nbad,A,Q,1\nb,B,C,4\n007,E,A,8\n"
    scenarios = read_scenarios(case, saved(tmp_path / "s.csv", HEADER + rows))
    assert totals(scenarios) == totals(scenarios) == [("b", 5), ("007", 10), ("bad", None)]
    _, both_ways, bad = scenarios
    assert both_ways.demand[4, 0] == 8
    assert any("set aside 8 t" in note for note in both_ways.notes)
    assert places(bad.error) == [("s.csv", "4", "destination")]


def test_a_reversed_case_takes_the_other_direction(tmp_path, case):
    (scenario,) = read_scenarios(case.reversed(), saved(tmp_path / "s.csv", HEADER + "back,E,B,3\n"))
    assert scenario.demand[0].tolist() == [0, 0, 0, 3, 0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER, "holds no scenarios"),
        (HEADER + "a,A,B,1\n,A,C,1\n", "row 3, column scenario: must not be empty"),
        ("case,origin,destination,tonnes\nlow,A,B,1\n", "the column 'scenario' is missing"),
        ("origin,destination,tonnes\nA,B,1\nA,B,2\n", "the column 'scenario' is missing"),
    ],
)
def test_a_fault_of_the_whole_file(tmp_path, case, text, cause):
    assert cause in str(refusal(read_scenarios, case, saved(tmp_path / "s.csv", text)))


def test_a_case_is_not_a_folder_of_scenarios(case):
    assert "is a case" in str(refusal(read_scenarios, case, TINY))


def test_an_empty_value_is_zero_and_is_reported(tmp_path, case):
    (scenario,) = read_scenarios(case, saved(tmp_path / "s.csv", HEADER + "a,A,B,1\na,A,C,\n"))
    assert scenario.demand.sum() == 1
    assert "an empty value was read as 0 in row 3" in scenario.notes[-1]
