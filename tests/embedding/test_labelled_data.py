"""Whatever carries labels is matched by them, or refused."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import hsrbilevel as hb
from hsrbilevel.data.plan import stacked_counts
from tests.io.four_towns import DAY, TOWNS, is_the_day, towns
from tests.io.saved_files import refusal

GRID = np.arange(1.0, 17).reshape(4, 4)
SHUFFLED = pd.DataFrame(GRID, TOWNS, TOWNS).iloc[[2, 0, 3, 1], ::-1]
LONG = pd.DataFrame([(*pair, 1000 * q, 7) for pair, q in DAY.items()], columns=["from", "to", "kg", "pieces"])
TRAINS = pd.DataFrame([[1, 0], [0, 2], [0, 0]], ["3", "6", "12"], ["fast", "slow"])


@pytest.mark.parametrize("table", ["quota_pct", "arc_capacity_kg"])
@pytest.mark.parametrize(
    "given",
    [
        SHUFFLED,
        SHUFFLED.T.rename_axis(index="destination"),
        SHUFFLED.stack(),
        SHUFFLED.T.stack().rename_axis(["to", "from"]),
        pl.DataFrame(SHUFFLED.reset_index().to_dict("list")),
        pd.DataFrame(GRID),
    ],
    ids=["frame", "destinations down", "series", "series by destination", "Polars", "no labels"],
)
def test_pair_tables(table, given):
    assert getattr(towns().replace(**{table: given}), table).tolist() == GRID.tolist()


@pytest.mark.parametrize(
    "frame",
    [
        LONG.iloc[::-1],
        pl.DataFrame(LONG.to_dict("list")),
        LONG.set_index(["to", "from"]),
        LONG.pivot_table(["kg", "pieces"], "to", "from", aggfunc="sum", margins=True),
        pd.concat([LONG.assign(date=pd.Timestamp(2025, 3, day)) for day in (3, 4)]),
    ],
    ids=["long", "Polars", "indexed", "pivot table", "two dates"],
)
def test_a_frame_of_demand_is_read_as_its_file_would_be(frame):
    assert is_the_day(towns().with_demand(frame))


def test_an_array_takes_a_unit_and_days():
    assert is_the_day(towns().with_demand({pair: 7000 * q for pair, q in DAY.items()}, unit="kg", days=7))


@pytest.mark.parametrize(
    "frame",
    [TRAINS.sort_index().iloc[:, ::-1], TRAINS.set_axis([3, 6, 12]).iloc[[1, 0]].replace(0, np.nan)],
    ids=["sorted as text", "only the periods in use"],
)
def test_plans(frame):
    assert hb.Plan(towns(), frame).trains.tolist() == TRAINS.to_numpy().tolist()
    assert stacked_counts(towns(), [frame]).tolist() == [TRAINS.to_numpy().tolist()]


def test_patterns_and_rules_find_their_stations_in_the_case():
    stops = pd.DataFrame([[1, 1, 0, 1], [1, 0, 0, 1]], ["slow", "fast"], TOWNS).iloc[:, [3, 1, 0, 2]]
    patterns = hb.Patterns(["fast", "slow"], stops, pd.Series({"slow": 2, "fast": 1}), {"slow": 4, "fast": 3})
    case = towns().replace(patterns=pickle.loads(pickle.dumps(patterns)))
    assert case.patterns == hb.Patterns(["fast", "slow"], [[1, 0, 0, 1], [1, 1, 0, 1]], [1, 2], [3, 4])
    rule = hb.PatternRule(pd.Series({"Dunmore": 1, "Alder": 1, "Birch": 0, "Cedar": 0}), 5000)
    assert towns().replace(pattern_rule=rule).pattern_rule.always_stop.tolist() == [True, False, False, True]


def test_columns_of_stations_and_periods():
    stations = hb.Stations(["B", "A"], pd.Series({"A": 9, "B": 0}), {"A": "hub", "B": "halt"}, 5)
    assert (stations.km.tolist(), stations.classes) == ([0, 9], ("halt", "hub"))
    assert hb.Periods(["3", "12"], "", "any", 1, pd.Series({12: 1.5, 3: 4}), 8).tariff.tolist() == [4, 1.5]


def test_columns_of_one_sorted_frame_stay_together():
    frame = pd.DataFrame({"period": [2, 0, 1], "tariff": [30, 10, 20]}).sort_values("tariff")
    assert hb.Periods(frame.period, "", "any", 1, frame.tariff, 8).tariff.tolist() == [10, 20, 30]
    assert hb.Periods(list("abc"), "", "any", 1, frame.tariff, 8).tariff.tolist() == [10, 20, 30]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: towns().replace(quota_pct=SHUFFLED.rename(index={"Cedar": "Ceder"})), "nearest is 'Cedar'"),
        (lambda: towns().replace(quota_pct=SHUFFLED.reset_index(drop=True)), "label both"),
        (lambda: hb.Plan(towns(), TRAINS.T), "unknown period 'fast'"),
        (lambda: hb.Plan(towns(), TRAINS.iloc[[0, 0, 1]]), "'3' appears twice"),
        (lambda: hb.Stations(["A", "B"], pd.Series({"A": 0}), "main", 5), "'B' is missing"),
    ],
)
def test_labels_that_do_not_fit_are_refused(make, cause):
    assert cause in str(refusal(make))
