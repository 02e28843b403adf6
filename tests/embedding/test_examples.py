"""The examples, run as a user runs them. The cluster's tests run dask_run.py against a scheduler too."""

import re
from pathlib import Path

import pytest

from tests.batch.batch_support import PATIENCE, TINY, best_tiny_profit, started

EXAMPLES = Path(__file__).parents[2] / "examples"


def output_of(example, *arguments, case=TINY):
    with started(EXAMPLES / example, case, *arguments) as process:
        printed, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0, errors
    return printed


def test_the_demand_study_ends_in_a_table():
    header, _, usual, flood = map(str.split, output_of("demand_study.py", "--growth", 1, 1000).splitlines())
    assert header == ["demand_t", "status", "profit", "trains", "load_factor"]
    assert float(usual[3]) == pytest.approx(best_tiny_profit("daily-quota"), abs=1)
    assert flood[2] == "infeasible"


def test_another_optimiser_finds_the_best_plan():
    profit = re.search(r"End: (\S+) with 4 trains, feasible", output_of("own_optimiser.py", "--rounds", 15))[1]
    assert float(profit) == pytest.approx(best_tiny_profit("daily-quota"), abs=1)


def test_another_optimiser_needs_neither_quotas_nor_trains_to_start_from():
    printed = output_of("own_optimiser.py", "--rounds", 1, case="beijing-xian-timed")
    start, end = map(float, re.fullmatch(r"Start: (\S+) with 0 trains\nEnd: (\S+) .*, feasible\n", printed).groups())
    assert end > start


def test_the_dask_run_starts_its_own_workers():
    assert "3 of 3 scenarios have a plan" in output_of("dask_run.py", "--sample", 3)
