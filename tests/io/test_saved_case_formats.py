"""Cases and plans saved in format 1 keep opening whole. The samples are never written again."""

import numpy as np
import pytest

import hsrbilevel as hb
from tests.io.saved_files import DATA

SAMPLES = DATA / "formats" / "1"
SHARED = {
    "source": "Made-up figures.",
    "currency": "EUR",
    "train_capacity_t": 120.5,
    "unit_cost": 4,
    "alpha": 0.5,
    "beta": 0.6,
    "gamma": 0.7,
    "periods": hb.Periods(["007", "late"], ["06:00", "22:30"], ["day", "night"], [4, 6], [2.5, 3], [8, 8.5], [1, 0]),
    "protection": [hb.Protection("day", "main", 1.5, 1.2), hb.Protection("night", "main", 0.8, 0.6)],
}


def listed_case():
    return hb.Case(
        **SHARED,
        name="Listed patterns",
        stations=hb.Stations(["北京南", "=1+1", "Liège"], [0, 60.5, 200], "main", [9, 5, 8], [["1", "a|b"], [], ["3"]]),
        patterns=hb.Patterns(["all", "short"], [[1, 1, 1], [0, 1, 1]], [3000, 2000], [100, 50], [np.nan, 60]),
        services=[hb.ServiceTerms("007", "all", 2.75, 2900, 90, 1, 3), hb.ServiceTerms("late", "short", max_trains=0)],
        demand=[[0, 10, 20.25], [4, 1, 30], [0, 0, 0]],
        quota_pct=[[0, 10, 20], [0, 0, 30.5], [0, 0, 0]],
        arc_capacity_kg=[[0, 50, 60], [55, 0, 70], [0, 75, 0]],
    )


def rule_case():
    return hb.Case(
        **SHARED,
        name="Patterns by rule",
        stations=hb.Stations(list("ABCDEFGHIJK"), range(0, 550, 50), "main", 10),
        pattern_rule=hb.PatternRule([1, *[0] * 9, 1], 4000, 100, 300, 20),
        demand={("A", "K"): 50, ("C", "J"): 2.5},
        arc_capacity_kg=np.triu(np.full((11, 11), 57), 1),
        assumptions=["periods: a guess", "arc_capacity_kg: another"],
    )


@pytest.mark.parametrize("suffix", ["", ".xlsx"])
@pytest.mark.parametrize(("name", "expected"), [("listed", listed_case), ("rule", rule_case)])
def test_a_saved_case(name, expected, suffix):
    assert hb.load_case(SAMPLES / "cases" / f"{name}{suffix}") == expected()


def test_a_saved_plan():
    assert hb.load_plan(listed_case(), SAMPLES / "plans" / "listed.csv").trains.tolist() == [[2, 0], [1, 3]]


def test_a_saved_plan_with_its_own_patterns():
    assert hb.load_plan(rule_case(), SAMPLES / "plans" / "rule.csv").to_list() == [
        {"period": "007", "pattern": "1", "trains": 2, "stops": ["A", "K"]},
        {"period": "late", "pattern": "1", "trains": 1, "stops": ["A", "K"]},
        {"period": "late", "pattern": "2", "trains": 3, "stops": ["A", "C", "J", "K"]},
    ]
