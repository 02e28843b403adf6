"""A text file as people save it reads as the clean one does."""

import pytest

import hsrbilevel as hb
from hsrbilevel.formats.new_case import new_case
from tests.io.saved_files import LONG, MATRIX, PAIRS, pairs_of, places, refusal, saved, with_demand

FULL_WIDTH = str.maketrans("0123456789.", "０１２３４５６７８９．")


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


FORMS = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: "\ufeff" + text,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: text.replace(",", ";"),
    "declared separator": lambda text: "sep=;\n" + text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "thousands by commas": lambda text: text.replace("1250", '"1,250"'),
    "thousands by points": lambda text: text.replace(",", ";").replace(".", ",").replace("1250", "1.250"),
    "thousands by spaces": lambda text: text.replace("1250", "1\u202f250"),
    "exponent": lambda text: text.replace("1250", "1.25E+03"),
    "full-width digits": lambda text: text.translate(FULL_WIDTH),
    "other letter case": str.swapcase,
    "stray spaces": lambda text: text.replace(",", " , "),
    "all in quotes": lambda text: each_line(text, lambda line: '"' + line.replace(",", '","') + '"'),
    "title rows": lambda text: "Forecast for 2030\nPlanning office\n\n" + text,
    "a title that names stations": lambda text: "From,A,to,E\n\n" + text,
    "trailing notes": lambda text: text + "\nSource: a survey, 2024\n* rounded\nChecked and approved\n",
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "not at A1": lambda text: ",,\n" + each_line(text, lambda line: ",," + line),
    "empty columns": lambda text: text.replace(",", ",,"),
    "columns backwards": lambda text: each_line(text, lambda line: ",".join(line.split(",")[::-1])),
}


@pytest.mark.parametrize("table", [LONG, MATRIX], ids=["long", "matrix"])
@pytest.mark.parametrize("form", FORMS)
def test_a_form_changes_nothing(tmp_path, form, table):
    assert pairs_of(with_demand(tmp_path, FORMS[form](table))) == PAIRS


def test_a_list_set_out_with_spaces(tmp_path):
    assert pairs_of(with_demand(tmp_path, LONG.replace(",", "   "))) == PAIRS


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_wide_encodings_with_or_without_a_mark(tmp_path, encoding):
    assert pairs_of(with_demand(tmp_path, MATRIX.replace(",", "\t"), encoding)) == PAIRS


@pytest.mark.parametrize(
    ("encoding", "origin", "destination"),
    [
        ("gbk", "北京西", "西安北"),
        ("gbk", "站1", "站2"),
        ("utf-8", "Москва", "Тверь"),
        ("gb18030", "𠮷林", "长春"),
        ("big5", "臺北", "左營"),
        ("shift_jis", "東京", "新大阪"),
        ("cp1252", "Köln", "Liège"),
    ],
)
def test_station_names_settle_the_encoding(tmp_path, encoding, origin, destination):
    case = hb.load_case()
    old = case.stations
    names = (origin, *old.names[1:-1], destination)
    case = case.replace(stations=hb.Stations(names, old.km, old.classes, old.max_stops))
    read = case.with_demand(saved(tmp_path / "demand.csv", f"from,to,t\n{origin},{destination},7\n", encoding))
    assert pairs_of(read) == {(origin, destination): 7}
    assert not any("--encoding" in note for note in read.notes)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", "北京南 济南西 上海虹桥"),
        ("big5", "臺北 板橋 左營"),
        ("cp932", "東京 品川 新横浜"),
        ("cp949", "서울 대전 부산"),
        ("cp1252", "Liège Köln Nîmes"),
        ("cp1250", "Łódź Kraków Gdańsk"),
        ("cp1251", "Москва Тверь Чудово"),
    ],
)
def test_a_guessed_encoding_is_told(tmp_path, encoding, names):
    text = "station,km\n" + "".join(f"{name},{70 * at}\n" for at, name in enumerate(names.split()))
    case = new_case(saved(tmp_path / "line.csv", text, encoding))
    assert case.stations.names == tuple(names.split())
    assert "use --encoding" in case.notes[0]


def test_another_encoding_can_be_named(tmp_path):
    path = saved(tmp_path / "line.csv", "station,km\nΑθήνα,0\nΛάρισα,330\n", "cp1253")
    assert new_case(path, encoding="cp1253").stations.names == ("Αθήνα", "Λάρισα")


def test_rows_keep_their_numbers_past_a_cell_with_line_breaks_in_a_long_file(tmp_path):
    rows = ["from,to,t,remark", *["A,B,1,"] * 997, 'A,B,1,"one\ntwo\nthree"', *["A,B,1,"] * 1500, "A,B,many,"]
    assert places(refusal(with_demand, tmp_path, "\n".join(rows))) == [("demand.csv", "2502", "t")]


def test_an_unknown_encoding_is_refused(tmp_path):
    assert "unknown encoding 'klingon'" in str(refusal(with_demand, tmp_path, LONG, encoding="klingon"))


def test_a_number_that_could_be_either_names_its_flag(tmp_path):
    text = "origin;destination;tonnes\nA;E;1,250\n"
    error = refusal(with_demand, tmp_path, text)
    assert places(error) == [("demand.csv", "2", "tonnes")]
    assert "--decimal" in str(error)
    assert pairs_of(with_demand(tmp_path, text, decimal="comma")) == {("A", "E"): 1.25}
    assert pairs_of(with_demand(tmp_path, text, decimal="point")) == {("A", "E"): 1250}


@pytest.mark.parametrize(
    ("text", "row", "cause"),
    [
        (LONG.replace("1250", "1,250"), "3", "no header"),
        (LONG.replace("0.75", '"0,75"') + "A,C,1.5\n", "4", "decimal point"),
        (LONG.replace("A,E", '"A,E'), "3", "quotation mark"),
        (LONG.replace("1250", "10²"), "3", "expected a number"),
        (LONG.replace("1250", "inf"), "3", "expected a number"),
        (LONG.replace("1250", "1e400"), "3", "too large"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, row, cause):
    (fault,) = refusal(with_demand, tmp_path, text).faults
    assert fault.row == row
    assert cause in fault.message


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "is empty"), (b"\x89PNG\0\0\0\r\0\x01\x02", "neither text"), (b"<html><table>", "web page")],
)
def test_a_file_that_is_no_table(tmp_path, content, cause):
    assert cause in str(refusal(with_demand, tmp_path, content))


def test_a_missing_file_or_a_folder(tmp_path):
    assert "no such file" in str(refusal(hb.load_case, demand=tmp_path / "gone.csv"))
    assert refusal(hb.load_case, demand=tmp_path).faults[0].source == str(tmp_path)


@pytest.mark.parametrize(
    "form",
    [
        "clean",
        "CRLF",
        "CR",
        "tabs",
        "decimal commas",
        "thousands by commas",
        "stray spaces",
        "all in quotes",
        "empty rows",
    ],
)
def test_a_form_changes_nothing_in_a_long_list(tmp_path, form):
    text = LONG + LONG.partition("\n")[2] * 799
    assert pairs_of(with_demand(tmp_path, FORMS[form](text), days=800)) == pytest.approx(PAIRS)
