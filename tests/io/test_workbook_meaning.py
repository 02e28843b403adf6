"""What a workbook hides, merges, or has not calculated."""

import datetime
from contextlib import contextmanager
from pathlib import Path

import pytest
import xlsxwriter

import hsrbilevel as hb
from hsrbilevel.formats.scenario_files import read_scenarios
from tests.io.four_towns import is_the_day, listed, square, towns
from tests.io.saved_files import TINY, grid, pairs_of, refusal, repacked, saved_xlsx

ODS = Path(__file__).with_name("workbooks") / "demand.ods"


@contextmanager
def sheet_of(path, text):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("OD")
        for number, row in enumerate(grid(text)):
            sheet.write_row(number, 0, row)
        yield book, sheet


@pytest.fixture
def path(tmp_path):
    return tmp_path / "d.xlsx"


@pytest.mark.parametrize(("text", "cell"), [(listed("from,to,t"), "C3"), (square(), "C2")], ids=["list", "matrix"])
def test_a_formula_that_was_never_calculated_is_not_zero(path, text, cell):
    with sheet_of(path, text) as (_, sheet):
        sheet.write_formula(cell, "=5*6")
    assert "formula was never calculated" in str(refusal(towns().with_demand, path))


@pytest.mark.parametrize("name", ["Total", "Sum"])
def test_totals_need_not_have_been_calculated(path, name):
    with sheet_of(path, square()) as (_, sheet):
        sheet.write_column("E1", [name, "=SUM(B2:D2)", "=SUM(B3:D3)"])
        sheet.write_row("A4", [name, "=SUM(B2:B3)", "=SUM(C2:C3)", "=SUM(D2:D3)", "=SUM(E2:E3)"])
    assert is_the_day(towns().with_demand(path))


def test_a_formula_that_a_spreadsheet_found_to_be_zero(path, tmp_path):
    with sheet_of(path, square()) as (_, sheet):
        sheet.write_formula("D2", "=1-1")
    book = repacked(path, tmp_path / "e.xlsx", "xl/workbook.xml", lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""))
    assert is_the_day(towns().with_demand(book))


@pytest.mark.parametrize("figure", [12, "12"])
def test_a_figure_merged_over_one_pairs_rows_counts_once(path, figure):
    with sheet_of(path, "from,to,t\n1,2,\n1,2,\n1,3,30\n2,4,8\n") as (_, sheet):
        sheet.merge_range("A2:A4", 1)
        sheet.merge_range("C2:C3", figure)
    case = towns().with_demand(path)
    assert is_the_day(case)
    assert any("merged" in note for note in case.notes)


@pytest.mark.parametrize(("text", "cells"), [(listed("from,to,t"), "C2:C3"), (square(), "B2:C2")])
def test_a_figure_merged_over_two_pairs_is_refused(path, text, cells):
    with sheet_of(path, text) as (_, sheet):
        sheet.merge_range(cells, 42)
    assert "merged" in str(refusal(towns().with_demand, path))


def test_units_and_dates_as_formats(path):
    dates = [(datetime.datetime(2025, 3, day, hour), "d/m/yy") for day, hour in ((3, 0), (3, 9), (4, 9))]
    rows = [[dates[0], 1, 2, (24000, '0 "kg"')], [dates[1], 1, 3, 60], [dates[2], 2, 4, (16, "0\\t")]]
    assert is_the_day(towns().with_demand(saved_xlsx(path, {"OD": [["when", "from", "to", "weight"], *rows]})))


def test_hidden_rows_are_counted_or_left_out_as_asked(path):
    with sheet_of(path, listed("from,to,t") + "Cedar,Dunmore,5\n") as (_, sheet):
        sheet.set_row(4, options={"hidden": True})
    assert "hidden rows (5); count them with --with-hidden yes" in str(refusal(towns().with_demand, path))
    assert is_the_day(towns().with_demand(path, with_hidden=False))
    case = towns().with_demand(path, with_hidden=True)
    assert case.demand.sum() == 55
    assert "hidden rows (5); they were read" in case.notes[1]


def test_rows_folded_into_a_group_count(path):
    with sheet_of(path, listed("from,to,t")) as (_, sheet):
        sheet.set_row(2, options={"hidden": True, "level": 1})
    assert is_the_day(towns().with_demand(path))


def test_a_hidden_sheet_is_left_out_unless_it_is_named(path):
    with sheet_of(path, square()) as (book, _):
        old = book.add_worksheet("old")
        old.write_row(0, 0, ["Alder", "Dunmore", 650])
        old.hide()
    case, (scenario,) = towns().with_demand(path), read_scenarios(towns(), path)
    assert is_the_day(case)
    assert scenario.name == "OD"
    assert all("left out as hidden: the sheet 'old'" in each.notes[1] for each in (case, scenario))
    assert "hidden" in " ".join(hb.solve_robust(towns(), path).warnings)
    assert towns().with_demand(path, sheet="old").demand.sum() == 650


def test_a_sheet_of_distances_is_no_rival_to_one_of_freight(path):
    assert is_the_day(towns().with_demand(saved_xlsx(path, {"a": grid(square("km", 10)), "b": grid(square("t"))})))


def ods(folder, *rows):
    def cell(text):
        text, _, attributes = text.partition("@")
        tag = "table:table-cell" if text else "table:covered-table-cell"
        return (
            f'<{tag} {attributes} office:value-type="string"><text:p>{text}</text:p></{tag}>' if text else f"<{tag}/>"
        )

    def change(xml):
        body = "".join(f"<table:table-row {row[0]}>{''.join(map(cell, row[1:]))}</table:table-row>" for row in rows)
        start, end = xml.index(b"<table:table "), xml.index(b"</office:spreadsheet>")
        return xml[:start] + f'<table:table table:name="OD">{body}</table:table>'.encode() + xml[end:]

    return repacked(ODS, folder / "d.ods", "content.xml", change)


def test_merged_cells_and_hidden_rows_in_an_ods_file(tmp_path):
    spanned = '@table:number-rows-spanned="2"'
    rows = ["", "from", "to", "t"], ["", "A" + spanned, "B", "5"], ["", "", "C", "7"], ["", "A", "D", "1"]
    assert pairs_of(hb.load_case(TINY, demand=ods(tmp_path, *rows))) == {("A", "B"): 5, ("A", "C"): 7, ("A", "D"): 1}
    merged = ods(tmp_path, rows[0], ["", "A", "B", "5" + spanned], ["", "A", "C", ""])
    assert "merged" in str(refusal(hb.load_case, TINY, demand=merged))
    filtered = ods(tmp_path, *rows, ['table:visibility="filter"', "A", "E", "9"])
    assert "hidden rows (5)" in str(refusal(hb.load_case, TINY, demand=filtered))
