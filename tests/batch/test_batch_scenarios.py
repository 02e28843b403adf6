"""Where a batch's scenarios come from."""

import numpy as np
import pytest
import xlsxwriter
from scipy import stats

import hsrbilevel as hb
from hsrbilevel.formats.scenarios import batch_scenarios, named_scenarios
from tests.batch.batch_support import demand_folder, long_table, pair_rows, tiny

FACTORS = {"day2": 0.5, "day10": 1.25}


def made(**options):
    options = {"scale": None, "sample": None, "spread": None, "seed": 0} | options
    return {each.name: each.demand for each in batch_scenarios(tiny(), None, **options)}


def workbook(path, factors):
    with xlsxwriter.Workbook(path) as book:
        for name, factor in factors.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate([("origin", "destination", "tonnes"), *pair_rows(tiny(), factor)]):
                sheet.write_row(number, 0, row)
    return path


@pytest.mark.parametrize(("write", "name"), [(demand_folder, "days"), (long_table, "days.csv"), (workbook, "d.xlsx")])
def test_each_form_of_file_gives_the_named_demands(tmp_path, write, name):
    cases = dict(named_scenarios(tiny(), write(tmp_path / name, FACTORS)))
    assert list(cases) == list(FACTORS)
    for scenario, factor in FACTORS.items():
        np.testing.assert_allclose(cases[scenario].demand, tiny().demand * factor)


def test_a_mapping_takes_every_kind_of_demand_and_keeps_bad_ones_as_errors(tmp_path):
    case, file = tiny(), demand_folder(tmp_path, {"half": 0.5}) / "half.csv"
    given = {"array": case.demand * 2, "pairs": {("A", "E"): 7}, "file": file, "short": [1], "minus": -case.demand}
    cases = dict(named_scenarios(case, given))
    assert [cases[name].demand[0, 4] for name in ("array", "pairs", "file")] == [320, 7, 80]
    assert "shape" in str(cases["short"])
    assert isinstance(cases["minus"], hb.InputError)


def test_scale_multiplies_the_demand():
    demands = made(scale=[0.5, 1, 1.1])
    assert list(demands) == ["scale-0.5", "scale-1", "scale-1.1"]
    assert [demand[0, 4] for demand in demands.values()] == pytest.approx([80, 160, 176])


def test_sampled_factors_are_independent_and_log_normal_with_the_asked_mean_and_spread():
    base = tiny().demand
    demands = np.array(list(made(sample=3000, spread=0.6).values()))
    factors = demands[:, base > 0] / base[base > 0]
    assert factors.mean() == pytest.approx(1, abs=0.015)
    assert factors.std() == pytest.approx(0.6, abs=0.02)
    assert stats.normaltest(np.log(factors).ravel()).pvalue > 1e-3
    assert np.abs(np.corrcoef(factors.T) - np.eye(factors.shape[1])).max() < 0.1
    assert not demands[:, base == 0].any()


def test_a_draw_depends_on_its_name_and_the_seed_alone():
    few, many, other = made(sample=2, seed=5), made(sample=12, seed=5), made(sample=2, seed=6)
    assert np.array_equal(few["sample-2"], many["sample-2"])
    assert not np.array_equal(few["sample-2"], few["sample-1"])
    assert not np.array_equal(few["sample-1"], other["sample-1"])
    assert not np.array_equal(few["sample-2"], other["sample-1"])


def test_scale_with_sample_gives_every_factor_the_same_draws():
    demands = made(scale=[1, 2], sample=2)
    assert list(demands) == ["scale-1-sample-1", "scale-1-sample-2", "scale-2-sample-1", "scale-2-sample-2"]
    np.testing.assert_allclose(demands["scale-2-sample-2"], 2 * made(sample=2)["sample-2"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "no scenarios"),
        ({"scenarios": {}}, "empty"),
        ({"scenarios": [1, 2]}, "a path or"),
        ({"scenarios": {1: 0, "1": 0}}, "more than once"),
        ({"scenarios": "no-such-file.csv"}, "no such file"),
        ({"scenarios": {"a": 0}, "sample": 2}, "no others"),
        ({"spread": 0.2, "scale": [1]}, "spread goes with sample"),
        ({"sample": 0}, "sample must be"),
        ({"sample": 2, "spread": -1}, "spread must be"),
        ({"scale": [1, 1.0]}, "more than once"),
        ({"scale": [float("nan")]}, "factor"),
        ({"scale": 1.1}, "list of growth factors"),
        ({"sample": 2, "jobs": 0}, "jobs must be"),
        ({"sample": 2, "executor": 4}, "executor must be"),
        ({"sample": 2, "capacity": "none"}, "capacity must be"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_solved(arguments, words):
    with pytest.raises(hb.InputError, match=words):
        hb.solve_many(tiny(), **arguments)
