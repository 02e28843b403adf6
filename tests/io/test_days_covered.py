"""Tables of more than a day: their mean day, or a scenario for each date."""

import json

import pytest

import hsrbilevel as hb
from hsrbilevel.cli.main import run
from hsrbilevel.formats.case_writer import write_case
from hsrbilevel.formats.scenario_files import read_scenarios
from tests.io.four_towns import is_the_day, listed, read, square, towns
from tests.io.saved_files import refusal, saved


def dated(header, *labels, days_each=(1, 1, 1)):
    """The day's freight on average: a half, one and one and a half times as much."""
    return f"{header},from,to,t\n" + "".join(
        listed("", *(q * share * days for q in (12, 30, 8)), form=label + ",{0},{1}")[1:]
        for label, share, days in zip(labels, (0.5, 1, 1.5), days_each, strict=True)
    )


THREE_DAYS = {
    "ISO": dated("date", "2025-03-03", "2025-03-04", "2025-03-05"),
    "time stamps": dated("accepted", "2025-03-03T08:15:00Z", "2025-03-04 23:59:59.5", "2025-03-05T00:00+08:00"),
    "American": dated("Ship Date", "2/28/25 8:15 AM", "3/1/25 11:00 PM", "3/2/25"),
    "German": dated("Versandtag", "30.03.2025", "31.03.2025", "01.04.2025"),
    "Chinese": dated("制票时间", "2025年3月3日", "2025年3月4日 8时15分", "2025年3月5日"),
    "no year": dated("x", "3月3日", "3月4日", "3月5日"),
    "month names": dated("when", "3 Mar 2025", '"March 4, 2025"', "05-Mar-25"),
    "digits": dated("dt", "20250303", "20250304", "20250305"),
    "a spreadsheet's serial numbers": dated("Date", "45719.25", "45720", "45721.5"),
    "seconds": dated("timestamp", "1740990000", "1741076400", "1741162800"),
    "weekdays": dated("x", "Mon", "Tue", "Wed"),
    "Chinese weekdays": dated("星期", "周一", "周二", "周三"),
    "numbered days": dated("day", "1", "2", "3"),
    "in three columns": dated("Year,Month,Day", "2025,2,28", "2025,3,1", "2025,3,2"),
    "two dates in a row": dated("delivered,sent", *(f"2025-03-09,2025-03-0{day}" for day in "345")),
    "a monthly report of days": "Monthly report (t)\n" + dated("date", "2025-03-03", "2025-03-04", "2025-03-05"),
    "a column for each date": listed("from,to,2025-03-03,2025-03-04,2025-03-05", "6,12,18", "15,30,45", "24,,"),
    "weekdays and their total": listed("from,to,Mon,Tue,Wed,Total", "6,12,18,36", "15,30,45,90", "4,8,12,24"),
    "with each pair's total": dated("date", "2025-03-03", "2025-03-04", "2025-03-05")
    + listed("", 36, 90, 24, form="Total,{0},{1}"),
    "with a total in Finnish": dated("date", "2025-03-03", "2025-03-04", "2025-03-05") + "Kaikki,,,150\n",
}


@pytest.mark.parametrize("form", THREE_DAYS)
def test_several_dates_give_the_mean_day_or_a_scenario_each(tmp_path, form):
    case = read(tmp_path, THREE_DAYS[form])
    assert is_the_day(case)
    assert "the mean of 3 days" in case.notes[0]
    days = [each.demand[0, 1] for each in read_scenarios(towns(), tmp_path / "demand.csv")]
    assert days == [6, 12, 18]


