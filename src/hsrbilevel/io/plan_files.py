"""Reading and writing plans."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from hsrbilevel.io.case_reader import columns
from hsrbilevel.io.name_lists import join_names
from hsrbilevel.model.case import Case
from hsrbilevel.model.plan import Plan


def load_plan(case: Case, path: str | os.PathLike[str], **reading: Any) -> Plan:
    table, trains = columns(Path(path)), np.zeros(case.shape, dtype=np.int64)
    for period, pattern, count in zip(table["period"], table["pattern"], table["trains"], strict=True):
        trains[case.periods.ids.index(period), case.patterns.ids.index(pattern)] = int(count)
    return Plan(case, trains)


def plan_rows(plan: Plan) -> list[tuple[Any, ...]]:
    """The rows of plan.csv, the header first."""
    header = ("period", "pattern", "trains") + ("stops",) * plan.has_own_patterns
    rows = (
        tuple(join_names(service[key]) if key == "stops" else service[key] for key in header)
        for service in plan.to_list()
    )
    return [header, *rows]
