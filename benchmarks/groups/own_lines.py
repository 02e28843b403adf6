"""Lines as `init` makes them, with shared holds and patterns made by the search."""

import json
from collections.abc import Iterator

import hsrbilevel as hb
from benchmarks.checks import revalued
from benchmarks.tables import Figure, Table, at_least
from tests.reference.cases import DATA, known_case

NOTE = """`hb.solve` on all cores, over ten seeds. The best known is from an integer programme and restarts. \
*Reach it* counts the seeds within 1e-4 of revenue. The last two columns are one run at `effort=10`."""
COLUMNS = ["case", "time", "above the best known", "reach it", "gap to the bound", "check", "time at 10", "gap at 10"]


def measure(quick: bool) -> Iterator[Table]:
    table = Table("Users' own lines", NOTE, COLUMNS)
    for known in json.loads((DATA / "lines.json").read_text())[: 1 if quick else None]:
        case = known_case(known["case"])
        results = [hb.solve(case, seed=seed) for seed in range(1 if quick else 10)]
        leads = [result.profit - known["profit"] for result in results]
        reached = Figure.of(sum(lead >= -1e-4 * known["revenue"] for lead in leads), "")
        longer = results[0] if quick else hb.solve(case, effort=10)
        table.add(
            known["case"],
            Figure.of([result.seconds for result in results], "s"),
            Figure.of([round(lead) for lead in leads], "CNY"),
            at_least(9, f"seeds that reach the best known, {known['case']}", reached),
            Figure.of([100 * result.gap for result in results], "%"),
            revalued(case, results[0].plan, results[0].profit),
            Figure.of(longer.seconds, "s"),
            Figure.of(100 * longer.gap, "%"),
        )
    yield table
