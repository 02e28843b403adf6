"""`init`, and the lists of stations that it reads."""

import json
import random

import numpy as np
import pytest

import hsrbilevel as hb
from hsrbilevel.cli.main import run
from hsrbilevel.formats.new_case import new_case
from tests.io.saved_files import LONG, MATRIX, PAIRS, TINY, grid, pairs_of, places, refusal, saved, saved_xlsx

LINE = "station,km\nA,0\nB,120.5\nC,300\nD,410\nE,608\n"
LISTS = {
    "posts": LINE,
    "no header": LINE.partition("\n")[2],
    "headers in another language": "Bahnhof;Lage\nA;0\nB;120,5\nC;300\nD;410\nE;608\n",
    "Chinese": "车站一览\n序号,站名,里程（公里）\n1,A,0\n2,B,120.5\n3,C,300\n4,D,410\n5,E,608\n",
    "chainage": "station,km\nA,K0+000\nB,K120+500\nC,DK300+000\nD,410+000\nE,K608+000\n",
    "falling posts": "station,km\nA,1000\nB,879.5\nC,700\nD,590\nE,392\n",
    "from the station before": "station,section length (km)\nA,\nB,120.5\nC,179.5\nD,110\nE,198\nTotal,608\n",
    "to the next station": "Name,Section\nA,120.5\nB,179.5\nC,110\nD,198\nE,-\n",
    "distances that do not rise": "station,distance\nA,0\nB,120.5\nC,179.5\nD,110\nE,198\n",
    "distances that rise": LINE.replace("km", "distance"),
    "sections": "from,to,km\nA,B,120.5\nB,C,179.5\nC,D,110\nD,E,198\n",
    "posts and lengths": "section,km,station\n,0,A\n120.5,120.5,B\n179.5,300,C\n110,410,D\n198,608,E\n",
}


def init(*arguments):
    return run(["init", *map(str, arguments)])


def line(folder, text=LINE):
    return saved(folder / "stations.csv", text)


@pytest.mark.parametrize("form", LISTS)
def test_every_list_gives_the_same_line(tmp_path, form):
    stations = new_case(line(tmp_path, LISTS[form])).stations
    assert stations.names == tuple("ABCDE")
    assert stations.km.tolist() == [0, 120.5, 300, 410, 608]


def test_a_guess_at_distances_is_told(tmp_path):
    assert "read as kilometre posts" in new_case(line(tmp_path, LISTS["distances that rise"])).notes[0]


def test_a_chinese_list_saved_by_excel(tmp_path):
    path = saved(tmp_path / "stations.csv", "车站,里程\n北京南,0\n济南西,406\n上海虹桥,1318\n", "gbk")
    assert new_case(path).stations.names == ("北京南", "济南西", "上海虹桥")


@pytest.mark.parametrize(
    ("text", "row", "column", "cause"),
    [
        (LINE.replace("300", "100"), "4", "km", "head the column 'section'"),
        (LINE.replace("300", ""), "4", "km", "an empty cell"),
        (LINE.replace("300", "far"), "4", "km", "found 'far'"),
        (LINE.replace("D", "b"), "5", "station", "appears twice"),
        (LINE.replace("km", "km (miles)"), "1", "km (miles)", "say which with --unit"),
        ("station,section\nA,5\nB,6\nC,7\n", "2", "section", "leave the first empty"),
        ("station,section\nA,\nB,-6\nC,7\n", "3", "section", "must be positive"),
        ("from,to,km\nA,B,1\nC,D,2\n", "3", "from", "where the last one ended"),
        ("station,km\nA,0\n", None, None, "at least 2 stations"),
        ("station\nA\nB\n", None, None, "'station' and 'km'"),
    ],
)
def test_a_faulty_list(tmp_path, text, row, column, cause):
    error = refusal(new_case, line(tmp_path, text))
    assert places(error) == [("stations.csv", row, column)]
    assert cause in str(error)


def test_defaults_come_from_the_paper(tmp_path):
    case = new_case(line(tmp_path), saved(tmp_path / "demand.csv", MATRIX))
    assert pairs_of(case) == PAIRS
    assert case.quota_pct is None
    # 608 km is half the paper's line, whose cheapest train costs 80,000 to run.
    assert case.pattern_rule == hb.PatternRule([1, 0, 0, 0, 1], 40000, 1000, 3000, 1000)
    assert (case.train_capacity_t, case.unit_cost, case.period_limit.sum()) == (141.6, 4.4, 105)
    assert case.stations.classes == ("first", "normal", "normal", "normal", "first")


