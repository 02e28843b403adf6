"""Whatever a file holds, a reader returns what it read or raises InputError."""

import random
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import hsrbilevel as hb
from hsrbilevel.formats.new_case import new_case
from hsrbilevel.formats.scenario_files import read_scenarios
from tests.io.saved_files import LONG, MATRIX, TINY, grid, pairs_of, repacked, saved, saved_xlsx

ROUNDS = 60
WORDS = [
    *["", "", "-", "A", "B", "E", "Z", "0", "1", "-1", "2.5", "1,250", "1.250", "1e308", "1e999", "nan", "9" * 400],
    *["Total", "origin", "to", "kg", "(t)", "km", "section", "station", "scenario", "stops", "A|E", "K1+500", "yes"],
    *['"', "#", "Note:", "=1+1", "５", "²", "٣", "50%", "06:00", "北京", ";", "\t", "\r", "\x1b", "\ufeff", " "],
]
STATIONS = [
    "station,km,class,max_stops,always_stop,aliases\nA,0,first,9,yes,a1\nB,10.5,,,,\nC,20,hub,3,no,\nE,35,,,yes,\n",
    "name,section\nA,\nB,10\nC,5\n",
    "from,to,km\nA,B,10\nB,C,5\n",
    "A,0\nB,10\nC,25\n",
]


def scrambled(text, chance):
    rows = [line.split(",") for line in text.splitlines()]
    for _ in range(chance.randint(1, 4)):
        row, column = chance.choice(rows), chance.randrange(8)
        match chance.randrange(8):
            case 0:
                row.insert(column, chance.choice(WORDS))
            case 1:
                del row[column % (len(row) + 1) :]
            case 2:
                rows.insert(
                    chance.randrange(len(rows) + 1), chance.choice([list(row), chance.choices(WORDS, k=column)])
                )
            case 3:
                rows = [other for other in rows if other is not row] or [[]]
            case 4:
                rows = [other[:column] + other[column + 1 :] for other in rows]
            case _:
                at = column % (len(row) or 1)
                row[at : at + 1] = [chance.choice(WORDS)]
    content = "\n".join(map(chance.choice(",,,;\t ").join, rows))
    content = content.encode(chance.choice(["utf-8"] * 4 + ["utf-16", "gb18030"]))
    return damaged(content, chance) if chance.random() < 0.1 else content


def damaged(content, chance):
    at = chance.randrange(len(content) + 1)
    return content[:at] + chance.randbytes(chance.randrange(3)) + content[at + chance.choice([0, 1, 2, 10**6]) :]


def fuzz(make, read, rounds=ROUNDS):
    """How many files were read, and how many refused. Any other error fails the test."""
    outcomes = Counter()
    for seed in range(rounds):
        path = make(random.Random(seed))
        try:
            read(path)
            outcomes["read"] += 1
        except hb.InputError as error:
            assert str(error), f"seed {seed}"
            outcomes["refused"] += 1
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    return outcomes


@pytest.fixture(scope="module")
def case():
    return hb.load_case(TINY)


@pytest.mark.parametrize("ignore_unknown", [False, True])
@pytest.mark.parametrize("table", [LONG, LONG.partition("\n")[2], MATRIX], ids=["long", "no header", "matrix"])
def test_demand(tmp_path, case, table, ignore_unknown):
    def read(path):
        demand = case.with_demand(path, ignore_unknown=ignore_unknown).demand
        assert np.isfinite(demand).all()
        assert (demand >= 0).all()

    outcomes = fuzz(lambda chance: saved(tmp_path / "d.csv", scrambled(table, chance)), read)
    assert outcomes["read"] and outcomes["refused"]


def test_cases(tmp_path):
    folder, files = tmp_path / "tiny", sorted(TINY.iterdir())

    def make(chance):
        shutil.copytree(TINY, folder, dirs_exist_ok=True)
        for file in chance.sample(files, chance.choice([1, 1, 2])):
            saved(folder / file.name, scrambled(file.read_text(), chance))
        return folder

    outcomes = fuzz(make, hb.load_case, 40)
    assert outcomes["read"] and outcomes["refused"]


def test_station_lists(tmp_path):
    outcomes = fuzz(lambda chance: saved(tmp_path / "s.csv", scrambled(chance.choice(STATIONS), chance)), new_case)
    assert outcomes["read"] and outcomes["refused"]


def test_plans(tmp_path, case):
    plan = "period,pattern,trains,stops\n3,2,2,A|C|E\n6,3,1,\n"
    outcomes = fuzz(
        lambda chance: saved(tmp_path / "p.csv", scrambled(plan, chance)), lambda path: hb.load_plan(case, path)
    )
    assert outcomes["read"] and outcomes["refused"]


def test_scenarios(tmp_path, case):
    def read(path):
        scenarios = read_scenarios(case, path)
        assert [scenario.name for scenario in scenarios] == list(scenarios.names)

    table = "scenario,origin,destination,tonnes\na,A,B,1\nb,A,E,2.5\na,C,D,3\n"
    outcomes = fuzz(lambda chance: saved(tmp_path / "s.csv", scrambled(table, chance)), read)
    assert outcomes["read"] and outcomes["refused"]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_damaged_workbooks(tmp_path, case, kind):
    whole = Path(__file__).with_name("workbooks") / f"demand.{kind}"
    if kind == "xlsx":
        whole = saved_xlsx(tmp_path / "whole.xlsx", {"OD": grid(MATRIX)})
    part = {"xlsx": "xl/worksheets/sheet1.xml", "ods": "content.xml"}.get(kind)

    def make(chance):
        if part and chance.random() < 0.7:
            return repacked(whole, tmp_path / "d", part, lambda xml: damaged(xml, chance))
        return saved(tmp_path / "d", damaged(whole.read_bytes(), chance))

    outcomes = fuzz(make, case.with_demand, ROUNDS // 2)
    assert outcomes["read"] and outcomes["refused"]


@pytest.mark.parametrize("seed", range(12))
def test_random_demand_in_a_random_form_reads_back(tmp_path, case, seed):
    chance = random.Random(seed)
    demand = {(o, d): chance.randrange(1, 10**6) / 100 for o in "ABCDE" for d in "ABCDE" if o < d}
    delimiter, mark, group = chance.choice([(",", ".", ""), (";", ",", "."), ("\t", ".", ","), ("\t", ",", " ")])
    cells = {pair: f"{q:,.2f}".translate({ord(","): group, ord("."): mark}) for pair, q in demand.items()}
    down, across = chance.sample("ABCDE", 5), chance.sample("ABCDE", 5)
    matrix = [["", *across], *([o, *(cells.get((o, d), chance.choice(["", "-", "0"])) for d in across)] for o in down)]
    listed = [["From", "To", "t"], *chance.sample([[*pair, cell] for pair, cell in cells.items()], len(cells))]
    text = chance.choice(["\n", "\r\n", "\r"]).join(map(delimiter.join, chance.choice([matrix, listed])))
    path = saved(tmp_path / "d.txt", text, chance.choice(["utf-8", "utf-8-sig", "utf-16"]))
    assert pairs_of(case.with_demand(path)) == demand
