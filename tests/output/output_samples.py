"""Cases and results that the tests of output share, and plain readers of what is written."""

import csv
import json
from dataclasses import replace
from functools import cache
from html.parser import HTMLParser
from pathlib import Path

import numpy as np

import hsrbilevel as hb

DATA = Path(__file__).parents[1] / "data"

AWKWARD_STATIONS = ("=1+1", "<script>", "[bold]", "$x_1$", "北京西")
AWKWARD_PERIODS = ("007", "@SUM(A1)", "Total")
AWKWARD_PATTERNS = ("+1", "#2", '</svg>&amp;"', "Note: a|b")


@cache
def case_named(name):
    return hb.load_case(name if name == "beijing-xian" else DATA / "cases" / name)


def plan_file(name, capacity="daily-quota"):
    return DATA / "plans" / f"{name}.best-{capacity}.csv"


@cache
def evaluated(name="tiny", capacity="daily-quota"):
    case = case_named(name)
    return hb.evaluate(case, hb.load_plan(case, plan_file(name, capacity)), capacity=capacity)


@cache
def solved():
    return hb.solve(case_named("tiny"), threads=1)


@cache
def without_plan():
    case = case_named("tiny")
    return hb.solve(case.with_demand(case.demand * 50), threads=1)


@cache
def without_flows():
    """The only train skips B, C and D."""
    return hb.evaluate(case_named("tiny"), [[1, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]])


@cache
def with_scenarios():
    table = {"scenario": ["=low", "Total"], "profit": [1000.25, 3000.0]}
    return replace(
        evaluated(), scenarios=hb.Table(table | {"best_alone": [1234.0, np.nan], "given_up": [233.75, np.nan]})
    )


@cache
def with_own_patterns():
    """Pattern `idle` runs no train, and the ids are not in order."""
    line = case_named("beijing-shanghai")
    ends = np.isin(range(23), [0, 22])
    case = line.replace(pattern_rule=hb.PatternRule(ends, 80_000, 1000, 500, 250), quota_pct=None)
    stops = np.array([np.ones(23, dtype=bool), ends, ends | (np.arange(23) % 2 == 0)])
    trains = np.zeros((18, 3), dtype=int)
    trains[0, 0], trains[4, 2] = 10, 2
    return hb.evaluate(case, hb.Plan(case, trains, case.pattern_rule.priced(stops, ["9", "idle", "2"])))


@cache
def with_awkward_names():
    tiny = case_named("tiny")
    stations, periods, patterns = tiny.stations, tiny.periods, tiny.patterns
    limits = periods.max_trains, periods.tariff, periods.travel_protection
    case = tiny.replace(
        name="<b>{{ 7*7 }}</b>",
        currency="$",
        source="</p><img src=x>",
        stations=hb.Stations(AWKWARD_STATIONS, stations.km, stations.classes, stations.max_stops),
        periods=hb.Periods(AWKWARD_PERIODS, "06:00", periods.levels, *limits),
        patterns=hb.Patterns(AWKWARD_PATTERNS, patterns.stops, patterns.run_cost, patterns.stop_cost),
        services=(),
    )
    return hb.evaluate(case, [[1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 2, 0]])


def expected(name, plan, capacity="daily-quota", formulation="consistent"):
    """What a general solver found the plan to be worth."""
    wanted = {"case": name, "plan": plan, "capacity": capacity, "formulation": formulation}
    evaluations = json.loads((DATA / "expected.json").read_text())["evaluations"]
    return next(each for each in evaluations if wanted.items() <= each.items())


def records(path, encoding="utf-8-sig"):
    with path.open(encoding=encoding, newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    """Every file and folder below, with its bytes."""
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


class Page(HTMLParser):
    """A page's elements, its text, and the text inside each figure's drawing."""

    def __init__(self, path):
        super().__init__()
        self.elements, self.texts, self.drawn = [], [], {}
        self.path, self._figure = path, None
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))
        if tag == "figure":
            self._figure = self.drawn[dict(attributes)["id"]] = []

    def handle_data(self, text):
        if text.strip() and self.lasttag != "style":
            (self._figure if self.lasttag == "text" else self.texts).append(text.strip())
