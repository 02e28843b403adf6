"""GTFS feeds, with the quirks of published ones. 2025-03-03 is a Monday."""

import random
from contextlib import suppress
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

import hsrbilevel as hb
from hsrbilevel.cli.main import run
from tests.io.saved_files import refusal, saved
from tests.io.timed_files import NIGHT, trains_of

CASE = hb.load_case(NIGHT)
TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"
FEED = {
    "stops": "stop_id,stop_code,stop_name,parent_station\na1,,Platform 1,a\na,,A,\ns2,C,Middle,\n"
    "E,,The end,\nz,,A Parkway,\n",
    "routes": "route_id,route_short_name,route_long_name,route_type\nr,Fast,,2\nn,,Night train,105\nb,Bus,,3\n",
    "trips": "route_id,service_id,trip_id,trip_short_name\nr,week,day,101\nn,friday,night,\nb,week,bus,\n",
    "stop_times": TIMES + "day,10:40:00,10:40:00,E,10\nday,7:30:00,7:30:00,z,1\nday,8:00:59,8:00:59,a1,2\n"
    "night,23:00:00,23:00:00,E,0\nday,09:10:00,09:12:00,s2,9\nnight,25:40:00,25:40:00,a1,1\n"
    "bus,06:00:00,06:00:00,a1,1\nbus,16:00:00,16:00:00,E,2\n",
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "week,1,1,1,1,1,0,0,20250303,20250331\nfriday,0,0,0,0,1,0,0,20250301,20250330\n",
    "calendar_dates": "service_id,date,exception_type\nfriday,20250307,2\nfriday,20250309,1\n",
}
DAY, NIGHT_TRAIN = {"101": "A 08:00 C 09:10-09:12 E 10:40"}, {"night": "E 23:00 A 25:40"}


def zipped(folder, inside=("",), change=str, encoding="utf-8", **files):
    with ZipFile(folder / "feed.zip", "w", ZIP_DEFLATED) as archive:
        for prefix in inside:
            for name, text in (FEED | files).items():
                if text is not None:
                    archive.writestr(f"{prefix}{name}.txt", change(text).encode(encoding))
    return folder / "feed.zip"


def read(path, date=None, **options):
    return trains_of(CASE.with_timetable(path, date, **options))


@pytest.mark.parametrize(
    ("date", "expected"),
    [
        ("2025-03-03", DAY),
        ("2025-03-31", DAY),
        ("2025-03-07", DAY),
        ("2025-03-09", NIGHT_TRAIN),
        ("2025-03-14", DAY | NIGHT_TRAIN),
    ],
)
def test_the_calendar_and_its_exceptions(tmp_path, date, expected):
    assert read(zipped(tmp_path), date) == expected


def test_without_a_date_the_first_of_the_busiest_days_is_taken(tmp_path):
    notes = CASE.with_timetable(zipped(tmp_path)).notes
    assert "read 2 passenger trains on Friday 2025-03-14: 1 towards E and 1 towards A" in notes[0]
    assert "Calls, both ways: A 2, B 0, C 1, D 0, E 2." in notes
    assert "Dropped 1 train of routes that are not rail." in notes


def test_either_calendar_is_enough_and_may_run_for_ever(tmp_path):
    assert read(zipped(tmp_path, calendar=None)) == NIGHT_TRAIN
    endless = FEED["calendar"].replace("20250331", "99991231")
    assert read(zipped(tmp_path, calendar=endless, calendar_dates=""), "2025-03-07") == DAY | NIGHT_TRAIN
    assert read(zipped(tmp_path, calendar=endless, calendar_dates=None)) == DAY | NIGHT_TRAIN


