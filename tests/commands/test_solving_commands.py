"""solve, evaluate, check and robust, as a user runs them."""

import json
import os
import pty
import signal
import subprocess
import sys

import pytest

import hsrbilevel as hb
from hsrbilevel.cli import main
from hsrbilevel.formats.case_writer import write_case
from tests.reference.cases import DATA, best_known, known_case

TINY = str(DATA / "cases" / "tiny")
COMMAND = [sys.executable, "-m", "hsrbilevel"]


@pytest.mark.parametrize("command", main.COMMANDS)
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main.run([command, "--help"])
    assert f"usage: hsrbilevel {command}" in capsys.readouterr().out


def test_the_summary_tells_a_planner_the_plan(run):
    status, out, err = run("solve", TINY)
    assert (status, err) == (0, "")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    for line in (
        "Tiny, daily-quota: an optimal plan",
        "Profit 532,199.06 CNY",
        "Revenue 688,199.06 CNY",
        "Cost 156,000.00 CNY",
        "Trains 4",
        "Every train stops at A, C, E.",
        "6 11:00 2 3 B, D",
    ):
        assert line in lines
    assert all(words in out for words in ("Load factor", "Overloaded trains", "breaks even"))


def test_json_is_what_out_saves_and_the_saved_plan_evaluates(run, tmp_path):
    status, out, _ = run("solve", TINY, "--json", "--out", "result", "--capacity", "train-quota")
    printed = json.loads(out)
    assert (status, printed) == (0, json.loads((tmp_path / "result/result.json").read_text()))
    assert printed["profit"] == pytest.approx(best_known("tiny", "train-quota"), abs=0.02)
    _, out, _ = run("evaluate", "result/case", "result/plan.csv", "--capacity", "train-quota", "--json")
    assert json.loads(out)["profit"] == printed["profit"]


def test_the_genetic_algorithm_takes_its_flags(run):
    flags = ["--population", 12, "--generations", 3, "--crossover", 0.5, "--mutation", 0.2, "--formulation", "literal"]
    settings = json.loads(run("solve", TINY, "--method", "ga", "--json", *flags)[1])["settings"]
    assert [settings[flag[2:]] for flag in flags[::2]] == flags[1::2]


def test_a_broken_constraint_is_status_3_with_the_profit(run):
    status, out, _ = run("evaluate", "beijing-xian", DATA / "plans/beijing-xian.every-slot.csv")
    assert status == 3
    assert "-8,136,818.17" in out
    assert "Sanmenxia South has 105 stops, and allows 30." in out


@pytest.mark.parametrize("command", ["check", "solve"])
def test_no_feasible_plan_is_status_3_with_the_reason(run, tmp_path, command):
    (tmp_path / "demand.csv").write_text("origin,destination,tonnes\nHandan East,Xi'an North,55\n")
    status, out, _ = run(command, "--demand", "demand.csv")
    assert status == 3
    assert all(words in out for words in ("needs 33 trains", "allows 30 stops", "allow 33 stops"))


@pytest.mark.parametrize(
    "arguments", [["nowhere"], ["--threads", "0"], ["--formulation", "literal"], ["--start", "none.csv"]]
)
def test_bad_input_is_status_2(run, arguments):
    status, out, err = run("solve", *arguments)
    assert (status, out, err[:7]) == (2, "", "error: ")


def test_a_bad_destination_is_found_before_the_solve(run, tmp_path, monkeypatch):
    (tmp_path / "notes.txt").write_text("mine")
    monkeypatch.setattr("hsrbilevel.cli.solve.solve", lambda *_, **__: pytest.fail("it solved"))
    assert run("solve", "--out", tmp_path)[0] == 2


def test_robust_reports_each_scenario(run, tmp_path):
    (tmp_path / "s.csv").write_text("scenario,origin,destination,tonnes\nlow,A,E,50\nhigh,A,E,150\nhigh,A,C,10\n")
    status, out, _ = run("robust", TINY, "s.csv", "--out", "result")
    assert status == 0
    assert all(words in out for words in ("Mean profit", "Given up", "The worst case is scenario low"))
    saved = hb.load_result(tmp_path / "result")
    assert saved.profit == pytest.approx(saved.scenarios["profit"].mean())
    assert saved.scenarios["given_up"][0] > 0


def test_names_read_as_typed_in_the_terminal(run, tmp_path):
    case = known_case("tiny")
    names = ["[bold]", "=1+1", "<script>", "$x_1$", "a\x1b[31mb"]
    stations = hb.Stations(names, case.stations.km, case.stations.classes, case.stations.max_stops)
    write_case(case.replace(stations=stations), tmp_path / "odd")
    out = run("solve", "odd")[1]
    assert all(name in out for name in names[:4])
    assert "\x1b" not in out


def test_a_terminal_shows_progress_and_ctrl_c_saves_the_best_plan(tmp_path):
    terminal, its_end = pty.openpty()
    endless = ["solve", "--method", "ga", "--population", "20", "--generations", "100000000", "--out", "result"]
    process = subprocess.Popen(
        [*COMMAND, *endless],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=its_end,
        text=True,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(its_end)
    try:
        shown = b""
        while b"best" not in shown:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        out = process.communicate(timeout=120)[0]
    finally:
        process.kill()
        os.close(terminal)
    saved = hb.load_result(tmp_path / "result")
    assert (process.returncode, saved.status, saved.stop_reason) == (130, "feasible", "interrupted")
    assert f"{saved.profit:,.2f}" in out


def test_quiet_silences_a_command_that_only_writes_files(run, tmp_path):
    assert run("init", "copy", "--quiet") == (0, "", "")
    assert hb.load_case(tmp_path / "copy") == known_case("beijing-xian")
