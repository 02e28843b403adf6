"""Users' text stays text in spreadsheets, the page and figures."""

import io
import warnings
import zipfile

import matplotlib
import pytest
from output_samples import AWKWARD_PATTERNS, AWKWARD_PERIODS, AWKWARD_STATIONS, Page, records, with_awkward_names
from python_calamine import CalamineWorkbook

from hsrbilevel.models.untimed.gmns import write_gmns
from hsrbilevel.report import figures, write_report


def test_no_csv_cell_is_a_formula(tmp_path):
    result = with_awkward_names()
    result.save(tmp_path / "result")
    write_gmns(result.case, result.plan, tmp_path / "gmns")
    cells = {cell for path in tmp_path.rglob("*.csv") for row in records(path) for cell in (*row, *row.values())}
    assert {"'=1+1", "'@SUM(A1)", "'+1", "<script>", "北京西"} <= cells
    assert [cell for cell in cells if cell.startswith(("=", "@", "+"))] == []


def test_the_workbook_holds_names_as_typed(tmp_path):
    with_awkward_names().save(tmp_path)
    arcs = CalamineWorkbook.from_path(tmp_path / "result.xlsx").get_sheet_by_name("arcs").to_python()
    assert {*AWKWARD_STATIONS, *AWKWARD_PERIODS, *AWKWARD_PATTERNS} <= {cell for row in arcs for cell in row}
    with zipfile.ZipFile(tmp_path / "result.xlsx") as workbook:
        assert not any(b"<f>" in workbook.read(part) for part in workbook.namelist())


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_page_shows_names_as_typed(tmp_path):
    page = Page(write_report(with_awkward_names(), tmp_path))
    assert not {tag for tag, _ in page.elements} & {"script", "b", "img"}
    assert "<b>{{ 7*7 }}</b>" in page.texts and "</p><img src=x>" in page.text
    for name in ("plan", "stops_by_station", "loads", "flows_by_pair"):
        assert set(AWKWARD_STATIONS) <= set(page.drawn[name])
    assert {*AWKWARD_PERIODS, *AWKWARD_PATTERNS} <= set(page.drawn["plan_grid"])


def test_a_saved_figure_does_not_set_dollars_as_mathematics():
    drawing = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figures(with_awkward_names())["plan"].savefig(drawing, format="svg")
    assert ">$x_1$</text>" in drawing.getvalue()
