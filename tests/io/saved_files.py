"""Files as users would save them, written without the package's own writers."""

import csv
import shutil
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
import xlsxwriter

import hsrbilevel as hb

DATA = Path(__file__).parents[1] / "data"
TINY = DATA / "cases" / "tiny"

# On the tiny case's line, A to E.
PAIRS = {("A", "B"): 28.5, ("A", "E"): 1250.0, ("B", "D"): 0.75, ("C", "E"): 12.0}
LONG = "origin,destination,tonnes\nA,B,28.5\nA,E,1250\nB,D,0.75\nC,E,12\n"
MATRIX = "origin,A,B,C,D,E\nA,,28.5,,,1250\nB,,,,0.75,\nC,,,,,12\nD,,,,,\nE,,,,,\n"


def saved(path, text, encoding="utf-8"):
    path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
    return path


def pairs_of(case):
    """The case's demand as {(origin, destination): tonnes}."""
    names = case.stations.names
    return {(names[i], names[j]): q for i, row in enumerate(case.demand.tolist()) for j, q in enumerate(row) if q}


def with_demand(folder, text, encoding_of_file="utf-8", **options):
    return hb.load_case(TINY, demand=saved(folder / "demand.csv", text, encoding_of_file), **options)


def refusal(load, *arguments, **options):
    with pytest.raises(hb.InputError) as refused:
        load(*arguments, **options)
    return refused.value


def places(error):
    """Each fault's file name, row and column."""
    return [(Path(fault.source).name, fault.row, fault.column) for fault in error.faults]


def tiny_copy(folder, *edits, case=TINY):
    """A copy of a tiny case. An edit is a file's name, a text in it and what takes its place."""
    copy = shutil.copytree(case, folder / case.name)
    for name, old, new in edits:
        text = (copy / name).read_text()
        assert old in text
        saved(copy / name, text.replace(old, new, 1))
    return copy


def grid(text):
    """CSV text as a spreadsheet would hold it, with numbers as numbers."""
    return [
        [float(cell) if cell.replace(".", "", 1).isdigit() else cell for cell in row]
        for row in csv.reader(text.splitlines())
    ]


def saved_xlsx(path, sheets, corner=(0, 0)):
    """A cell is a value, or a value and its number format."""
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows, start=corner[0]):
                for column, cell in enumerate(row, start=corner[1]):
                    if isinstance(cell, tuple):
                        sheet.write(number, column, cell[0], book.add_format({"num_format": cell[1]}))
                    else:
                        sheet.write(number, column, cell)
    return path


def repacked(source, target, part, change):
    """A copy of a zipped workbook with one part changed."""
    with ZipFile(source) as old, ZipFile(target, "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return target
