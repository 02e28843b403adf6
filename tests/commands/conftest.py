"""Running a command in this process, without the slow report."""

import pytest

from hsrbilevel.cli import main


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("hsrbilevel.report.is_available", lambda: False)
    return lambda *arguments: (main.run([str(argument) for argument in arguments]), *capsys.readouterr())
