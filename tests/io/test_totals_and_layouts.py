"""Totals, the way round of a matrix, what stands beside it, and other tools' formats."""

import pandas as pd
import pytest

from tests.io.four_towns import DAY, is_the_day, listed, read, square, towns
from tests.io.saved_files import pairs_of, refusal, saved

SPLIT = (
    "from,to,goods type,t\nAlder,Birch,mail,10\nAlder,Birch,fish,2\nAlder,Birch,{0},12\n"
    "Alder,Cedar,mail,21\nAlder,Cedar,fish,9\nAlder,Cedar,{0},30\nBirch,Dunmore,fish,8\n"
)
MARGINS = ",Birch,Cedar,Dunmore,{0}\nAlder,12,30,0,42\nBirch,0,0,8,8\n{1},12,30,8,50\n"
TURNED = ",Alder,Birch\nBirch,12,\nCedar,30,0\nDunmore,0,8\n"
FRAME = pd.DataFrame([(*pair, q, 7) for pair, q in DAY.items()], columns=["origin", "destination", "tonnes", "pieces"])


def pivot(rows, columns, values, **options):
    return FRAME.pivot_table(values, rows, columns, aggfunc="sum", **options).to_csv()


READ = {
    **{f"subtotals called {name!r}": SPLIT.format(name) for name in ("Total", "ALL", "小计", "Kokku", "")},
    "only totals": listed("from,to,goods type,t", "Total,12", "Total,30", "Total,8"),
    "a product that is not a total": listed("from,to,service,t", "all,2", "all,30", "all,8") + "Alder,Birch,night,10\n",
    "a customer called Total": listed("from,to,shipper name,t", "Total Oil,2", "Ace,30", "Ace,8") + "1,2,Ace,10\n",
    "shares that happen to add up": "from,to,product,t\n"
    + "".join(
        f"{o},{d},{name},{q * share}\n"
        for (o, d), q in DAY.items()
        for name, share in zip("xyz", (0.2, 0.3, 0.5), strict=True)
    ),
    "totals by origin": listed("from,to,t") + "Alder,Kokku,42\nBirch,Kokku,8\nKokku,Kokku,50\n",
    "a total on top": "from,to,t\nJami,,50" + listed(""),
    "subtotals with no name": "from,to,t\nAlder,Birch,12\nAlder,Cedar,30\n,,42\nBirch,Dunmore,8\n,,8\n,,50\n",
    "a total in the first column": listed("No.,from,to,t", form="7,{0},{1}") + "合计,,,50\n",
    "a tabular pivot table": "from,to,Sum of t\nAlder,Birch,12\n,Cedar,30\nAlder Total,,42\nBirch,Dunmore,8\n"
    "Birch Total,,8\nGrand Total,,50\n",
    "a pivot table in outline": "from,to,t\nAlder,,42\n,Birch,12\n,Cedar,30\nBirch,,8\n,Dunmore,8\n",
    "a pivot table of three levels": "from,to,kind,t\nAlder,Birch,mail,10\n,,fish,2\n,Birch Total,,12\n,Cedar,mail,30\n"
    "Alder Total,,,42\nBirch,Dunmore,fish,8\nGrand Total,,,50\n",
    "totals of parts as well": SPLIT.format("Total") + "Alder,Birch,Food total,2\nAlder,Cedar,Food total,9\n",
    "t/d in the corner": square("t/d"),
    "sent and received": MARGINS.format("Sent", "Received"),
    "margins in Estonian": MARGINS.format("Kokku", "Kokku"),
    "rounded margins": MARGINS.format("Out", "In").replace("42", "42.1").replace("50", "50.1"),
    "margins first": ",計,Birch,Cedar,Dunmore\n計,50,12,30,8\nAlder,42,12,30,0\nBirch,8,0,0,8\n",
    "pandas, origins down": pivot("origin", "destination", ["tonnes"]),
    "pandas, destinations down": pivot("destination", "origin", ["tonnes"]),
    "pandas, one header row": pivot("destination", "origin", "tonnes", margins=True),
    "pandas, two values": pivot("destination", "origin", ["pieces", "tonnes"], margins=True),
    "Excel, destinations down": "Sum of t,Origin,\nDestination" + TURNED,
    "Chinese, destinations down": "求和项:吨,发站,\n到站" + TURNED,
    "labels above": "Destination (down),Origin (across),\n" + TURNED,
    "a label over the columns": ",From,\n" + TURNED,
    "a label beside the rows": ",,Alder,Birch\nTo,Birch,12,\n,Cedar,30,0\n,Dunmore,0,8\n",
    "a backslash": "nach \\ von" + TURNED,
    "a doubtful label on a lower triangle": "To/From" + TURNED,
    "a doubtful label on an upper triangle": square("To"),
    "arrows": "From → To ↓" + TURNED,
    "a sentence": "Rows are destinations and columns are origins\n" + TURNED,
    "a corner cut by a diagonal": square('"到站\n发站"'),
    "To above From": "To,Birch,Cedar,Dunmore\nFrom,,,\nAlder,12,30,0\nBirch,,0,8\n",
    "a block beside": ",Birch,Cedar,Dunmore,,,\nAlder,12,30,0,,North,317\nBirch,,0,8,,South,95\n,,,,,West,4\n",
    "a headed block beside": ",Birch,Cedar,Dunmore,,Region,Staff\nAlder,12,30,0,,North,317\nBirch,,0,8,,South,95\n",
    "posts and shares beside": "No.,station,km,Birch,Cedar,Dunmore,Total,Share\n1,Alder,0,12,30,0,42,84%\n"
    "2,Birch,120,,0,8,8,16%\n",
    "figures below": square() + "\nAssumed uplift,1.05\n",
    "pieces and tonnes": ",白塔,,云岭,,石湾,\n,件数,吨,件数,吨,件数,吨\n青禾,410,12,950,30,,\n白塔,,,,,220,8\n",
    "kg under each station": ",Birch,Cedar,Dunmore\n,kg,kg,kg\n" + square(times=1000).partition("\n")[2],
    "Visum $O": "$OR;D2\n* from to\n0.00 24.00\n* factor\n0.50\n 1 2 24.00\n 1 3 60.00\n 2 4 16.00\n",
    "Visum $O with names": '$OM;D3\n4\n0 24\n1\n10 20 12\n10 30 30\n20 40 8\n$NAMES\n10 "Alder"\n20 "Birch"\n'
    '30 "Cedar"\n40 "Dunmore"\n',
    "Visum $V": "$V;D1\n* time\n0.00 24.00\n* factor\n1.00\n* zones\n4\n 1 2\n 4 3\n* 1\n0 12\n0 30\n* 2\n0 0 8 0\n"
    "0 0 0 0\n0 0 0 0\n",
    "TNTP": "<NUMBER OF ZONES> 4\n<TOTAL OD FLOW> 50.0\n<END OF METADATA>\n\nOrigin \t1\n 2 : 12.0; 3 : 30.0;\n"
    "~ a comment\nOrigin 2\n 4 : 8.0;\n",
}


