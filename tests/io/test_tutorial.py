"""The tutorial's commands run, and what it quotes is true."""

import re
import shlex
import shutil
from pathlib import Path

import hsrbilevel as hb
from hsrbilevel.cli.main import run

PROJECT = Path(__file__).parents[2]
TUTORIAL = (PROJECT / "docs" / "tutorial.md").read_text("utf-8")


def quoted(kind):
    return [line for block in re.findall(rf"```{kind}\n(.*?)```", TUTORIAL, re.DOTALL) for line in block.splitlines()]


def test_the_tutorial_quotes_the_example_files():
    lines = {
        line for file in (PROJECT / "examples" / "corridor").iterdir() for line in file.read_text("utf-8").split("\n")
    }
    assert quoted("csv")
    assert set(quoted("csv")) <= lines


def test_the_tutorials_commands(tmp_path, monkeypatch, capsys):
    shutil.copytree(PROJECT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for command in quoted("sh"):
        program, *arguments = shlex.split(command)
        assert (program, run(arguments)) == ("hsrbilevel", 0), command
    printed = "".join(capsys.readouterr())
    # Other stops may be equally good, so the rows of the plan itself are not compared.
    assert [line for line in quoted("text") if line not in printed and " 08:00 " not in line] == []
    for name in ("report.html", "plan.csv", "flows.csv", "result.xlsx"):
        assert (tmp_path / "my-plan" / name).stat().st_size > 0
    case = hb.load_case("my-line")
    assert case.demand[:5, 5:].sum() == 417.5
    assert hb.load_plan(case, "my-plan/plan.csv").trains.sum() >= 3
