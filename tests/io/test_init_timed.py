"""`init --timed` assumes what a timed case needs, and says so."""

import json
from pathlib import Path

import numpy as np
import pytest

import hsrbilevel as hb
from hsrbilevel.cli.main import run
from hsrbilevel.formats.assumed_timing import made_timed
from hsrbilevel.formats.case_format import TIMING_KEYS
from tests.io.saved_files import TINY, saved
from tests.io.timed_files import NIGHT

EXAMPLES = Path(__file__).parents[2] / "examples"


def init(folder, *arguments):
    assert run(["init", *map(str, [folder / "new", *arguments])]) == 0
    return hb.load_case(folder / "new")


def line(folder, km):
    stations = saved(folder / "line.csv", f"station,km,siding\nX,0\nY,{km / 3},no\nZ,{km}\n")
    return "--stations", stations, "--demand", saved(folder / "demand.csv", "X,Z,300\nY,Z,50\n")


@pytest.mark.parametrize("km", [60, 600, 4000])
def test_trains_win_freight_of_every_product_on_a_line_of_any_length(tmp_path, km):
    case = init(tmp_path, "--timed", *line(tmp_path, km))
    result = hb.solve(case, effort=0.1, threads=1)
    assert case.timing.no_siding == ("Y",)
    assert (result.profit > 0, result.warnings) == (True, ())
    won = result.market["on_freight_trains_t"][result.market["origin"] == "X"]
    assert (won > 0).tolist() == [True] * 3


def test_every_assumed_figure_is_listed(tmp_path, capsys):
    case = init(tmp_path, "--timed", "--from", TINY, "--json")
    listed = " ".join(json.loads(capsys.readouterr().out)["assumptions"])
    assert [
        key for key in (*TIMING_KEYS, "products", "ready", "siding", "quota_pct", "way back") if key not in listed
    ] == []
    assert (case.quota_pct, case.arc_capacity_kg[0, 4], case.patterns) == (None, 10_000, hb.load_case(TINY).patterns)


def test_money_follows_the_tariffs_and_labels_become_clock_times():
    case, old = hb.load_case(TINY), hb.load_case(TINY).periods
    cents = case.replace(periods=hb.Periods(old.ids, ["am", "pm", "late"], old.levels, 2, old.tariff * 100, 8))
    usual, scaled = made_timed(case).timing.products, made_timed(cents).timing.products
    for term in ("value_of_time", "surcharge", "rival_price"):
        np.testing.assert_allclose(getattr(scaled, term), 100 * getattr(usual, term))
    assert made_timed(cents).periods.starts == ("06:00", "12:00", "18:00")


def test_a_timed_case_keeps_its_own_figures(tmp_path):
    night = hb.load_case(NIGHT)
    assert init(tmp_path, "--timed", "--from", NIGHT) == night
    timing = init(tmp_path / "other", "--from", NIGHT, *line(tmp_path, 600)).timing
    assert timing == night.timing.replace(timetable=(), no_siding=["Y"], ready=night.timing.ready[:4])


def test_the_example_feed_makes_the_example_line_timed(tmp_path):
    stations = EXAMPLES / "corridor" / "stations.csv"
    case = init(tmp_path, "--stations", stations, "--timetable", EXAMPLES / "feed", "--date", "2027-03-06")
    assert len(case.timing.timetable) == 2 * (13 + 7)
    assert not [line for line in case.assumptions if line.startswith("timetable")]
