"""What the figures show, read back from matplotlib's objects."""

import io
import itertools
from functools import cache

import numpy as np
import pytest
from matplotlib.colors import to_hex
from output_samples import case_named, evaluated, solved, with_own_patterns, without_flows, without_plan

import hsrbilevel as hb
from hsrbilevel.report import figures
from hsrbilevel.report.flow_figures import telling_pairs
from hsrbilevel.report.lettering import fitted, text_width
from hsrbilevel.report.marks import AMBER, RED
from hsrbilevel.report.services import Services
from hsrbilevel.report.shading import scale_of_amounts


@cache
def paper_figures():
    return figures(evaluated("beijing-xian"), pairs=[("beijing west", "Xi'an North")])


def bars(figure):
    return {round(bar.get_center()[0]): bar for bar in figure.axes[0].patches}


def cell_texts(figure):
    axes = figure.axes[0]
    return {text.get_position(): text.get_text() for text in axes.texts if text.get_transform() is axes.transData}


def shades(figure):
    return [to_hex(colour) for cells in figure.axes[0].collections for colour in cells.get_facecolors()]


def dots(axes):
    """The heights of those that do not carry the pair, those that do, and, under a hard rule, those that are full."""
    return [np.asarray(line.get_ydata()) for line in axes.lines if line.get_marker() == "o"]


def test_a_solved_result_has_every_figure():
    assert list(figures(solved())) == [
        *("plan", "plan_grid", "trains_by_period", "stops_by_station", "stops_by_period", "quota_use", "loads"),
        *("flows_by_pair", "flows_by_service", "pair_flows", "impedance", "search", "convergence"),
    ]


def test_without_a_plan_the_demand_is_drawn():
    drawn = figures(without_plan())
    assert list(drawn) == ["flows_by_pair", "freight_by_section"]
    leaving_the_first_station = 50 * (28.7 + 70 + 28.7 + 160)
    assert drawn["freight_by_section"].axes[0].patches[0].get_height() == pytest.approx(
        leaving_the_first_station, rel=1e-3
    )


def test_the_stop_diagram_has_a_dot_for_each_stop():
    (axes,) = figures(evaluated())["plan"].axes
    stops = {tuple(point) for line in axes.lines for point in line.get_xydata().tolist()}
    assert stops == {(0, 0), (2, 0), (4, 0), (0, 1), (1, 1), (2, 1), (3, 1), (4, 1)}
    assert {"08:00 · pattern 2", "11:00 · pattern 3", "2 trains"} <= {text.get_text() for text in axes.texts}


def test_a_plans_own_patterns_are_drawn():
    result = with_own_patterns()
    (axes,) = figures(result)["plan"].axes
    assert sum(len(line.get_xdata()) for line in axes.lines) == 23 + 12


def test_trains_and_stops_stand_against_their_limits():
    trains = bars(paper_figures()["trains_by_period"])
    assert {at + 1: bar.get_height() for at, bar in trains.items()} == {2: 4, 3: 4, 6: 4, 7: 5, 11: 4, 12: 4}
    assert sorted(at + 1 for at, bar in trains.items() if to_hex(bar.get_facecolor()) == AMBER) == [2, 3, 7, 11, 12]
    stops = bars(paper_figures()["stops_by_station"])
    assert [stops[at].get_height() for at in range(10)] == [25, 25, 6, 10, 25, 25, 8, 11, 25, 25]
    assert sum(map(int, cell_texts(paper_figures()["plan_grid"]).values())) == 25
    assert sum(map(int, cell_texts(paper_figures()["stops_by_period"]).values())) == 6 + 10 + 8 + 11


def test_a_broken_limit_is_red():
    drawn = figures(hb.evaluate(case_named("tiny"), [[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 1, 0]]))
    assert shades(drawn["loads"]) == [RED] * 4
    assert cell_texts(drawn["loads"])[0.5, 0] == "287"


def test_a_plan_that_cannot_carry_the_freight_shows_the_pairs_left_out():
    drawn = figures(without_flows())
    assert "loads" not in drawn
    assert cell_texts(drawn["quota_use"])[0, 0] == "∞"


def test_the_flows_add_up_to_the_demand():
    for name in ("flows_by_pair", "flows_by_service"):
        assert sum(map(float, cell_texts(paper_figures()[name]).values())) == pytest.approx(600, abs=1)
    assert sum(bar.get_height() for bar in bars(paper_figures()["pair_flows"]).values()) == pytest.approx(61.2)


def test_the_impedances_show_wardrops_principle():
    unused, carrying = dots(paper_figures()["impedance"].axes[0])
    assert len(carrying) + len(unused) == 9
    assert carrying == pytest.approx(carrying[0], rel=1e-6)
    assert unused.min() >= carrying[0] * (1 - 1e-6)


@pytest.mark.parametrize("capacity", ["train-quota", "shared-hold"])
def test_under_a_hard_rule_only_a_full_service_has_less_impedance(capacity):
    drawn = figures(evaluated("tiny", capacity), pairs=[("A", "E")])
    _, carrying, full = dots(drawn["impedance"].axes[0])
    assert full.max() < carrying.min()
    assert RED not in shades(drawn["loads"])
    assert ("quota_use" in drawn) == (capacity == "train-quota")


@pytest.mark.parametrize(
    ("pair", "message"), [(("A", "Q"), "unknown station 'Q'"), (("E", "A"), "has no freight"), ("AE", "expected")]
)
def test_a_pair_that_cannot_be_drawn_is_refused(pair, message):
    with pytest.raises(hb.InputError, match=message):
        figures(evaluated(), pairs=[pair])


def test_forty_names_stay_apart_and_inside_the_figure():
    case = case_named("beijing-guangzhou")
    names = [f"Wuhan Donghu South {number}" for number in range(40)]
    case = case.replace(stations=hb.Stations(names, case.stations.km, case.stations.classes, case.stations.max_stops))
    trains = np.zeros(case.shape, dtype=int)
    trains[0, 0] = 1
    result = hb.evaluate(case, trains)
    figure = figures(result)["plan"]
    figure.savefig(io.BytesIO(), format="png")
    boxes = [text.get_window_extent() for text in figure.axes[0].texts if text.get_text() in names]
    assert len(boxes) == 40
    assert not any(left.overlaps(right) for left, right in itertools.pairwise(boxes))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_a_long_name_keeps_both_its_ends():
    label = fitted("Beijing " + "very " * 100 + "West", 100)
    assert label.startswith("Beijing") and label.endswith("West") and text_width(label) <= 100


@pytest.mark.parametrize("largest", [1e-7, 0.3, 1, 7, 10, 61.2, 3e9])
def test_the_shades_cover_every_value(largest):
    for values in (np.linspace(0.01, 1, 50) * largest, np.geomspace(1e-30, 1, 50) * largest):
        scale = scale_of_amounts(values, " t")
        assert len(set(scale.colours)) == len(set(scale.labels)) == len(scale.tops) > 1
        assert scale.tops[-1] >= largest * (1 - 1e-12)


def test_a_pair_with_next_to_no_freight_is_not_chosen_for_being_widely_served():
    case = case_named("tiny").with_demand({("A", "E"): 0.1, ("A", "C"): 50, ("B", "D"): 20})
    result = hb.evaluate(case, [[1, 1, 1, 0], [0, 0, 0, 0], [0, 0, 0, 0]])
    assert telling_pairs(Services(result, result.plan)) == [(0, 2), (1, 3)]
