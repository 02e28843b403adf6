"""Timetables in tables, and the rules for any timetable."""

import io
import shutil

import pandas as pd
import pytest

import hsrbilevel as hb
from tests.io.saved_files import TINY, places, refusal, saved, saved_xlsx
from tests.io.timed_files import NIGHT, trains_of

CASE = hb.load_case(NIGHT)
HEADER = "train,station,arrival,departure\n"
TWO = {"101": "A 08:00 C 09:10-09:12 E 10:40", "102": "E 23:00 C 24:28-24:30 A 25:40"}
LONG = HEADER + "101,A,,08:00\n101,C,09:10,09:12\n101,E,10:40,\n102,E,,23:00\n102,C,00:28,00:30\n102,A,01:40,\n"
FORMS = {
    "long": LONG,
    "semicolons under a title": "Summer timetable\n\n" + LONG.replace(",", ";") + "\nNote: made up\n",
    "Chinese, out of order, with other stations": "车次,站序,站名,到站时间,出发时间\n101,4,E,10:40,----\n"
    "102,1,E,----,23:00\n"
    "101,1,A,----,08:00\n101,3,Z,09:50,09:52\n101,2,C,09:10,09:12\n102,10,A,01:40,终点站\n102,2,C,00:28,00:30\n",
    "other headers, with each name once": "Train type,Train No.,Stop,Departs,Arrives\n"
    "X,101,A,8:00:59 AM\nX,,C,9:12,9:10\n"
    "X,,E,,1040\nX,102,E,11:00 PM\nX,,C,00:30+1,00:28+1\nX,,A,,2025-03-02 01:40:00\n",
    "a row for each event": "Zug,Bahnhof,Zeit\n101,A,08:00\n101,C,09:10\n101,C,09:12\n101,E,10:40\n"
    "102,E,23:00\n102,C,00:28\n102,C,00:30\n102,A,01:40\n",
    "printed, with two times in a cell": "Station,km,101,102\nA,0,08:00,01:40\nB,120,|,…\n"
    "C,300,09:10/09:12,00:28 00:30\n"
    "Z,350,09:30,\nE,650,10:40,23:00\n",
    "printed, with two rows for a station": "Timetable\nTrain,,101,102\nType,,X,Y\n"
    "A,dep,08:00,01:40\nC,arr,09:10,00:30\n"
    ",dep,09:12,00:28\nE,arr,10:40,23:00\n",
    "printed, with marks in the names": ",101,102\nA dep,08:00,01:40\nC arr,09:10,00:28\n"
    "C dep,09:12,00:30\nE arr,10:40,23:00\n",
    "printed, with two columns for a train": "车次,101,,102,\n站名,到,发,到,发\nA,,08:00,01:40,\n"
    "C,09:10,09:12,00:28,00:30\n"
    "E,10:40,,,23:00\n",
    "printed, with a page each way": "Station,101\nA,08:00\nC,09:10-09:12\nE,10:40\n\nWestbound\nStation,102\nE,23:00\n"
    "C,00:28-00:30\nA,01:40\n",
    "printed, with stations across": "train,A,C arr,C dep,E\n101,08:00,09:10,09:12,10:40\n"
    "102,01:40,00:28,00:30,23:00\n",
}


def read(folder, text, encoding="utf-8", **options):
    return CASE.with_timetable(saved(folder / "times.csv", text, encoding), **options)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_trains(tmp_path, form):
    assert trains_of(read(tmp_path, FORMS[form], "gbk" if "Chinese" in form else "utf-8")) == TWO


def test_a_spreadsheets_time_cells(tmp_path):
    rows = [
        ["train", "station", "arrival", "departure"],
        [101, "A", "", (8 / 24, "h:mm")],
        [101, "C", 550 / 1440, 552 / 1440],
    ]
    rows += [[101, "E", (1540 / 1440, "[h]:mm")]]
    case = CASE.with_timetable(saved_xlsx(tmp_path / "times.xlsx", {"notes": [["x"]], "summer": rows}))
    assert trains_of(case) == {"101": "A 08:00 C 09:10-09:12 E 25:40"}


def test_a_frame():
    assert trains_of(CASE.with_timetable(pd.read_csv(io.StringIO(LONG)))) == TWO


