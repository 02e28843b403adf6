"""Reading one line's trains out of a national GTFS feed, against the least that Python needs to go through it."""

import csv
import tempfile
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import hsrbilevel as hb
from benchmarks.processes import call_in_child
from benchmarks.tables import Figure, Table, at_most, relative_difference
from benchmarks.timing import interleaved
from hsrbilevel.common.clock import clock_text

CALLS_A_TRIP, OTHER_STOPS, SERVICES, TRIPS_TO_ONE_ON_THE_LINE = 20, 50_000, 7, 100
WEEKDAYS = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"

NOTE = f"""A generated feed, in which one trip in {TRIPS_TO_ONE_ON_THE_LINE} runs along the line. No date is given, so \
the reader also finds the busiest day. The *plain pass* is `csv.reader` over the unpacked `stop_times.txt`, doing \
nothing with its rows. *Memory* is the peak of a process that reads the feed."""


def measure(quick: bool) -> Iterator[Table]:
    trips = 2_000 if quick else 250_000
    table = Table("Reading a GTFS feed", NOTE, ["feed", "rows", "time", "against the plain pass", "memory", "check"])
    with tempfile.TemporaryDirectory() as scratch:
        folder, packed = Path(scratch, "feed"), Path(scratch, "feed.zip")
        expected = _write_feed(folder, trips)
        with ZipFile(packed, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            for file in folder.iterdir():
                archive.write(file, file.name)
        rivals = {"zip": lambda: _trains(packed), "folder": lambda: _trains(folder), "pass": lambda: _pass(folder)}
        timings = interleaved(rivals, 0 if quick else 20, least_rounds=2)
        for name, path in (("zip", packed), ("folder", folder)):
            table.add(
                name,
                trips * CALLS_A_TRIP,
                timings[name].per(),
                at_most(3, f"a feed's {name} against one pass of csv.reader", timings[name].over(timings["pass"])),
                at_most(300, f"memory for a feed's {name}", Figure.of(call_in_child(_trains, path)[1].peak_mb, "MB")),
                relative_difference(timings[name].answer, expected, 0),
            )
    yield table


def _write_feed(folder: Path, trips: int) -> int:
    """Each service runs on one weekday. Returns the number of the line's trains on the first, which has the most."""
    names = hb.load_case().stations.names
    stops = [*names, *(f"Place {number}" for number in range(OTHER_STOPS))]
    weeks = [",".join(str(int(day == service)) for day in range(7)) for service in range(SERVICES)]
    files = {
        "stops": ["stop_id,stop_name", *(f"stop:{number},{name}" for number, name in enumerate(stops))],
        "routes": ["route_id,route_short_name,route_type", "rail,Intercity,2", "bus,Bus,3"],
        "calendar": [
            f"service_id,{WEEKDAYS},start_date,end_date",
            *(f"{service},{week},20250101,20251231" for service, week in enumerate(weeks)),
        ],
        "trips": ["route_id,service_id,trip_id"],
    }
    folder.mkdir()
    times = [f"{clock_text(minute)}:00,{clock_text(minute + 2)}:00" for minute in range(2000)]
    with (folder / "stop_times.txt").open("w", encoding="utf-8") as file:
        file.write("trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type\n")
        for trip in range(trips):
            train, is_bus = divmod(trip, TRIPS_TO_ONE_ON_THE_LINE)
            files["trips"].append(f"{'bus' if is_bus else 'rail'},{train % SERVICES},trip:{trip}")
            first_stop, start = (
                (len(names) + trip % (OTHER_STOPS - CALLS_A_TRIP)) * bool(is_bus),
                300 + train // SERVICES,
            )
            file.writelines(
                f"trip:{trip},{times[start + 30 * call]},stop:{first_stop + call},{call},0,0\n"
                for call in range(CALLS_A_TRIP)
            )
    for name, lines in files.items():
        (folder / f"{name}.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return len(range(0, trips // TRIPS_TO_ONE_ON_THE_LINE, SERVICES))


def _trains(feed: Path) -> int:
    return len(hb.load_case("beijing-xian-timed", timetable=feed).timing.timetable)


def _pass(folder: Path) -> None:
    with (folder / "stop_times.txt").open(encoding="utf-8", newline="") as file:
        deque(csv.reader(file), maxlen=0)
