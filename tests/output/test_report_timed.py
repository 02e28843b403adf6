"""The figures and the page of timed results."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pytest
from output_samples import DATA, Page, case_named
from timed_samples import best_at_night, night, passenger_train, robust_at_night, with_a_blocked_train, without_trains

import hsrbilevel as hb
from hsrbilevel.cli.main import run
from hsrbilevel.report import figures, write_report
from hsrbilevel.report.diagram import time_distance_diagram
from hsrbilevel.report.exhibits import exhibits
from hsrbilevel.report.lettering import TEXT_SIZE
from hsrbilevel.report.marks import Dots, Lines, Text
from hsrbilevel.report.timed_tables import freight_runs


def drawn(result, name, pairs=None):
    return next(each.drawing for each in exhibits(result, pairs) if each.name == name)


def paths(panel, train):
    lines = [mark for mark in panel.marks if isinstance(mark, Lines) and mark.names]
    return [path.tolist() for mark in lines for path, name in zip(mark.paths, mark.names, strict=True) if name == train]


def texts(panel):
    return [mark for mark in panel.marks if isinstance(mark, Text)]


def test_a_timed_result_has_no_figure_by_service():
    assert list(figures(best_at_night())) == [
        *("diagram", "loads", "market_by_product", "market_by_pair", "pair_markets", "trains_by_period"),
        *("stops_by_station", "stops_by_period", "flows_by_pair", "freight_by_section", "convergence"),
    ]


def test_the_diagram_follows_a_train_past_midnight_and_tells_waits_from_stops():
    (panel,) = drawn(best_at_night(), "diagram").panels
    km = night().stations.km
    (path,) = paths(panel, "F2")
    assert (path[0], path[-1]) == ([20 * 60 + 49, km[0]], [24 * 60 + 12, km[4]])
    assert panel.x.start < path[0][0] < path[-1][0] < panel.x.end
    dots = [(x, y, mark.square) for mark in panel.marks if isinstance(mark, Dots) for x, y in np.transpose(mark[:2])]
    assert [(x, y) for x, y, is_wait in dots if is_wait] == [(22 * 60 + 23, km[2])]
    assert len(dots) == 5 + 2 + 1


def test_the_diagram_has_the_passenger_trains_of_its_own_direction_at_their_hour_of_the_day():
    (panel,) = drawn(without_trains(), "diagram").panels
    assert paths(panel, "N2") == []
    assert [path[0][0] for path in paths(panel, "N11")] == [31 * 60 + 31 - 24 * 60]


def test_on_a_line_that_never_rests_a_train_leaves_one_edge_and_enters_the_other():
    trains = tuple(passenger_train(f"P{hour}", 60 * hour + 30, 60 * hour + 150) for hour in range(24))
    (panel,) = time_distance_diagram(night(timetable=trains), []).drawing.panels
    assert (panel.x.start, panel.x.end) == (0, 1440)
    assert [path[0][0] for path in paths(panel, "P23")] == [-30, 1410]


def test_a_crowded_day_is_cut_into_strips_that_show_every_train():
    trains = tuple(passenger_train(f"P{at}", at * 7 % 1440, at * 7 % 1440 + 90) for at in range(2000))
    panels = time_distance_diagram(night(timetable=trains), []).drawing.panels
    assert len(panels) > 1 and panels[-1].x.end - panels[0].x.start == 1440
    assert all(above.x.end == below.x.start for above, below in itertools.pairwise(panels))
    names = {name for panel in panels for mark in panel.marks if isinstance(mark, Lines) for name in mark.names}
    assert len(names) == 2000


def test_the_names_of_close_stations_and_trains_stay_apart():
    case = night(timetable=())
    case = case.replace(stations=hb.Stations(case.stations.names, [0, 1, 2, 649, 650], case.stations.classes, 99))
    result = hb.evaluate(case, [[3, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]])
    (panel,) = time_distance_diagram(case, freight_runs(result)).drawing.panels
    heights = [name.y for name in panel.names]
    assert np.diff([-TEXT_SIZE, *heights, panel.height + TEXT_SIZE]).min() >= TEXT_SIZE - 1e-9
    above = [text.x * panel.width / (panel.x.end - panel.x.start) for text in texts(panel) if text.y < 0]
    assert len(above) == 3 and np.diff(above).min() > 9


def test_two_trains_of_one_service_have_a_load_each():
    result = hb.evaluate(night(), [[0, 0, 0, 0], [2, 0, 0, 0], [0, 0, 0, 0]])
    (panel,) = drawn(result, "loads").panels
    tonnes = [result.flows["tonnes"][result.flows["train"] == train].sum() for train in ("F1", "F2")]
    assert [float(text.text) for text in texts(panel)] == pytest.approx(tonnes, abs=0.05)


def test_a_pairs_market_share_is_what_the_trains_carry_of_it():
    result = best_at_night()
    carried = result.flows["tonnes"][(result.flows["origin"] == "A") & (result.flows["destination"] == "E")].sum()
    cells = {(text.x, text.y): text.text for text in texts(drawn(result, "market_by_pair").panels[0])}
    assert cells[3, 0] == f"{carried / 160:.0%}"
    assert len(cells) == np.count_nonzero(result.case.demand)
    assert texts(drawn(result, "pair_markets", [("a", "e")]).panels[0])[-1].text == f"{carried / 160:.0%} of 160 t"


@pytest.mark.parametrize(
    ("make", "phrases"),
    [
        (best_at_night, ["alone would earn 177,628 CNY", "Market share 58.1%", "C (waits) 22:19 22:27", "E 24:12"]),
        (without_trains, ["It runs no freight trains", "holds alone earn 177,628 CNY", "Market share by pair"]),
        (with_a_blocked_train, ["Of the plan's 2 trains, 1 has no path", "Train F2, pattern 1", "B 13:26 13:36 C"]),
        (robust_at_night, ["as the mean of 2 scenarios", "those of the mean demand"]),
    ],
)
def test_each_kind_of_timed_result_says_what_it_is(make, phrases, tmp_path):
    page = Page(write_report(make(), tmp_path))
    assert [phrase for phrase in phrases if phrase not in page.text] == []
    assert "diagram" in page.drawn and "All demand is carried" not in page.text
    assert not re.search(r"\b(nan|None|inf)\b", page.path.read_text(encoding="utf-8"))


def test_a_saved_result_gives_the_same_page(tmp_path):
    page = write_report(best_at_night(), tmp_path / "page")
    best_at_night().save(tmp_path / "saved")
    assert run(["report", str(tmp_path / "saved"), "--quiet"]) == 0
    assert (tmp_path / "saved" / "report.html").read_bytes() == page.read_bytes()


def test_names_of_trains_and_products_stay_text(tmp_path):
    products = case_named("tiny-night").timing.products
    columns = {name: value for name, value in vars(products).items() if name != "names"}
    case = night(
        timetable=(passenger_train("</title><script>\u202e", 600, 700),),
        products=type(products)(["<img src=x>", "&amp;", "次日达\x07"], **columns),
    )
    page = Page(write_report(hb.evaluate(case, best_at_night().plan.trains), tmp_path))
    assert not {tag for tag, _ in page.elements} & {"script", "img"}
    assert {"</title><script>", "<img src=x>", "&amp;", "次日达"} <= set(page.texts)
    assert {"<img src=x>", "&amp;", "次日达"} <= set(page.drawn["market_by_product"])


def test_a_case_without_any_train_or_demand_still_has_a_page(tmp_path):
    case = night(timetable=())
    result = hb.evaluate(case.with_demand(case.demand * 0), without_trains().plan.trains)
    assert "alone earn nothing" in Page(write_report(result, tmp_path)).text
    assert list(figures(replace(result, plan=None))) == ["convergence"]


def test_a_timed_batch_has_a_report(tmp_path):
    options = ["--scale", "0.01,1", "--effort", "0.01", "--jobs", "1", "--out", str(tmp_path), "--quiet"]
    assert run(["batch", str(DATA / "cases" / "tiny-timed"), *options]) == 0
    assert run(["report", str(tmp_path)]) == 0
    page = Page(tmp_path / "report.html")
    assert list(page.drawn) == ["profit", "trains", "service_choice"]
    assert "Plans for 2 of 2 scenarios run 0 to " in page.text