@pytest.mark.parametrize(
    ("rows", "expected", "words"),
    [
        ("1,A,,08:00\n1,B\n1,C,09:01,", {"1": "A 08:00 B 08:24 C 09:01"}, "1 train with calls that have no time"),
        (
            "1,A,,08:00\n1,C,09:00,09:20\n1,B,10:00,",
            {"1": "A 08:00 C 09:00-09:20", "1 (2)": "C 09:00-09:20 B 10:00"},
            "2 trains split",
        ),
        (
            "1,A,,08:00\n1,B,08:30,\n1,A,,14:00\n1,B,14:30,",
            {"1": "A 08:00 B 08:30", "1 (2)": "A 14:00 B 14:30"},
            "2 towards E and 0 towards A",
        ),
        (
            "part,B,,08:32\npart,C,09:10,\nwhole,A,,08:00\nwhole,B,08:30,08:32\nwhole,C,09:10,\n"
            "twin,A,,08:00\ntwin,B,08:30,08:32\ntwin,C,09:10,\nfast,A,,08:00\nfast,C,09:10,",
            {"whole": "A 08:00 B 08:30-08:32 C 09:10", "fast": "A 08:00 C 09:10"},
            "Dropped 2 trains whose legs all belong to another",
        ),
        (
            "1,Z,,23:00\n1,A,,00:30\n1,B,01:00,\n2,Z,,08:00\n2,B,09:00,",
            {"1": "A 00:30 B 01:00"},
            "Dropped 1 train without",
        ),
        (
            "1,A,,08:00\n1,B,08:30,\n1,C Parkway,09:00,",
            {"1": "A 08:00 B 08:30"},
            "at C. The nearest names are 'C Parkway'",
        ),
    ],
    ids=["no times", "turning back", "one name twice", "repeats", "off the line", "part of a name"],
)
def test_the_rules_and_their_notes(tmp_path, rows, expected, words):
    case = read(tmp_path, HEADER + rows)
    assert trains_of(case) == expected
    assert words in " ".join(case.notes)


def test_slow_trains_are_named(tmp_path):
    assert "They are local;" in read(tmp_path, LONG + "local,A,,08:00\nlocal,B,10:00,").notes[-1]
    assert "warning" not in " ".join(read(tmp_path, LONG).notes)


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        (LONG.replace("09:12", "09:02"), ("3", "departure"), "the train 101 run backwards"),
        (LONG.replace("09:12", "9.12"), ("3", "departure"), "expected a time"),
        ("station,1,2\nA,08:00,09:00\nB,08:30,soon\nC,09:00,10:00\n", ("3", "C"), "found 'soon'"),
        (HEADER + "1,Alder,,08:00\n1,Birch,08:30,\n", (None, None), "no train calls at two"),
        (LONG.replace(HEADER, "nr,where,in,out\n"), ("6", "B"), "head its columns train, station"),
        (HEADER, (None, None), "no train calls at two"),
        ("origin,destination,tonnes\nA,B,5\n", (None, None), "found no timetable"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, place, words):
    path = saved(tmp_path / "times.csv", text)
    error = refusal(CASE.with_timetable, path)
    assert (error.faults[0].source, error.faults[0].row, error.faults[0].column) == (str(path), *place)
    assert words in str(error)


def test_options_that_cannot_apply_are_refused(tmp_path):
    path = saved(tmp_path / "times.csv", LONG)
    assert "is not a GTFS" in str(refusal(CASE.with_timetable, path, "2025-01-01"))
    assert "--timed" in str(refusal(hb.load_case, TINY, timetable=path))
    assert "--timetable" in str(refusal(hb.load_case, NIGHT, date="2025-01-01"))


def test_a_cases_own_table_may_take_any_form_and_is_not_read_if_replaced(tmp_path):
    folder = shutil.copytree(NIGHT, tmp_path / "night")
    saved(folder / "timetable.csv", FORMS["printed, with a page each way"])
    assert trains_of(hb.load_case(folder)) == TWO
    saved(folder / "timetable.csv", "rubbish")
    assert places(refusal(hb.load_case, folder)) == [("timetable.csv", None, None)]
    assert trains_of(hb.load_case(folder, timetable=saved(tmp_path / "times.csv", LONG), reverse=True)) == TWO


@pytest.mark.parametrize(
    "header",
    ["train,from,departure,to,arrival", "车次,出发站,出发时间,到达站,到达时间", "Zug,von,Abfahrt,nach,Ankunft"],
)
def test_a_row_for_each_leg(tmp_path, header):
    legs = "\n101,A,08:00,C,09:10\n101,C,09:12,E,10:40\n102,E,23:00,C,00:28\n102,C,00:30,A,01:40\n"
    assert trains_of(read(tmp_path, header + legs)) == TWO


def test_short_headers_and_times_without_a_colon(tmp_path):
    calls = "Zug,Bahnhof,an,ab\n101,A,,800\n101,C,910,912\n101,E,1040,\n102,E,,2300\n102,C,028,030\n102,A,140,\n"
    assert trains_of(read(tmp_path, calls)) == TWO


def test_a_list_of_legs_is_not_taken_for_one_printed_train(tmp_path):
    (tmp_path / "legs.csv").write_text("train,from,to,departure\n1,A,C,08:00\n2,A,C,09:00\n3,C,E,09:30\n")
    with pytest.raises(hb.InputError, match="one leg of a train"):
        CASE.with_timetable(tmp_path / "legs.csv")
