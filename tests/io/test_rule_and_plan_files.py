"""Patterns by rule in a case's files, and plans with or without their stops."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import hsrbilevel as hb
from hsrbilevel.formats.plan_files import plan_rows, saved_services
from hsrbilevel.tables.writing import write_csv
from tests.io.saved_files import DATA, TINY, grid, places, refusal, saved, saved_xlsx

COSTS = "run_cost = 80000\nstop_cost = 1000\nrun_cost_per_stop = 3000\nstop_cost_per_stop = 1000\n"
TINY_PLAN = [[0, 0, 0, 0], [0, 2, 0, 0], [0, 0, 1, 0]]


def paper_by_rule(folder, always="1100110011", costs=COSTS):
    copy = shutil.copytree(Path(hb.__file__).with_name("cases") / "beijing-xian", folder / "rule")
    (copy / "patterns.csv").unlink()
    lines = zip((copy / "stations.csv").read_text("utf-8").splitlines(), ["always_stop", *always], strict=True)
    saved(copy / "stations.csv", "".join(f"{line},{flag}\n" for line, flag in lines))
    saved(copy / "case.toml", (copy / "case.toml").read_text() + costs)
    return copy


@pytest.fixture
def listed_by_rule(tmp_path):
    return hb.load_case(paper_by_rule(tmp_path))


@pytest.fixture(scope="module")
def making():
    """A case with too many optional stops to list."""
    case = hb.load_case(DATA / "cases" / "beijing-shanghai")
    return case.replace(pattern_rule=hb.PatternRule([1, *[0] * 21, 1], 80000, 1000, 3000, 1000))


def test_the_rule_gives_the_papers_patterns_and_table_14(listed_by_rule):
    assert listed_by_rule.patterns == hb.load_case().patterns
    assert (listed_by_rule.patterns.run_cost / 1000).tolist() == [80, *[83] * 4, *[86] * 6, *[89] * 4, 92]
    assert (listed_by_rule.patterns.stop_cost / 1000).tolist() == [1, *[2] * 4, *[3] * 6, *[4] * 4, 5]


def test_a_table_and_a_rule_together_are_refused(tmp_path):
    folder = paper_by_rule(tmp_path)
    shutil.copy(Path(hb.__file__).with_name("cases") / "beijing-xian" / "patterns.csv", folder)
    assert "both a table of patterns and a rule" in str(refusal(hb.load_case, folder))


def test_neither_a_table_nor_a_rule(tmp_path):
    folder = shutil.copytree(TINY, tmp_path / "tiny", ignore=shutil.ignore_patterns("patterns.csv"))
    (fault,) = refusal(hb.load_case, folder).faults
    assert "patterns.csv" in fault.message
    assert "always_stop" in fault.message


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"always": "1000000000"}, ("stations.csv", None, "always_stop")),
        ({"always": "110011001?"}, ("stations.csv", "11", "always_stop")),
        ({"costs": ""}, ("case.toml", None, "run_cost")),
        ({"costs": "run_cost = 1\nrun_cost_per_stop = -1\n"}, ("case.toml", "11", "run_cost_per_stop")),
    ],
)
def test_a_faulty_rule(tmp_path, changes, place):
    assert places(refusal(hb.load_case, paper_by_rule(tmp_path, **changes))) == [place]


@pytest.mark.parametrize(
    "text",
    [
        "period,pattern,trains\n3,2,2\n6,3,1\n",
        "The plan\n\nTrains;Period;Pattern;Remark\n2,0;3,0;2,0;fast\n1;06;3;\n0;1;1;\n3;Total;\n",
        "period,pattern,trains\n3E+00,2.0E+00,2E+00\n6,3,1\n",
        "时段,停站方案,列车数\n3,2,2\n6,3,1\n",
        "period,pattern,trains,stops\n3,2,2,A|C|E\n6,3,1,\n",
    ],
    ids=["clean", "untidy", "exponents", "Chinese", "with stops"],
)
def test_a_plan_as_text(tmp_path, text):
    assert hb.load_plan(hb.load_case(TINY), saved(tmp_path / "plan.csv", text)).trains.tolist() == TINY_PLAN


def test_a_plan_among_other_sheets(tmp_path):
    sheets = {"flows": grid("period,pattern,tonnes\n3,2,9"), "mine": grid("period,pattern,trains\n3,2,2\n6,3,1")}
    assert hb.load_plan(hb.load_case(TINY), saved_xlsx(tmp_path / "plan.xlsx", sheets)).trains.tolist() == TINY_PLAN


def test_a_header_alone_is_the_empty_plan(tmp_path):
    plan = hb.load_plan(hb.load_case(TINY), saved(tmp_path / "plan.csv", "period,pattern,trains\n"))
    assert plan.trains.tolist() == [[0] * 4] * 3


def test_all_of_a_plans_faults_are_listed(tmp_path):
    text = (
        "period,pattern,trains,stops\n2,1,1,\n1,9,1,\n1,1,1.5,\n1,2,-1,\n1,3,,\n3,1,1,\n3,1,1,\n6,1,1,A|B\n6,2,1,A|Q\n"
    )
    error = refusal(hb.load_plan, hb.load_case(TINY), saved(tmp_path / "plan.csv", text))
    assert sorted((int(row), column) for _, row, column in places(error)) == [
        (2, "period"),
        (3, "pattern"),
        (4, "trains"),
        (5, "trains"),
        (6, "trains"),
        (8, "pattern"),
        (9, "stops"),
        (10, "stops"),
    ]


def test_a_rules_listed_patterns_are_saved_with_their_stops(listed_by_rule):
    trains = np.zeros(listed_by_rule.shape, dtype=int)
    trains[2, 1] = 4
    plan = hb.Plan(listed_by_rule, trains)
    stops = "Beijing West|Baoding East|Shijiazhuang|Handan East|Anyang East|Sanmenxia South|Xi'an North"
    by_rule, by_table = (plan_rows(saved_services(plan, case)) for case in (listed_by_rule, hb.load_case()))
    assert by_rule == [("period", "pattern", "trains", "stops"), ("3", "2", 4, stops)]
    assert by_table == [("period", "pattern", "trains"), ("3", "2", 4)]


def test_stops_find_a_rules_listed_pattern(tmp_path, listed_by_rule):
    text = "period,pattern,trains,stops\n3,mine,4,1|2|3|5|6|9|10\n"
    plan = hb.load_plan(listed_by_rule, saved(tmp_path / "plan.csv", text))
    assert plan.to_list() == [{"period": "3", "pattern": "2", "trains": 4}]
    error = refusal(hb.load_plan, listed_by_rule, saved(tmp_path / "plan.csv", text.replace("mine", "7")))
    assert "these are the stops of pattern 2" in str(error)


def test_patterns_that_were_made_load_back_at_the_rules_costs(tmp_path, making):
    text = "period,pattern,trains,stops\n1,10,1,北京南|泰安|枣庄|上海虹桥\n2,9,2,北京南|上海虹桥\n4,10,3,\n"
    plan = hb.load_plan(making, saved(tmp_path / "typed.csv", text))
    assert plan.patterns.ids == ("9", "10")
    assert plan.patterns.run_cost.tolist() == [80000, 86000]
    assert plan.trains[:4].tolist() == [[0, 1], [2, 0], [0, 0], [0, 3]]
    write_csv(tmp_path / "plan.csv", plan_rows(saved_services(plan, making)))
    assert hb.load_plan(making, tmp_path / "plan.csv") == plan


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("period,pattern,trains\n1,1,1\n", "the column 'stops' is missing"),
        ("period,pattern,trains,stops\n1,1,1,北京南|泰安\n", "skips 上海虹桥"),
        ("period,pattern,trains,stops\n1,1,1,北京南|上海虹桥\n2,1,1,北京南|泰安|上海虹桥\n", "an earlier row"),
    ],
)
def test_made_patterns_need_stops_that_the_rule_allows(tmp_path, making, text, cause):
    assert cause in str(refusal(hb.load_plan, making, saved(tmp_path / "plan.csv", text)))
