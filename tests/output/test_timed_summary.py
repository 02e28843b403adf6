"""What the terminal says of timed cases and results."""

from dataclasses import replace

import pytest
from output_samples import DATA, Page, evaluated
from timed_samples import best_at_night, night, robust_at_night, with_a_blocked_train, without_trains

import hsrbilevel as hb
from hsrbilevel.cli.main import run
from hsrbilevel.cli.summary import summary
from hsrbilevel.report import write_report


def said(result):
    return " ".join(" ".join(summary(result)).split())


def test_each_train_has_its_times_stops_and_waits():
    text = said(best_at_night())
    assert "F1 3 3 12:50 17:11" in text and "A, B 13:26-13:36, C 14:30-15:16, D 15:49-15:59, E" in text
    assert "F2 6 1 20:49 24:12" in text and "A, (waits at C 22:19-22:27), E" in text


def test_the_trains_are_set_against_the_passenger_holds():
    assert "alone would earn 177,627.51 CNY. With 2 freight trains, the plan earns 213,907." in said(best_at_night())
    assert "the plan earns 100.00 CNY less" in said(replace(best_at_night(), revenue=76_100, profit_without_trains=200))
    assert "No freight train runs, and the passenger trains' holds alone earn 177,627.51" in said(without_trains())
    assert "holds alone earn nothing" in said(hb.evaluate(night(timetable=()), without_trains().plan.trains))


def test_each_products_tonnes_add_up_to_its_demand():
    rows = {line[:12].strip(): line[12:].split() for line in summary(best_at_night())}
    for product, share in {"same-day": 0.2, "next-morning": 0.4, "economy": 0.4, "All products": 1}.items():
        demand, _, *fates = rows[product]
        assert float(demand) == pytest.approx(367.5 * share)
        assert sum(map(float, fates)) == pytest.approx(367.5 * share, abs=0.25)
    assert rows["All products"][1:4] == ["58%", "162.6", "51.0"]


def test_a_blocked_train_is_named_and_the_others_keep_their_times():
    text = said(with_a_blocked_train())
    assert "Of the plan's 2 trains, 1 has no path" in text and "Train F2, pattern 1 in period 6, has no path" in text
    assert "F1 3 3 12:50 17:11 A, B" in text
    assert "nan" not in text and "Profit" not in text


def test_a_robust_plan_says_which_figures_are_means():
    text = said(robust_at_night())
    assert "Mean profit" in text and "those of the mean demand" in text and "In 2 scenarios" in text


def test_check_says_what_was_read(capsys):
    assert run(["check", str(DATA / "cases" / "tiny-night")]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "same-day 20% within 10 h next-morning 40% by 36:00" in text
    assert "ready at 06:00, 08:00, 11:30 and 20:00, but at times of its own at C." in text
    assert "38 passenger trains: 36 with room for freight, 66 t in all. The timetable has 6 more the other way" in text


@pytest.mark.parametrize(
    ("revenue", "in_terminal", "on_page"),
    [
        (1000, "18.50% of revenue above", "Gap, of revenue 18.5%"),
        (100, "CNY, 185.00 above", "Gap, CNY 185"),
        (0, "CNY, 185.00 above", "Gap, CNY 185"),
    ],
)
def test_a_gap_beyond_the_revenue_is_given_in_money(revenue, in_terminal, on_page, tmp_path):
    result = replace(evaluated(), revenue=revenue, cost=50, bound=revenue - 50 + 185)
    assert in_terminal in said(result)
    assert on_page in Page(write_report(result, tmp_path)).text