def test_what_the_list_gives_is_kept_and_not_called_an_assumption(tmp_path):
    text = (
        "station,km,class,max_stops,always_stop,aliases\nA,0,一等站,20,yes,\nB,9,halt,5,yes,Bee\nC,30,second,20,no,\n"
    )
    case = new_case(line(tmp_path, text), saved(tmp_path / "demand.csv", "A,Bee,3\n"))
    assert pairs_of(case) == {("A", "B"): 3}
    assert case.stations.max_stops.tolist() == [20, 5, 20]
    assert case.pattern_rule.always_stop.tolist() == [True, True, False]
    assert case.departure_protection[1].tolist() == [1.5, 0.8, 1.3]
    assert not any(assumption.startswith("stations") for assumption in case.assumptions)


def test_another_case_can_give_the_defaults(tmp_path):
    case = new_case(line(tmp_path, "station,km\nX,0\nY,1300\n"), template=TINY)
    assert case.periods.ids == ("1", "3", "6")
    assert case.pattern_rule == hb.PatternRule([1, 1], 60000, 1000, 3000, 1000)
    assert case.services == ()


def test_the_assumed_limits_leave_room_for_a_line_of_30_stations(tmp_path):
    chance = random.Random(1)
    stations = "station,km\n" + "".join(f"S{at},{60 * at}\n" for at in range(30))
    demand = {(i, j): chance.randrange(1, 40) for i in range(30) for j in range(i + 1, 30)}
    listed = "".join(f"S{i},S{j},{q}\n" for (i, j), q in demand.items())
    case = new_case(line(tmp_path, stations), saved(tmp_path / "demand.csv", listed))
    busiest = max(sum(q for (i, j), q in demand.items() if i <= section < j) for section in range(29))
    all_stop_trains = np.ceil(busiest / 141.6)
    assert case.makes_patterns
    assert 25 < all_stop_trains <= min(case.period_limit.sum(), case.stations.max_stops.min())


def test_demand_past_all_the_trains_is_told(tmp_path):
    case = new_case(line(tmp_path), saved(tmp_path / "demand.csv", "A,C,100\nB,E,28220\n"))
    assert "The 28,320 t on B → C need 200 trains, and the periods allow 105" in case.notes[-1]


@pytest.mark.parametrize("options", [[], ["--sheet", "line"], ["--sheet", "od"]])
def test_one_workbook_may_hold_both_tables(tmp_path, options):
    book = saved_xlsx(tmp_path / "mine.xlsx", {"line": grid(LINE), "od": grid(LONG)})
    assert init(tmp_path / "case", "--stations", book, "--demand", book, *options) == 0
    assert pairs_of(hb.load_case(tmp_path / "case")) == PAIRS


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
def test_assumptions_are_on_screen_and_in_the_case(tmp_path, capsys, name):
    demand = saved(tmp_path / "demand.csv", LONG + "E,A,9\n")
    assert init(tmp_path / name, "--stations", line(tmp_path), "--demand", demand) == 0
    shown, warned = capsys.readouterr()
    assumptions = hb.load_case(tmp_path / name).assumptions
    assert all(assumption in shown for assumption in assumptions)
    for figure in ("class", "max_stops", "always_stop", "periods", "protection", "run_cost", "arc_capacity_kg", "beta"):
        assert any(figure in assumption.partition(":")[0] for assumption in assumptions)
    assert "set aside 9 t" in warned


def test_reverse_writes_the_other_direction(tmp_path, capsys):
    demand = saved(tmp_path / "demand.csv", LONG + "E,A,9\n")
    assert init(tmp_path / "case", "--stations", line(tmp_path), "--demand", demand, "--reverse", "--json") == 0
    assert json.loads(capsys.readouterr().out)["case"] == "E - A"
    assert pairs_of(hb.load_case(tmp_path / "case")) == {("E", "A"): 9}


def test_copies(tmp_path):
    assert init(tmp_path / "paper") == 0
    assert hb.load_case(tmp_path / "paper") == hb.load_case()
    assert init(tmp_path / "new" / "tiny.xlsx", "--from", TINY, "--demand", saved(tmp_path / "d.csv", LONG)) == 0
    assert hb.load_case(tmp_path / "new" / "tiny.xlsx") == hb.load_case(TINY).with_demand(PAIRS)


def test_bad_input_writes_nothing(tmp_path, capsys):
    assert init(tmp_path / "case", "--stations", line(tmp_path, LINE.replace("300", "far"))) == 2
    assert "stations.csv, row 4, column km" in capsys.readouterr().err
    assert init(tmp_path) == 2
    assert init(tmp_path / "case.ods") == 2
    assert init(tmp_path / "stations.csv" / "case") == 2
    assert [file.name for file in tmp_path.iterdir()] == ["stations.csv"]
