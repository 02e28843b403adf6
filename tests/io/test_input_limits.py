"""Input past the limits is refused before memory is spent on it."""

import tracemalloc
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

import hsrbilevel as hb
from hsrbilevel.formats.new_case import new_case
from tests.io.saved_files import LONG, PAIRS, TINY, grid, pairs_of, refusal, repacked, saved, saved_xlsx, tiny_copy

SHEET = "xl/worksheets/sheet1.xml"
ODS = Path(__file__).with_name("workbooks") / "demand.ods"


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_file_past_the_limit(tmp_path):
    with (tmp_path / "demand.csv").open("wb") as file:
        file.truncate(256 * 2**20 + 1)
    assert "limit of 256 MB" in str(refusal(hb.load_case, TINY, demand=tmp_path / "demand.csv"))


@pytest.mark.parametrize(
    ("name", "row", "most", "what"),
    [
        ("stations.csv", "S{0},{0},normal,1", 128, "stations"),
        ("periods.csv", "P{0},06:00,peak,1,yes,1,1", 288, "periods"),
        ("patterns.csv", "G{0},1,1,1,1,0,0,0,1", 4096, "patterns"),
    ],
)
def test_too_many_rows(tmp_path, name, row, most, what):
    folder = tiny_copy(tmp_path)
    header = (folder / name).read_text().splitlines()[0]
    saved(folder / name, "\n".join([header, *map(row.format, range(most + 1))]))
    assert str(refusal(hb.load_case, folder)) == f"{folder / name}, row {most + 2}: the limit is {most:,} {what}"


def test_the_longest_line_is_taken(tmp_path):
    rows = [f"S{number},{number}\n" for number in range(129)]
    assert len(new_case(saved(tmp_path / "line.csv", "".join(["station,km\n", *rows[:-1]]))).stations) == 128
    assert "limit is 128" in str(refusal(new_case, saved(tmp_path / "line.csv", "".join(["station,km\n", *rows]))))


def test_too_many_trains(tmp_path):
    plan = saved(tmp_path / "plan.csv", "period,pattern,trains\n1,1,10000\n1,2,1\n")
    assert "at most 10,000 trains" in str(refusal(hb.load_plan, hb.load_case(TINY), plan))


def test_a_workbook_that_unpacks_past_the_limit(tmp_path):
    book = saved_xlsx(tmp_path / "d.xlsx", {"OD": grid(LONG)})
    with ZipFile(book, "a", ZIP_DEFLATED, compresslevel=1) as archive, archive.open("xl/media/plan.bmp", "w") as part:
        for _ in range(257):
            part.write(bytes(2**20))
    assert "unpacks to 257 MB" in str(refusal(hb.load_case, TINY, demand=book))


def test_a_stray_cell_in_the_far_corner(tmp_path):
    book = saved_xlsx(tmp_path / "d.xlsx", {"OD": grid(LONG)})
    stray = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    vast = repacked(book, tmp_path / "vast.xlsx", SHEET, lambda xml: xml.replace(b"</sheetData>", stray))
    assert "reaches XFD1048576" in str(refusal(hb.load_case, TINY, demand=vast))


def test_a_vast_range_that_is_only_declared_costs_nothing(tmp_path):
    book = saved_xlsx(tmp_path / "d.xlsx", {"OD": grid(LONG)})
    vast = repacked(book, tmp_path / "vast.xlsx", SHEET, lambda xml: xml.replace(b'"A1:C5"', b'"A1:XFD1048576"'))
    assert pairs_of(hb.load_case(TINY, demand=vast)) == PAIRS


def with_repeated_cell(folder, attributes):
    rows = (
        '<table:table-row table:number-rows-repeated="1000000">'
        f'<table:table-cell table:number-columns-repeated="16000" {attributes}/></table:table-row></table:table>'
    )
    return repacked(ODS, folder / "d.ods", "content.xml", lambda xml: xml.replace(b"</table:table>", rows.encode()))


def test_repeated_cells_in_an_ods_file_are_refused_unless_empty(tmp_path):
    assert pairs_of(hb.load_case(TINY, demand=with_repeated_cell(tmp_path, ""))) == PAIRS
    filled = with_repeated_cell(tmp_path, 'office:value-type="float" office:value="1"')
    assert "too large" in str(refusal(hb.load_case, TINY, demand=filled))


def test_a_long_list_is_not_held_in_memory(tmp_path):
    case = hb.load_case(TINY)
    short, long = (
        saved(tmp_path / f"{rows}.csv", LONG + "A,C,1.00000000000000000\n" * rows) for rows in (6000, 16_000)
    )
    assert case.with_demand(long).demand[0, 2] == 16_000
    assert peak_bytes(lambda: case.with_demand(long)) < peak_bytes(lambda: case.with_demand(short)) + 100_000
