"""Matrices and lists of pairs, and the account of what was not planned."""

import numpy as np
import pytest

import hsrbilevel as hb
from tests.io.saved_files import LONG, MATRIX, PAIRS, TINY, pairs_of, places, refusal, saved, tiny_copy, with_demand

ROWS = LONG.partition("\n")[2]
IN_KG = "A,B,28500\nA,E,1250000\nB,D,750\nC,E,12000\n"
WITH_TOTALS = (
    "origin,A,B,C,D,E,Total\nA,,28.5,,,1250,1278.5\nB,,,,0.75,,0.75\nC,,,,,12,12\nTotal,0,28.5,0,0.75,1262,1291.25\n"
)
BOTH_WAYS = LONG + "E,A,40\nD,C,2\nC,C,5\n"

LAYOUTS = {
    "a triangle with dashes": "Station,B,C,D,E\nA,28.5,0,0,1250\nB,-,0,0.75,0\nC,–,—,0,12\nD,-,-,-,0\n",
    "any order": ",E,B,A,D,C\nC,12,,,,\nA,1250,28.5,,,\nB,,,,0.75,\n",
    "no corner cell": MATRIX.removeprefix("origin,"),
    "a crossed-out diagonal": MATRIX.replace("A,,28.5", "A,x,28.5"),
    "totals": WITH_TOTALS,
    "Chinese totals": WITH_TOTALS.replace("Total", "合计"),
    "totals with no name": WITH_TOTALS.replace("Total", ""),
    "a unit in the corner": "kg,A,B,C,D,E\nA,,28500,,,1250000\nB,,,,750,\nC,,,,,12000\n",
    "a unit in the title": "Unit: kg\n,A,B,C,D,E\nA,,28500,,,1250000\nB,,,,750,\nC,,,,,12000\n",
    "no header": ROWS,
    "from and to": "From,To,Volume\n" + ROWS,
    "Chinese headers": "始发站,终到站,运量（吨）\n" + ROWS,
    "a unit in the header": "origin,destination,Weight (kg)\n" + IN_KG,
    "a Chinese unit": "发站,到站,重量/公斤\n" + IN_KG,
    "a row of units": "origin,destination,weight\n-,-,kg\n" + IN_KG,
    "other columns": "No.,to,km,from,tonnes\n1,B,120,A,28.5\n2,E,650,A,1250\n3,D,290,B,0.75\n4,E,350,C,12\n",
    "a total under the list": LONG + "Total,,1291.25\n",
    "the header again": LONG.replace("B,D", "origin,destination,tonnes\nB,D"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_demand(tmp_path, layout):
    case = with_demand(tmp_path, LAYOUTS[layout])
    assert pairs_of(case) == PAIRS
    assert "read 1,291.25 t" in case.notes[0]


def test_aliases_name_stations(tmp_path):
    case = hb.load_case(demand=saved(tmp_path / "d.csv", "from,to,t\n北京西,10,5\n3.0,xi’an  north,2\n"))
    assert pairs_of(case) == {("Beijing West", "Xi'an North"): 5, ("Shijiazhuang", "Xi'an North"): 2}


def test_what_is_set_aside_is_told(tmp_path):
    case = with_demand(tmp_path, BOTH_WAYS)
    notes = "\n".join(case.notes)
    assert pairs_of(case) == PAIRS
    assert "read 1,338.25 t, of which 1,291.25 t run in the direction A → E" in notes
    assert "set aside 42 t that run the other way; --reverse" in notes
    assert "set aside 5 t that start and end at one station" in notes


def test_reverse_plans_the_other_triangle_and_mirrors_the_rest(tmp_path):
    case = with_demand(tmp_path, BOTH_WAYS, reverse=True)
    assert pairs_of(case) == {("E", "A"): 40, ("D", "C"): 2}
    assert "set aside 1,291.25 t that run the other way" in case.notes[1]
    assert case.stations.km.tolist() == [0, 240, 350, 530, 650]
    assert case.quota_pct[0, 1:].tolist() == [4.2, 2.3, 1, 30.5]
    assert case.arc_capacity_kg[0, 1:].tolist() == [1955, 1446, 2918, 2797]


def test_reverse_takes_the_other_directions_own_quotas(tmp_path):
    folder = tiny_copy(tmp_path, ("quota_pct.csv", "E,,,,,", "E,7,6,5,4,"))
    assert hb.load_case(folder, reverse=True).quota_pct[0, 1:].tolist() == [4, 5, 6, 7]


def test_transpose_is_suggested_and_touches_only_demand(tmp_path):
    turned = "\n".join(map(",".join, zip(*(line.split(",") for line in MATRIX.splitlines()), strict=True)))
    assert any("use --transpose" in note for note in with_demand(tmp_path, turned).notes)
    case = with_demand(tmp_path, turned, transpose=True)
    assert pairs_of(case) == PAIRS
    assert np.array_equal(case.quota_pct, hb.load_case(TINY).quota_pct)


def test_an_unknown_station_is_refused_with_the_nearest(tmp_path):
    error = refusal(hb.load_case, demand=saved(tmp_path / "d.csv", "from,to,t\nBeijing West,Zhenzhou East,5\n"))
    assert places(error) == [("d.csv", "2", "to")]
    assert "the nearest is 'Zhengzhou East'" in str(error)
    assert "--ignore-unknown" in str(error)


@pytest.mark.parametrize(
    "network",
    [LONG + "A,Z,3\nZ,E,4\n", "origin,A,Z,B,C,D,E\nZ,,,,,,4\nA,,3,28.5,,,1250\nB,,,,,0.75,\nC,,,,,,12\n"],
    ids=["long", "matrix"],
)
def test_a_corridor_is_cut_out_of_a_network(tmp_path, network):
    case = with_demand(tmp_path, network, ignore_unknown=True)
    assert pairs_of(case) == PAIRS
    assert any("set aside 7 t of stations that are not on the line: Z" in note for note in case.notes)


def test_repeated_pairs_are_summed_with_a_warning(tmp_path):
    case = with_demand(tmp_path, LONG + "a,b,1.5\n")
    assert pairs_of(case) == PAIRS | {("A", "B"): 30}
    assert any("summed: A → B (rows 2 and 6)" in note for note in case.notes)


def test_a_total_that_disagrees_is_told(tmp_path):
    case = with_demand(tmp_path, WITH_TOTALS.replace("1278.5", "1500"))
    assert any("adds up to 1,512.75 and the table to 1,291.25" in note for note in case.notes)


def test_a_matrix_without_its_last_column_is_told(tmp_path):
    case = with_demand(tmp_path, "".join(line.rpartition(",")[0] + "\n" for line in MATRIX.splitlines()))
    assert any("no column for E" in note for note in case.notes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("origin,B,C,D,E\nA,1,2,3,4\nB,5,6,7\nC,8,9\nD,10\n", "do not line up"),
        (MATRIX.replace("C,,,,,12", "B,,,,,12"), "'B' appears twice"),
        (MATRIX.replace("A,,28.5", "**A**,,28.5"), "unknown station '**A**'"),
        ("from,to,2025,2030\nA,B,1,2\n", "'2025', '2030' could each hold the values"),
        ("from,to,tonnes per month\nA,B,1\n", "one day"),
        ("from,to,pallets\nA,B,1\n", "t or kg"),
        ("scenario,from,to,t\nlow,A,B,1\nhigh,A,B,2\n", "several scenarios"),
        (LONG.replace("28.5", "-28.5"), "negative"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(tmp_path, text, cause):
    assert cause in str(refusal(with_demand, tmp_path, text))


def test_reading_prints_nothing(tmp_path, capfd):
    assert len(with_demand(tmp_path, BOTH_WAYS).notes) == 3
    assert capfd.readouterr() == ("", "")
