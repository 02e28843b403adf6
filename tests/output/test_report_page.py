"""report.html, and the command that writes it."""

import json
import re
import subprocess
import sys
from collections import Counter

import pytest
from output_samples import (
    DATA,
    Page,
    case_named,
    evaluated,
    expected,
    records,
    solved,
    with_scenarios,
    without_flows,
    without_plan,
)

import hsrbilevel as hb
from hsrbilevel import report
from hsrbilevel.batch import load_batch
from hsrbilevel.cli.main import run
from hsrbilevel.common.errors import MissingExtraError
from hsrbilevel.report.services import Services


@pytest.fixture(scope="module")
def page_path(tmp_path_factory):
    return report.write_report(solved(), tmp_path_factory.mktemp("page"))


def test_the_page_opens_with_the_answer_and_what_binds(page_path):
    text = Page(page_path).text
    assert (
        text.index("4 trains, at a profit of 532,199 CNY") < text.index("What binds") < text.index("Where the trains")
    )
    assert "Periods 3 and 6 are full." in text


def test_the_page_refers_to_nothing_outside_itself(page_path):
    elements = Page(page_path).elements
    assert not {tag for tag, _ in elements} & {"script", "link", "img", "image", "iframe"}
    ids = Counter(attributes["id"] for _, attributes in elements if "id" in attributes)
    assert max(ids.values()) == 1
    assert {attributes["aria-labelledby"] for _, attributes in elements if "aria-labelledby" in attributes} < set(ids)
    assert not re.search(r'href="|src="|url\(', page_path.read_text(encoding="utf-8"))


def test_the_command_writes_the_same_page_from_the_saved_result(page_path, tmp_path, capsys):
    solved().save(tmp_path)
    assert run(["report", str(tmp_path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"path": str(tmp_path / "report.html")}
    assert (tmp_path / "report.html").read_bytes() == page_path.read_bytes()


def test_the_command_refuses_other_folders_and_unknown_pairs(tmp_path, capsys):
    assert run(["report", str(tmp_path)]) == 2
    evaluated().save(tmp_path)
    assert run(["report", str(tmp_path), "--pair", "A", "Q"]) == 2
    errors = capsys.readouterr().err
    assert "is not a saved result" in errors and "unknown station 'Q'" in errors
    assert not (tmp_path / "report.html").exists()


@pytest.mark.parametrize(
    ("make", "phrases"),
    [
        (without_plan, ["No plan can meet all the constraints.", "Constraints that cannot all hold"]),
        (without_flows, ["cannot carry the freight", "A → B has 28.7 t, and no train serves it."]),
        (with_scenarios, ["as the mean of 2 scenarios", "Mean profit", "=low 1,000 1,234 234 Total 3,000"]),
    ],
)
def test_each_kind_of_result_says_what_it_is(make, phrases, tmp_path):
    text = Page(report.write_report(make(), tmp_path)).text
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert not re.search(r"\b(nan|None|inf)\b", text)


@pytest.mark.parametrize("formulation", ["consistent", "literal"])
def test_the_revenues_of_the_services_add_up(formulation):
    result = hb.evaluate(case_named("beijing-xian"), evaluated("beijing-xian").plan, formulation=formulation)
    known = expected("beijing-xian", "beijing-xian.best-daily-quota", formulation=formulation)
    assert Services(result, result.plan).revenue.sum() == pytest.approx(known["revenue"], rel=1e-6)


def test_a_batch_gets_its_spread_and_its_services(tmp_path):
    tiny = str(DATA / "cases" / "tiny")
    assert run(["batch", tiny, "--scale", "0.5,1,50", "--jobs", "1", "--out", str(tmp_path), "--quiet"]) == 3
    assert run(["report", str(tmp_path)]) == 0
    page = Page(tmp_path / "report.html")
    assert list(page.drawn) == ["profit", "trains", "service_choice"]
    assert "Plans for 2 of 3 scenarios" in page.text and "532,199" in page.text
    assert f"{records(tmp_path / 'summary.csv')[2]['scenario']}: " in page.text
    drawn = report.batch_figures(load_batch(tmp_path))
    assert [sum(bar.get_height() for bar in drawn[name].axes[0].patches) for name in ("profit", "trains")] == [2, 2]


def test_a_missing_extra_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    assert not report.is_available()
    with pytest.raises(MissingExtraError, match=r"hsrbilevel\[report\]"):
        report.write_report(evaluated(), tmp_path)


LEAVES_MATPLOTLIB_ALONE = """
import sys
import hsrbilevel as hb
from hsrbilevel import report

result = hb.load_result(sys.argv[1])
report.write_report(result, sys.argv[1])
assert "matplotlib" not in sys.modules
import matplotlib

matplotlib.rcParams.update({"text.usetex": True, "figure.constrained_layout.use": True})
# Reading the backend in the ordinary way would import pyplot.
before = dict(dict.items(matplotlib.rcParams))
report.figures(result)["flows_by_pair"].savefig(sys.argv[1] + "/figure.png")
assert dict(dict.items(matplotlib.rcParams)) == before and "matplotlib.pyplot" not in sys.modules
"""


def test_the_page_needs_no_matplotlib_and_figures_leave_its_state_alone(tmp_path):
    command = [sys.executable, "-W", "error::UserWarning", "-c", LEAVES_MATPLOTLIB_ALONE]
    without_plan().save(tmp_path)
    finished = subprocess.run([*command, tmp_path], capture_output=True, text=True)
    assert (finished.returncode, finished.stdout, finished.stderr) == (0, "", "")
