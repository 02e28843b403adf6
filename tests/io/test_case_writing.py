"""Saved cases load back the same, and users' text stays text."""

import csv
import shutil
from zipfile import ZipFile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

import hsrbilevel as hb
from hsrbilevel.common.names import name_key
from hsrbilevel.formats.case_writer import write_case
from hsrbilevel.tables.writing import write_csv
from tests.io.saved_files import DATA, TINY, refusal, saved

AWKWARD_NAMES = [
    ["=1+1", "<script>", "[bold]", "$x_1$", "@SUM(A1)"],
    ["007", "7", "1e3", "3.0", "-5"],
    ["Total", "Note: west", "#1", "origin", "To"],
    ['a,b;"c"', "two\nlines", "'quoted", "'=2", "a|b\\"],
    ["pattern", "run_cost", "capacity_t", "km", "station"],
    ["kg", "-", "x", "yes", "0"],
    ["北京南", "Liège", "_x0041_", "<r>a</r>", "12:30"],
    ["from", "to", "value", "sep=;", "T"],
]


def renamed(names):
    case = hb.load_case(TINY)
    old = case.stations
    aliases = [[f"{name}|again"] for name in names]
    return case.replace(stations=hb.Stations(names, old.km, old.classes, old.max_stops, aliases), name=names[0])


def loaded_back(case, path):
    write_case(case, path)
    return hb.load_case(path)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize(
    "source", ["beijing-xian", TINY, DATA / "cases" / "beijing-shanghai"], ids=["paper", "tiny", "long"]
)
def test_folder_to_workbook_to_folder_changes_nothing(tmp_path, source):
    case = hb.load_case(source)
    from_workbook = loaded_back(loaded_back(case, tmp_path / "first"), tmp_path / "case.xlsx")
    assert loaded_back(from_workbook, tmp_path / "second") == case
    assert contents(tmp_path / "second") == contents(tmp_path / "first")


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
def test_every_digit_the_other_direction_and_assumptions_are_kept(tmp_path, name):
    case = hb.load_case()
    case = case.replace(
        demand=case.demand / 7 + case.demand.T * 1.001,
        unit_cost=0.1 + 0.2,
        quota_pct=None,
        pattern_rule=hb.PatternRule([1, 0, 0, 0, 1, 0, 0, 0, 0, 1], 1234.5, 6, 7, 8),
        assumptions=['a "quoted" one', "=another\\"],
    )
    assert loaded_back(case, tmp_path / name) == case


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
@pytest.mark.parametrize("names", AWKWARD_NAMES, ids=lambda names: ascii(names[0]))
def test_awkward_names_load_back(tmp_path, names, name):
    case = renamed(names)
    assert loaded_back(case, tmp_path / name) == case


@settings(max_examples=10, derandomize=True, deadline=None, database=None)
@given(
    st.lists(
        st.text(st.characters(categories=["L", "N", "P", "S", "Zs"], max_codepoint=0x4E80), min_size=1, max_size=6)
        .map(str.strip)
        .filter(name_key),
        min_size=5,
        max_size=5,
        unique_by=name_key,
    )
)
def test_any_names_load_back(tmp_path_factory, names):
    case = renamed(names)
    assert loaded_back(case, tmp_path_factory.mktemp("names")) == case


def test_no_saved_cell_is_a_formula(tmp_path):
    names = AWKWARD_NAMES[0]
    write_case(renamed(names), tmp_path / "case")
    write_case(renamed(names), tmp_path / "case.xlsx")
    for table in (tmp_path / "case").glob("*.csv"):
        rows = csv.reader(table.read_text("utf-8-sig").splitlines())
        assert not any(cell.startswith(("=", "+", "-", "@")) for row in rows for cell in row)
    with ZipFile(tmp_path / "case.xlsx") as book:
        assert not any(b"<f>" in book.read(part) for part in book.namelist())
    stations = CalamineWorkbook.from_path(tmp_path / "case.xlsx").get_sheet_by_name("stations").to_python()
    assert [row[0] for row in stations[1:]] == names


@pytest.mark.parametrize(
    ("name", "written"),
    [("Liege", b"to,t\nLiege,1\n"), ("Liège", b"\xef\xbb\xbfto,t\nLi\xc3\xa8ge,1\n"), ("a\rb", b'to,t\n"a\rb",1\n')],
)
def test_a_csv_file_has_line_feeds_and_a_mark_only_beyond_ascii(tmp_path, name, written):
    write_csv(tmp_path / "table.csv", [("to", "t"), (name, 1)])
    assert (tmp_path / "table.csv").read_bytes() == written


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
def test_a_file_name_in_another_encoding_is_saved_as_escapes(tmp_path, name):
    file_name = "车.csv".encode("gbk").decode(errors="surrogateescape")
    case = hb.load_case(TINY).replace(source=file_name, assumptions=[file_name])
    assert loaded_back(case, tmp_path / name).source == r"\udcb3\udcb5.csv"


def test_nothing_is_overwritten(tmp_path):
    folder, workbook = shutil.copytree(TINY, tmp_path / "tiny"), saved(tmp_path / "mine.xlsx", "mine")
    for path in (folder, workbook):
        assert "never overwritten" in str(refusal(write_case, hb.load_case(), path))
    assert contents(folder) == contents(TINY)
    assert workbook.read_text() == "mine"


def test_a_write_that_fails_leaves_the_old_file_and_no_other(tmp_path):
    def rows():
        yield ["new"]
        raise OSError("the disk is full")

    with pytest.raises(OSError, match="full"):
        write_csv(saved(tmp_path / "table.csv", "old"), rows())
    assert contents(tmp_path) == {"table.csv": b"old"}


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
@pytest.mark.parametrize("ids", [["Total", "#2", "Note: late"], ["1.0", "2.0", "3.00"], ["'1.0", "2.0", "3.0"]])
def test_awkward_periods_without_a_start_load_back(tmp_path, ids, name):
    case = hb.load_case(TINY)
    case = case.replace(periods=hb.Periods(ids, "", case.periods.levels, 3, 4, 5), services=[])
    assert loaded_back(case, tmp_path / name) == case


def test_stations_and_patterns_that_all_end_in_point_zero_load_back(tmp_path):
    case = renamed(["1.0", "2.0", "3.0", "4.0", "5.0"])
    patterns = hb.Patterns(["1.0", "2.0", "3.0", "4.0"], case.patterns.stops, 10, 1)
    case = case.replace(patterns=patterns, services=[])
    assert loaded_back(case, tmp_path / "case") == case
