"""Slips that a new user makes, and options that must reach every file."""

import json

import numpy as np
import pytest

import hsrbilevel as hb
from hsrbilevel.cli import main
from hsrbilevel.cli.summary import summary
from hsrbilevel.formats.case_writer import write_case
from tests.io.saved_files import saved_xlsx
from tests.reference.cases import DATA

TINY = DATA / "cases" / "tiny"


@pytest.mark.parametrize("command", [["robust"], ["batch", "--jobs", 1, "--out", "out"]], ids=["robust", "batch"])
def test_nothing_is_said_of_a_demand_that_the_scenarios_replace(run, tmp_path, command):
    (tmp_path / "days.csv").write_text("scenario,origin,destination,tonnes\nMonday,E,A,5\n")
    status, out, err = run(*command, TINY, "days.csv", "--reverse", "--capacity", "shared-hold", "--quiet")
    assert (status, err) == (0, "")
    assert "optimal" in out


def test_a_batch_refuses_a_demand_that_it_would_not_use(run):
    status, _, err = run("batch", TINY, "days.csv", "--demand", "busy.csv", "--out", "out")
    assert status == 2
    assert "give only one" in err


def test_a_start_is_read_with_the_reading_options(run, tmp_path):
    header = ["period", "pattern", "trains"]
    saved_xlsx(tmp_path / "plans.xlsx", {"old": [header, [3, 3, 3]], "new": [header, [6, 3, 4]]})
    status, out, _ = run("solve", TINY, "--start", "plans.xlsx", "--sheet", "new", "--json")
    assert status == 0
    assert json.loads(out)["settings"]["start"] == [{"period": "6", "pattern": "3", "trains": 4}]


def test_a_result_given_as_a_case_points_to_its_case(run):
    run("solve", TINY, "--out", "out")
    status, _, err = run("check", "out")
    assert status == 2
    assert "is a saved result; its case is out/case" in err


def test_a_long_list_of_stops_breaks_between_names(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    case = hb.load_case()
    trains = np.zeros(case.shape, dtype=int)
    trains[2, -1] = 3
    text = "\n".join(summary(hb.evaluate(case, trains, capacity="shared-hold")))
    header, *lines = text.split("\n\n")[2].splitlines()
    assert max(map(len, lines)) <= 80
    assert " ".join(line[header.index("Stops") :] for line in lines) == ", ".join(case.stations.names)


def test_check_gives_each_assumption_a_line(run):
    write_case(hb.load_case(TINY).replace(assumptions=["alpha: 0.8, a guess", "km: from a map"]), "case")
    assert run("check", "case")[1].endswith("Assumptions in the case\n  alpha: 0.8, a guess\n  km: from a map\n")


@pytest.mark.parametrize("command", main.COMMANDS)
def test_every_abbreviation_of_a_released_flag_still_works(command, capsys):
    promises = json.loads((DATA / "releases" / "1.json").read_text())
    flags = {line.split()[3] for line in promises if line.startswith(f"command {command} takes --")}
    for flag in flags - {"--help"}:
        starts = (flag[:end] for end in range(3, len(flag) + 1))
        shortest = next((start for start in starts if sum(each.startswith(start) for each in flags) == 1), flag)
        with pytest.raises(SystemExit):
            main.run([command, shortest, "--help"])
        assert "ambiguous" not in capsys.readouterr().err
