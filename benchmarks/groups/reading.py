"""Reading a long list of waybills, against the least that Python needs to go through it."""

import csv
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import hsrbilevel as hb
from benchmarks.processes import call_in_child
from benchmarks.tables import Figure, Table, at_most, relative_difference
from benchmarks.timing import interleaved

DAYS = 30
HEADER = ["waybill", "accepted", "origin", "destination", "product", "pieces", "weight (kg)", "price"]

NOTE = f"""A CSV file of waybills over {DAYS} days, with {len(HEADER)} columns, read as the mean day. The *plain loop* \
is the module `csv` summing the same column by pair, with no checks and no dates. *Memory* is the peak of a process \
that reads the whole file, over that of one that reads a tenth of it."""


def measure(quick: bool) -> Iterator[Table]:
    case, count = hb.load_case(), 20_000 if quick else 500_000
    with tempfile.TemporaryDirectory() as folder:
        whole, tenth = (_waybills(Path(folder) / f"{rows}.csv", case, rows) for rows in (count, count // 10))
        rivals = {"reader": lambda: _read(whole), "loop": lambda: _plain_loop(whole, case)}
        reader, loop = interleaved(rivals, 0 if quick else 8).values()
        memory = Figure.of(call_in_child(_read, whole)[1].peak_mb / call_in_child(_read, tenth)[1].peak_mb, "×")
    columns = ["rows", "time", "a row", "against the plain loop", "memory", "check"]
    table = Table("Reading waybills", NOTE, columns)
    table.add(
        count,
        reader.per(),
        reader.per(count),
        reader.over(loop),
        at_most(1.1, "memory for ten times the waybills", memory),
        relative_difference(reader.answer, loop.answer / 1000 / DAYS, 1e-9),
    )
    yield table


def _waybills(path: Path, case: hb.Case, rows: int) -> Path:
    random, names = np.random.default_rng(0), case.stations.names
    limits = DAYS, 24, 60, len(names), len(names), 3, 40, 100_000
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(HEADER)
        for number, draws in enumerate(random.integers(limits, size=(rows, len(limits))).tolist()):
            day, hour, minute, origin, destination, product, pieces, weight = draws
            accepted, kind = f"2025-04-{day + 1:02} {hour:02}:{minute:02}", ("mail", "fish", "parts")[product]
            ends = names[origin], names[destination]
            writer.writerow([f"WB{number:08}", accepted, *ends, kind, pieces + 1, weight / 100, weight / 25])
    return path


def _read(path: Path) -> np.ndarray:
    case = hb.load_case(demand=path)
    return case.demand + case.demand_set_aside


def _plain_loop(path: Path, case: hb.Case) -> np.ndarray:
    positions = {name: position for position, name in enumerate(case.stations.names)}
    sums = [[0.0] * len(positions) for _ in positions]
    with path.open(encoding="utf-8", newline="") as file:
        rows = csv.reader(file)
        next(rows)
        for row in rows:
            sums[positions[row[2]]][positions[row[3]]] += float(row[6])
    return np.array(sums)
