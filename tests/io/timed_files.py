"""What the tests of timed cases and timetables share. The line runs A, B, C, D, E, at 0, 120, 300, 410 and 650 km."""

import hsrbilevel as hb
from tests.io.saved_files import DATA

NIGHT = DATA / "cases" / "tiny-night"


def few_plans():
    """The case at night with one train a period, which is quick to solve."""
    case = hb.load_case(NIGHT)
    old = case.periods
    return case.replace(periods=hb.Periods(old.ids, old.starts, old.levels, 1, old.tariff, old.travel_protection))


def trains_of(case):
    """{name: "A 08:00 C 09:10-09:12 E 10:40"}"""

    def text(call):
        times = (f"{time // 60:02}:{time % 60:02}" for time in sorted({call.arrival, call.departure}))
        return f"{call.station} {'-'.join(times)}"

    return {train.name: " ".join(map(text, train.calls)) for train in case.timing.timetable}
