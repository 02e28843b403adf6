"""Cases from arrays of any kind, and results as data frames."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import hsrbilevel as hb
from tests.batch.batch_support import DATA, best_tiny_profit, tiny


def read_only(values):
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array


KINDS = {
    "list": lambda values: np.asarray(values).tolist(),
    "read-only": read_only,
    "strided": lambda values: np.repeat(np.array(values, dtype=np.float64), 2, axis=-1)[..., ::2],
    "backwards": lambda values: np.flip(np.flip(values).copy()),
    "fortran": lambda values: np.asfortranarray(values, dtype=np.float64),
    "int16": lambda values: np.array(values, dtype=np.int16),
    "uint64": lambda values: np.array(values, dtype=np.uint64),
    "float32": lambda values: np.array(values, dtype=np.float32),
    "big-endian": lambda values: np.array(values, dtype=">f8"),
}


@pytest.mark.parametrize("array", KINDS.values(), ids=KINDS)
def test_a_case_built_from_any_kind_of_array_is_solved(array):
    case = hb.Case(
        stations=hb.Stations(["A", "B", "C"], array([0, 100, 300]), "main", array([9, 9, 9])),
        periods=hb.Periods(["am", "pm"], ["08:00", "18:00"], "any", array([2, 2]), array([3, 2]), array([8, 8])),
        patterns=hb.Patterns(["fast", "slow"], array([[1, 0, 1], [1, 1, 1]]), array([5000, 6000]), array([0, 500])),
        protection=[hb.Protection("any", "main", 1, 1)],
        demand=array([[0, 10, 40], [0, 0, 20], [0, 0, 0]]),
        quota_pct=array(np.full((3, 3), 50)),
        arc_capacity_kg=array(np.full((3, 3), 2000)),
        train_capacity_t=np.float32(100),
        unit_cost=np.int8(4),
        alpha=0.8,
        beta=0.8,
        gamma=0.8,
    )
    # One stopping train in the morning carries all 17,000 tonne-km at the higher tariff.
    best, profit = [[0, 1], [0, 0]], 3 * (10 * 100 + 40 * 300 + 20 * 200) - 6500
    result = hb.solve(case, start=array([[0, 1], [0, 1]]), seed=np.int64(1))
    assert result.plan.trains.tolist() == best
    assert result.profit == pytest.approx(profit)
    assert hb.evaluate(case, array(best)).profit == pytest.approx(profit)
    assert hb.profits(case, array([best, [[0, 2], [0, 0]]])) == pytest.approx([profit, profit - 6500])


def test_labelled_frames_give_demand_whatever_their_order():
    case = tiny()
    matrix = pd.DataFrame(case.demand, index=case.stations.names, columns=case.stations.names)
    pairs = matrix.rename_axis(index="origin", columns="destination").stack().rename("tonnes").reset_index()
    for frame in (matrix.iloc[::-1, [2, 0, 4, 1, 3]], pairs, pl.DataFrame(pairs.to_dict("list"))):
        assert case.with_demand(frame) == case


@pytest.fixture(scope="module")
def result():
    return hb.evaluate(tiny(), hb.load_plan(tiny(), DATA / "plans" / "tiny.best-daily-quota.csv"))


@pytest.mark.parametrize("convert", [hb.Table.to_pandas, hb.Table.to_polars])
def test_every_table_of_a_result_converts_in_one_call(result, convert):
    flows = convert(result.flows)
    assert list(flows.columns) == ["origin", "destination", "period", "pattern", "tonnes"]
    assert flows["tonnes"].sum() == pytest.approx(367.5)
    assert flows["origin"][0] == "A"
    for table in (result.arcs, result.history, result.convergence):
        assert convert(table).shape == (table.height, len(table))


def test_a_converted_table_can_be_edited_without_touching_the_result(result):
    frame = result.flows.to_pandas()
    frame.loc[0, "tonnes"] = -1
    assert result.flows["tonnes"][0] > 0


def test_reprs_are_one_short_line(result):
    assert repr(result) == f"<Result 'Tiny': feasible, profit {best_tiny_profit('daily-quota'):,.2f} CNY, 4 trains>"
    for shown in map(repr, (result.case, result.plan, result.flows)):
        assert len(shown) < 100
        assert "\n" not in shown
