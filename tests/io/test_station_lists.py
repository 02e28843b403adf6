"""The length of a line, however its list gives the distances."""

import pytest

from hsrbilevel.formats.new_case import new_case
from tests.io.four_towns import TOWNS, is_the_day, listed
from tests.io.saved_files import refusal, saved

POSTS, LENGTHS = [0, 120, 310, 510], [120, 190, 200]


def posts(header, figures=POSTS, form="{0},{1}"):
    return "\n".join([header, *(form.format(*row) for row in zip(TOWNS, figures, strict=True)), ""])


def sections(header, mark, figures=LENGTHS):
    return "\n".join([header, *(f"{a}{mark}{b},{km}" for a, b, km in zip(TOWNS, TOWNS[1:], figures, strict=False)), ""])


def line(folder, text, **options):
    return new_case(saved(folder / "line.csv", text), **options)


READ = {
    "dashes": sections("section,length_km", "-"),
    "arrows and times": sections("区间,时分,站间距/km", "->", ["31,120", "45,190", "50,200"]),
    "sections under km": sections("Strecke,km", " – "),
    "sections with no header": sections("", " → "),
    "sections and their total": sections("Tronçon,Longueur (km)", " - ") + "Ensemble,510\n",
    "a total with no name": sections("from,to,km", ",") + ",,510\n",
    "sections with posts": sections("from,to,cumulative km", ",", POSTS[1:]),
    "sections with both posts": sections("from,to,from_km,to_km", ",", ["0,120", "120,310", "310,510"]),
    "sections in metres": sections("from_stop,to_stop,length (m)", ",", [120_000, 190_000, 200_000]),
    "lengths that rise": posts("Station,Distance from previous station (km)", [0, *LENGTHS]),
    "Japanese lengths": posts("駅名,駅間キロ", ["-", *LENGTHS]),
    "lengths to the next": posts("Stop,km to next stop", [*LENGTHS, ""]),
    "lengths and posts": posts("Bahnhof,Abstand,Kumulierte km", ["0,0", "120,120", "190,310", "200,510"]),
    "a long header": posts("No,Station Names,Distance from start (km),Line", form="7,{0},{1},Blue"),
    "ids and heights": posts("stop_id,stop_name,elevation (m),Chainage", form="7,{0},55,{1}"),
    "an unknown word for stations": posts("Nr,Asema,km", form="7,{0},{1}"),
    "metres": posts("车站,里程(米)", [1000 * km for km in POSTS]),
    "metres in the title": posts("Distances in metres\nstation,distance", [1000 * km for km in POSTS]),
    "a column of units": posts("station,distance,unit", [f"{1000 * km},m" for km in POSTS]),
    "mileposts": posts("Station,Milepost", [round(km / 1.609344, 8) for km in POSTS]),
    "a total of posts": posts("station,km") + "Sum,510\n",
}


@pytest.mark.parametrize("form", READ)
def test_every_list_gives_the_true_length(tmp_path, form):
    stations = line(tmp_path, READ[form]).stations
    assert stations.names == TOWNS
    assert stations.km == pytest.approx(POSTS)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("station,km\nAL,0\nALL,120\nSum,310\nTotal Depot,430\nDU,510\n", "AL|ALL|Sum|Total Depot|DU"),
        ("station,section\nAL,\nNA,120\nDU,190\nALL,200\n", "AL|NA|DU|ALL"),
        ("station,km\nParis-Nord,0\nLille-Europe,225\n", "Paris-Nord|Lille-Europe"),
        ("section,km\nParis-Nord-Arras,178\nArras-Lille-Europe,47\n", "Paris-Nord|Arras|Lille-Europe"),
    ],
)
def test_names_that_look_like_totals_or_sections(tmp_path, text, names):
    assert "|".join(line(tmp_path, text).stations.names) == names


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (posts("id,name", [11, 25, 32, 47], "{1},{0}"), "'id' holds no distances"),
        (posts("", [1, 2, 3, 4], "{1},{0}"), "only number the stations"),
        (posts("Tunnus,Asema", [101, 205, 330, 412], "{1},{0}"), "only number the stations"),
        (posts("station,minutes"), "'minutes' holds no distances"),
        (posts("stop_name,stop_lat,stop_lon", form="{0},50.1,{1}"), "'station' and 'km'"),
        (posts("stop_name,shape_dist_traveled", [1000 * km for km in POSTS]), "--unit m"),
        (sections("section,km", "-").replace("Birch-", "Elm-"), "where the last one ended"),
        (sections("section,km", "-").replace("Cedar-", ""), "expected a section"),
    ],
)
def test_a_list_without_plain_distances_is_refused(tmp_path, text, cause):
    assert cause in str(refusal(line, tmp_path, text))


@pytest.mark.parametrize(("unit", "header"), [("m", "kg"), ("m,kg", "weight")])
def test_one_unit_option_serves_both_files(tmp_path, unit, header):
    demand = saved(tmp_path / "demand.csv", listed(f"from,to,{header}", 12000, 30000, 8000))
    case = line(tmp_path, posts("stop_name,shape_dist_traveled", [1000 * km for km in POSTS]), demand=demand, unit=unit)
    assert case.stations.km.tolist() == POSTS
    assert is_the_day(case)