@pytest.mark.parametrize(
    "text",
    [
        listed("from,to,tonnes per year", 4380, 10950, 2920),
        listed("von,nach,Menge (t/a)", 4380, 10950, 2920),
        listed("发站,到站,年运量", 4380, 10950, 2920),
        listed("from,to,weekly_kg", 84000, 210000, 56000),
        "Annual freight (tonnes)\n" + square(times=365),
        listed("month,from,to,t", 336, 840, 224, form="2025-02,{0},{1}"),
        listed("from,to,Jan,Feb", "372,336", "930,840", "248,224"),
        listed("Jahr,Monat,von,nach,t", 348, 870, 232, form="2024,2,{0},{1}"),
        dated("week", "2025-W10", "2025-W11", "2025-W12", days_each=(7, 7, 7)),
        dated("Month", "2025-01-01", "2025-03-01", "2025-05-01", days_each=(31, 31, 31)),
        listed("year,from,to,tonnes per day", form="2030,{0},{1}"),
        listed("date,from,to,t", form="2025-03-03,{0},{1}"),
        "Base year demand may change\n" + square(),
        "Freight on Tuesday of week 10\n" + square(),
        "Annual average daily freight\n" + square(),
        "Forecast for 2030\nPrinted on 3 March 2025\n" + square() + "Source: annual freight survey\n",
        "2025年3月3日货运量\n" + square(),
    ],
)
def test_a_span_that_is_plain_gives_the_mean_day(tmp_path, text):
    assert is_the_day(read(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "evidence"),
    [
        ("Annual freight 2024\n" + square(times=30), "Annual"),
        ("Monatsmengen\n" + square(times=30), "Monatsmengen"),
        ("2024年货运量\n" + square(times=30), "2024年"),
        ("2025年3月 各站发送量\n" + square(times=30), "3月"),
        ('"Freight, April 2025"\n' + square(times=30), "April"),
        ("Period: 2025-04-01 to 2025-04-30\n" + square(times=30), "2025-04-30"),
        ("Totals for the year 2024\n" + square(times=30), "the year 2024"),
        ("Freight Q1 2025\n" + square(times=30), "Q1"),
        (listed("from,to,days,t", "30,360", "30,900", "30,240"), "30 days"),
        (listed("from,to,t,due date", "360,2025-03-04", "900,2025-03-05", "240,2025-03-05"), "due date"),
        ("Last 30 days\n" + square(times=30), "30 days"),
        (square(times=30) + "Note: figures are monthly totals\n", "monthly"),
        (listed("from,to,t/month", 360, 900, 240), "t/month"),
        (listed("from,to,April", 360, 900, 240), "April"),
        (listed("TIME_PERIOD,from,to,t", 360, 900, 240, form="2024,{0},{1}"), "TIME_PERIOD"),
        (listed("start date,end date,from,to,t", 360, 900, 240, form="2025-04-01,2025-04-30,{0},{1}"), "2025-04-30"),
        (dated("date", "2025-01-01", "2025-02-01", "2025-03-01", days_each=(10, 10, 10)), "a month apart"),
    ],
)
def test_a_span_in_doubt_is_refused_until_days_settles_it(tmp_path, text, evidence):
    message = str(refusal(read, tmp_path, text))
    assert evidence in message
    assert "--days" in message
    assert is_the_day(read(tmp_path, text, days=30))


def test_days_without_rows_are_told(tmp_path):
    case = read(tmp_path, dated("date", "2025-03-03", "2025-03-04", "2025-03-07"))
    assert "--days 5 counts all" in case.notes[-1]


def test_dates_come_in_order_however_they_are_spelt_and_mixed(tmp_path):
    rows = "02/04/2025,1,2,1\n31/03/2025,1,2,2\n2025-04-02,1,3,4\n1/4/2025,1,2,8\n31/3/2025 09:00,1,2,16\n"
    scenarios = read_scenarios(towns(), saved(tmp_path / "days.csv", "date,from,to,t\n" + rows))
    assert [(each.name, each.demand.sum()) for each in scenarios] == [
        ("31/03/2025", 18),
        ("1/4/2025", 8),
        ("02/04/2025", 5),
    ]


def test_a_scenario_with_dates_is_its_own_mean_day(tmp_path):
    rows = "low,2025-03-03,1,2,4\nhigh,2025-03-03,1,2,10\nhigh,2025-03-04,1,2,20\n"
    scenarios = read_scenarios(towns(), saved(tmp_path / "s.csv", "scenario,date,from,to,t\n" + rows))
    assert [each.demand.sum() for each in scenarios] == [4, 15]


def test_dates_as_headings_inside_a_list_are_not_summed_unseen(tmp_path):
    assert "row 5" in str(refusal(read, tmp_path, listed("from,to,t") + listed("Tuesday")))


def test_the_options_reach_batch_and_robust_and_spare_the_case(tmp_path, capsys):
    write_case(towns().with_demand({("1", "4"): 5}), tmp_path / "case")
    text = "scenario,from,to,a,b\nlow,1,4,1,20000\nhigh,1,4,2,60000\n"
    arguments = [tmp_path / "case", saved(tmp_path / "s.csv", text), "--column", "b", "--unit", "kg", "--days", 2]
    assert run(["robust", *map(str, arguments), "--json", "--c", "shared-hold", "--d", "point"]) == 0
    assert json.loads(capsys.readouterr().out)["revenue"] == pytest.approx(3 * 480 * (10 + 30) / 2)
    assert run(["batch", *map(str, arguments), "--jobs", "1", "--out", str(tmp_path / "out")]) == 0
    assert hb.load_case(tmp_path / "out" / "case").demand.sum() == 5
    results = hb.solve_many(towns(), tmp_path / "s.csv", column="b", unit="kg", days=2)
    assert [result.case.demand.sum() for _, result in results] == [10, 30]


@pytest.mark.parametrize("days", [0, -1, float("nan"), "week"])
def test_days_must_be_positive(days):
    assert "days must be a number" in str(refusal(hb.load_case, days=days))
