"""Workbooks. Those in workbooks/ were written by xlwt and odfpy."""

from pathlib import Path

import pytest
import xlsxwriter

import hsrbilevel as hb
from tests.io.saved_files import LONG, MATRIX, PAIRS, TINY, grid, pairs_of, refusal, saved, saved_xlsx, tiny_copy

WORKBOOKS = Path(__file__).with_name("workbooks")


@pytest.mark.parametrize("name", ["demand.xls", "demand.ods"])
def test_older_and_open_formats(name):
    assert pairs_of(hb.load_case(TINY, demand=WORKBOOKS / name)) == PAIRS


@pytest.mark.parametrize("table", [LONG, MATRIX], ids=["long", "matrix"])
def test_the_only_sheet_that_fits_is_read_wherever_its_table_starts(tmp_path, table):
    book = saved_xlsx(tmp_path / "d.xlsx", {"Cover": [["Forecast"]], "OD": grid(table), "Spare": []}, corner=(4, 2))
    assert pairs_of(hb.load_case(TINY, demand=book)) == PAIRS


def test_several_sheets_that_fit_are_listed(tmp_path):
    book = saved_xlsx(tmp_path / "d.xlsx", {"Low": [["A", "B", 1]], "High": grid(LONG)})
    assert "'Low', 'High' could each be meant; pick one with --sheet" in str(refusal(hb.load_case, TINY, demand=book))
    assert pairs_of(hb.load_case(TINY, demand=book, sheet="high")) == PAIRS
    assert "its sheets are 'Low', 'High'" in str(refusal(hb.load_case, TINY, demand=book, sheet="Middle"))


def test_content_tells_the_kind_of_file(tmp_path):
    assert pairs_of(hb.load_case(TINY, demand=saved_xlsx(tmp_path / "d.csv", {"OD": grid(LONG)}))) == PAIRS
    assert pairs_of(hb.load_case(TINY, demand=saved(tmp_path / "d.xls", LONG))) == PAIRS


def test_an_origin_merged_down_its_rows(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "d.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(grid(LONG)):
            sheet.write_row(number, 0, row)
        sheet.merge_range(1, 0, 2, 0, "A")
    assert pairs_of(hb.load_case(TINY, demand=tmp_path / "d.xlsx")) == PAIRS


def test_a_formula_gives_its_value_and_an_error_is_not_zero(tmp_path):
    for name, value in (("good.xlsx", 12.5), ("bad.xlsx", "#DIV/0!")):
        with xlsxwriter.Workbook(tmp_path / name) as book:
            sheet = book.add_worksheet("OD")
            sheet.write_row(0, 0, ["from", "to", "t"])
            sheet.write_row(1, 0, ["A", "B"])
            sheet.write_formula(1, 2, "=25/H1", None, value)
    assert pairs_of(hb.load_case(TINY, demand=tmp_path / "good.xlsx")) == {("A", "B"): 12.5}
    error = refusal(hb.load_case, TINY, demand=tmp_path / "bad.xlsx")
    assert "bad.xlsx, sheet OD, row 2, column t: expected a number" in str(error)


def test_times_truth_values_and_ids_as_a_spreadsheet_stores_them(tmp_path):
    folder = tiny_copy(tmp_path)
    rows = grid((folder / "periods.csv").read_text())
    (folder / "periods.csv").unlink()
    rows[1][1], rows[2][1], rows[3][1] = (6 / 24, "hh:mm"), 8 / 24, (11 / 24, "h:mm:ss AM/PM")
    rows[1][4], rows[2][4] = True, 1
    saved_xlsx(folder / "Periods.xlsx", {"Sheet1": rows})
    assert hb.load_case(folder) == hb.load_case(TINY)


def test_quotas_shown_as_percentages(tmp_path):
    folder = tiny_copy(tmp_path)
    (folder / "quota_pct.csv").unlink()
    saved_xlsx(folder / "quota_pct.xlsx", {"Sheet1": [["A", "B", (0.097, "0.0%")], ["A", "C", 2], ["A", "D", "3%"]]})
    assert hb.load_case(folder).quota_pct[0].tolist() == [0, 9.7, 2, 3, 0]


def test_a_workbook_cut_short(tmp_path):
    content = saved_xlsx(tmp_path / "d.xlsx", {"OD": grid(LONG)}).read_bytes()
    assert "damaged" in str(refusal(hb.load_case, TINY, demand=saved(tmp_path / "d.xlsx", content[:-200])))