@pytest.mark.parametrize(
    "packing",
    [
        {"inside": ["gtfs/"]},
        {"inside": ["", "old/"]},
        {"inside": ["gtfs/", "__MACOSX/gtfs/._"]},
        {"change": lambda text: "\ufeff" + text.replace("\n", "\r\n") + "\r\n\r\n"},
        {"change": lambda text: text.replace(",", " , ").replace("\n", "   \n")},
        {"change": lambda text: text.replace(",\n", "\n")},
        {"change": lambda text: "".join(f'"{line}"\n'.replace(",", '","') for line in text.splitlines())},
        {"change": lambda text: text.replace("Middle", '"Mitte,\nBahnhof"')},
        {"change": lambda text: text.replace("Middle", "Orléans").replace("s2", "é2"), "encoding": "cp1252"},
        {"change": lambda text: text.replace("25:40:00", "01:40")},
    ],
    ids=[
        "folder",
        "top and folder",
        "macOS",
        "Windows",
        "padded",
        "short rows",
        "quoted",
        "line break",
        "code page",
        "wrapping clock",
    ],
)
def test_the_ways_of_packing(tmp_path, packing):
    assert read(zipped(tmp_path, **packing)) == DAY | NIGHT_TRAIN


def test_a_folder_with_progress(tmp_path):
    for name, text in FEED.items():
        saved(tmp_path / f"{name}.txt", text)
    reports = []
    assert read(tmp_path, progress=lambda *report: reports.append(report)) == DAY | NIGHT_TRAIN
    assert "stop_times.txt" in dict(map(reversed, reports))


@pytest.mark.parametrize(("route", "expected"), [("r", NIGHT_TRAIN), ("FAST", NIGHT_TRAIN), ("Night train", DAY)])
def test_a_route_is_skipped_by_any_of_its_names(tmp_path, route, expected):
    assert read(zipped(tmp_path), skip_routes=[route]) == expected


def test_a_feed_without_rail_counts_whole(tmp_path):
    case = CASE.with_timetable(zipped(tmp_path, routes="route_id,route_type\nr,1\nn,1\nb,3\n"))
    assert list(trains_of(case)) == ["101", "night", "bus"]
    assert "no rail routes" in case.notes[1]
    assert "Their routes are b (1)" in case.notes[-1]


def test_frequencies_count_from_a_first_stop_off_the_line(tmp_path):
    feed = zipped(tmp_path, frequencies=FREQUENCIES + "day,12:00:30,13:00:30,1800\n")
    assert read(feed, "2025-03-03") == {
        "101 12:00": "A 12:31 C 13:40-13:42 E 15:10",
        "101 12:30": "A 13:01 C 14:10-14:12 E 15:40",
    }


def test_frequencies_that_end_after_midnight(tmp_path):
    feed = zipped(tmp_path, frequencies=FREQUENCIES + "night,23:30:00,00:31:00,3600\n")
    assert read(feed, "2025-03-09") == {"night 23:30": "E 23:30 A 26:10", "night 24:30": "E 24:30 A 27:10"}


def test_a_train_on_its_fifth_day_with_its_number_as_headsign(tmp_path):
    times = TIMES + "day,98:00:00,98:00:00,a1,1\nday,101:00:00,101:00:00,E,2\n"
    feed = zipped(tmp_path, stop_times=times, trips="route_id,service_id,trip_id,trip_headsign\nr,week,day,6101\n")
    assert read(feed) == {"6101": "A 02:00 E 05:00"}


def test_calls_without_times_and_on_demand(tmp_path):
    rows = "day,08:00:00,,a1,1,1\nday,,,s2,2\nday,,10:10:00,E,3\nday,,,a1,4,2,10:00:00,18:00:00\n"
    header = TIMES.strip() + ",pickup_type,start_pickup_drop_off_window,end_pickup_drop_off_window\n"
    assert read(zipped(tmp_path, stop_times=header + rows)) == {"101": "A 08:00 C 09:00 E 10:10"}


def test_an_alias_that_numbers_the_line_is_not_taken_for_another_stops_id(tmp_path):
    line = CASE.stations
    case = CASE.replace(stations=hb.Stations(line.names, line.km, line.classes, 9, [[at] for at in "12345"]))
    feed = zipped(tmp_path, change=lambda text: text.replace("z,", "1,"))
    assert trains_of(case.with_timetable(feed)) == DAY | NIGHT_TRAIN


