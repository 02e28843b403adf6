"""Tables with the words and habits of other countries and other programs."""

import pytest

import hsrbilevel as hb
from hsrbilevel.cli.main import run
from hsrbilevel.formats.case_writer import write_case
from hsrbilevel.formats.station_lists import read_station_list
from hsrbilevel.tables.cells import Reading
from tests.io.four_towns import is_the_day, listed, read, square, towns
from tests.io.saved_files import saved

BACKWARDS = "Birch,Alder Cedar,Alder Dunmore,Birch"


@pytest.mark.parametrize(
    "text",
    [
        *(listed(header, ends=BACKWARDS) for header in ("Dokąd,Skąd,Masa", "Varış,Çıkış,Ağırlık", "POD,POL,tonnes")),
        listed("from,to,qty,UOM", "12000,KGM", "30,TNE", "8,TO"),
        listed("from,to,annual demand (t),daily demand (t)", "4380,12", "10950,30", "2920,8"),
        listed("from,to,tonnes") + "Total,,50\nAverage,,16.7\n",
    ],
)
def test_each_is_the_same_day(tmp_path, text):
    assert is_the_day(read(tmp_path, text))


@pytest.mark.parametrize("corner", ["von\\nach", "van/naar", "de \\ vers"])
def test_a_corner_that_starts_with_from_settles_a_full_matrix(tmp_path, corner):
    case = read(tmp_path, square(corner) + "Cedar,5,,0\n")
    assert (case.demand.sum(), case.demand_set_aside.sum()) == (50, 5)


def test_a_unit_that_is_not_known_is_not_taken_for_tonnes(tmp_path):
    text = listed("from,to,qty,UOM", "12,ZTR", "30,ZTR", "8,ZTR")
    with pytest.raises(hb.InputError, match="its unit is 'ZTR'"):
        read(tmp_path, text)
    assert is_the_day(read(tmp_path, text, unit="t"))
    assert is_the_day(read(tmp_path, listed("from,to,qty,UOM", "480,PCS", "1200,PCS", "320,PCS"), unit="25 kg"))


def test_a_name_may_give_the_span(tmp_path):
    path = saved(tmp_path / "annual_freight.csv", square(times=365))
    with pytest.raises(hb.InputError, match="--days 365"):
        towns().with_demand(path)
    assert is_the_day(towns().with_demand(path, days=365))
    assert is_the_day(towns().with_demand(saved(tmp_path / "weekly peak.csv", square())))


def test_partial_distances_are_lengths_and_zones_are_no_distances(tmp_path):
    path = saved(tmp_path / "line.csv", "Estación,Distancia parcial\nA,0\nB,100\nC,140\n")
    assert read_station_list(path, Reading()).stations.km.tolist() == [0, 100, 240]
    with pytest.raises(hb.InputError, match="'zone' holds no distances"):
        read_station_list(saved(path, "station,zone\nA,1\nB,2\nC,4\n"), Reading())


@pytest.mark.parametrize("command", [["robust"], ["batch", "--jobs", "1"]])
def test_scenarios_are_echoed_once(tmp_path, capsys, command):
    write_case(towns(), tmp_path / "case")
    days = saved(tmp_path / "days.csv", "scenario,from,to,tonnes\nlow,Alder,Birch,12\nhigh,Alder,Birch,30\n")
    assert run([*command, str(tmp_path / "case"), str(days), "--out", str(tmp_path / "out")]) == 0
    assert "".join(capsys.readouterr()).count("Taken from column 'tonnes', in t, for one day") == 1