@pytest.mark.parametrize("form", READ)
def test_the_same_freight_is_read(tmp_path, form):
    case = read(tmp_path, READ[form])
    assert is_the_day(case)
    assert "read 50 t" in case.notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SPLIT.format("Total").replace("fish,9", "fish,3"), "not the sum"),
        (listed("from,to,t") + "Alder,Brich,42\n", "the nearest is 'Birch'"),
        (listed("from,to,t") + "Alder,ALL,5\n", "unknown station 'ALL'"),
        (listed("from,to,t") + "Birch,,8\n", "found an empty cell"),
        ("To/From,Alder,Birch\nAlder,,1\nBirch,2,\n", "--transpose"),
        ("To,Alder,Birch\nAlder,,1\nBirch,2,\n", "--transpose"),
        (listed("from,to,t") + "Cedar", "found an empty cell"),
        ("Alder,Elm,5\nfirst part\nAlder,Birch,12\n", "row 2"),
        (",Birch,Cedar\nAlder,12,30,,,7\n", "under no header"),
        (square() + "\n" + square(), "more than one matrix"),
        (",Birch,,Cedar,\n,2025,2030,2025,2030\nAlder,1,2,3,4\n", "two columns"),
        ("0\t1\t1\t2\n1\t0\t2\t1\n1\t2\t0\t1\n2\t1\t1\t0\n", "no labels"),
        ("0 12.5 30\n0 0 8.5\n", "no labels"),
        ("Row Labels,Sum of t\nAlder,42\nBirch,12\nCedar,30\n", "tabular form"),
        ("$O\n7.00 8.00\n1.00\n1 2 5\n", "Visum matrix is for the hours 7 to 8"),
        ("$V\n0 24\n1\n2\n1 2\n0 5\n0\n", "Visum matrix ends too soon"),
        ("$E\n1 2 5\n", "Visum"),
        ("%%MatrixMarket matrix coordinate real general\n4 4 1\n1 2 5\n", "Matrix Market"),
        (b"\x89HDF\r\n\x1a\n\0\0", "OMX"),
    ],
)
def test_a_refusal_gives_the_real_cause(tmp_path, text, cause):
    assert cause in str(refusal(read, tmp_path, text))


def test_a_full_matrix_follows_the_name_of_its_index(tmp_path):
    assert pairs_of(read(tmp_path, "destination,Alder,Birch\nAlder,,1\nBirch,2,\n")) == {("Alder", "Birch"): 2}


@pytest.mark.parametrize("corner", ["To/From", "destination", "origin", ""])
def test_transpose_says_that_rows_are_destinations_whatever_the_labels(tmp_path, corner):
    assert is_the_day(read(tmp_path, corner + TURNED, transpose=True))


@pytest.mark.parametrize(
    "text",
    ["from,to,t\nAL,ALL,5\nAL,Sum,5\nALL,Total,5\n", ",ALL,Sum,Total\nAL,5,5,\nALL,,,5\n"],
    ids=["list", "matrix"],
)
def test_a_station_of_the_line_is_never_a_total(tmp_path, text):
    case = towns(("AL", "ALL", "Sum", "Total")).with_demand(saved(tmp_path / "d.csv", text))
    assert pairs_of(case) == {("AL", "ALL"): 5, ("AL", "Sum"): 5, ("ALL", "Total"): 5}


@pytest.mark.parametrize(
    "text",
    [
        listed("from,to,t") + "Alder,Elm,7\nKokku,,57\n",
        ",Birch,Cedar,Dunmore,Elm,Sent\nAlder,12,30,0,3,45\nBirch,0,0,8,4,12\nReceived,12,30,8,7,57\n",
    ],
    ids=["list", "matrix"],
)
def test_totals_are_not_reported_as_other_lines_freight(tmp_path, text):
    case = read(tmp_path, text, ignore_unknown=True)
    assert is_the_day(case)
    assert "read 57 t" in case.notes[0]
    assert any("set aside 7 t of stations that are not on the line: Elm." in note for note in case.notes)


def test_totals_at_the_end_of_a_long_list(tmp_path):
    rows = [
        f"{o},{d},{kind},{q * share / 400}"
        for (o, d), q in DAY.items()
        for kind, share in (("x", 1 / q), ("y", 1 - 1 / q))
    ]
    text = "\n".join(["from,to,kind,t", *rows * 400, *(f"{o},{d},Kokku,{q}" for (o, d), q in DAY.items())])
    assert is_the_day(read(tmp_path, text))