@pytest.mark.parametrize(
    ("files", "options", "words"),
    [
        ({}, {"date": "2025-03-08"}, "on 2025-03-08; the feed runs from 2025-03-01 to 2025-03-31"),
        ({}, {"date": "8 March"}, "date must be a day"),
        ({}, {"skip_routes": ["Fats"]}, "unknown route 'Fats'; the nearest is 'Fast'"),
        ({}, {"skip_routes": ["r", "n"]}, "Dropped 2 trains of skipped routes"),
        ({"inside": ["2024/", "2025/"]}, {}, "several feeds"),
        ({"trips": None}, {}, "it lacks trips.txt"),
        ({"calendar": None, "calendar_dates": None}, {}, "calendar.txt or calendar_dates.txt"),
        ({"stops": "stop_id,stop_name\na1,A Central\ns2,E\n"}, {}, "at A. The nearest names are 'A Central'"),
        (
            {"trips": "trip_id,route_id\n"},
            {},
            "trips.txt, row 1, column service_id: the column 'service_id' is missing",
        ),
        ({"stop_times": TIMES + "day,8h,,a1,1\n"}, {}, "stop_times.txt, row 2, column arrival_time: expected a time"),
        (
            {"stop_times": TIMES + "day,8:00:00,,a1,1\nday,7:00:00,,E,2\n"},
            {},
            "row 3, column arrival_time: the times of the train 101",
        ),
        ({"stop_times": FEED["stop_times"].replace("night", '"night')}, {}, "row 5: a quotation mark"),
        ({"calendar_dates": "service_id,date,exception_type\nweek,3/3,1\n"}, {}, "row 2, column date"),
        ({"frequencies": FREQUENCIES + "day,06:00:00,07:00:00,0\n"}, {}, "column headway_secs: must be positive"),
        (
            {"frequencies": FREQUENCIES + "day,00:00:00,900:00:00,1\n"},
            {},
            "3,240,000 trains on the line, and the limit",
        ),
    ],
)
def test_a_feed_that_cannot_be_used_is_refused_with_the_cause(tmp_path, files, options, words):
    assert words in str(refusal(CASE.with_timetable, zipped(tmp_path, **files), **options))


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    for name, text in FEED.items():
        saved(tmp_path / f"{name}.txt", text)
    with (tmp_path / "stop_times.txt").open("r+b") as file:
        file.truncate(5 * 2**30)
    assert "stop_times.txt: is larger than the limit of 4 GB" in str(refusal(CASE.with_timetable, tmp_path))


def test_a_damaged_zip_is_refused_or_read_rightly(tmp_path):
    whole, chance = zipped(tmp_path, calendar_dates=None).read_bytes(), random.Random(0)
    assert "cut short" in str(refusal(CASE.with_timetable, saved(tmp_path / "feed.zip", whole[:-40])))
    for _ in range(150):
        damaged = bytearray(whole)
        damaged[chance.randrange(len(whole))] = chance.randrange(256)
        with suppress(hb.InputError):
            assert read(saved(tmp_path / "feed.zip", bytes(damaged))) == DAY | NIGHT_TRAIN


def test_the_options_of_a_command(tmp_path, capsys):
    options = ["--timetable", zipped(tmp_path), "--date", "2025-03-14", "--skip-route", "Fast", "--reverse"]
    saved(tmp_path / "plan.csv", "period,pattern,trains\n3,1,1\n")
    assert run(list(map(str, ["evaluate", NIGHT, tmp_path / "plan.csv", *options, "--out", tmp_path / "out"]))) == 0
    assert "1 towards A and 0 towards E" in capsys.readouterr().err
    assert trains_of(hb.load_result(tmp_path / "out").case) == NIGHT_TRAIN
    assert run(["check", str(NIGHT), "--skip-route", "Fast"]) == 2


@pytest.mark.parametrize(
    ("distances", "expected"),
    [(("",) * 5, "A 08:00 C 09:00 E 10:00"), ((0, 10, 40, 130, 160), "A 07:30 C 09:00 E 10:30")],
)
def test_untimed_ends_are_placed_by_the_calls_off_the_line(tmp_path, distances, expected):
    calls = TIMES.replace("\n", ",shape_dist_traveled\n") + (
        "day,7:00:00,7:00:00,z,1,{}\nday,,,a1,2,{}\nday,9:00:00,9:00:00,s2,5,{}\nday,,,E,6,{}\nday,11:00:00,,z,7,{}\n"
    )
    case = CASE.with_timetable(zipped(tmp_path, stop_times=calls.format(*distances)))
    assert trains_of(case) == {"101": expected}
    assert any("1 train with no time at one end" in note for note in case.notes)
