"""Reading a case."""

import csv
import os
import tomllib
from pathlib import Path
from typing import Any

from hsrbilevel.io.name_lists import split_names
from hsrbilevel.model.case import Case
from hsrbilevel.model.errors import Fault, InputError
from hsrbilevel.model.parts import PatternRule, Patterns, Periods, Protection, ServiceTerms, Stations
from hsrbilevel.model.validation import RULE_COSTS


def columns(path: Path) -> dict[str, Any]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {column[0]: column[1:] for column in zip(*csv.reader(file), strict=True)}


def _matrix(path: Path) -> Any:
    return list(zip(*([float(c or 0) for c in column] for column in list(columns(path).values())[1:]), strict=True))


def load_case(
    source: str | os.PathLike[str] = "beijing-xian", *, demand: Any = None, reverse: bool = False, **reading: Any
) -> Case:
    folder = Path(source) if Path(source).is_dir() else Path(__file__).parents[1] / "cases" / source
    if not folder.is_dir():
        raise InputError(Fault("no such case", str(source)))
    parts = tomllib.loads((folder / "case.toml").read_text("utf-8"))
    del parts["format"]
    s, p = columns(folder / "stations.csv"), columns(folder / "periods.csv")
    if "always_stop" in s:
        parts["pattern_rule"] = PatternRule([c == "yes" for c in s["always_stop"]], *map(parts.pop, RULE_COSTS))
    else:
        g = columns(folder / "patterns.csv")
        stops = list(zip(*(g[name] for name in s["station"]), strict=True))
        sizes = [c or "nan" for c in g.get("capacity_t", [""] * len(stops))]
        parts["patterns"] = Patterns(g["pattern"], stops, g["run_cost"], g["stop_cost"], sizes)
    if (folder / "services.csv").exists():
        rows = zip(*columns(folder / "services.csv").values(), strict=True)
        parts["services"] = [ServiceTerms(r[0], r[1], *(float(c) if c else None for c in r[2:])) for r in rows]
    if (folder / "quota_pct.csv").exists():
        parts["quota_pct"] = _matrix(folder / "quota_pct.csv")
    aliases = [split_names(cell) for cell in s.get("aliases", ())] or None
    is_open = [cell == "yes" for cell in p["open"]]
    rows = zip(*columns(folder / "protection.csv").values(), strict=True)
    case = Case(
        stations=Stations(s["station"], s["km"], s["class"], s["max_stops"], aliases),
        periods=Periods(
            p["period"], p["start"], p["level"], p["max_trains"], p["tariff"], p["travel_protection"], is_open
        ),
        protection=[Protection(r[0], r[1], float(r[2]), float(r[3])) for r in rows],
        demand=_matrix(folder / "demand_t.csv"),
        arc_capacity_kg=_matrix(folder / "arc_capacity_kg.csv"),
        **parts,
    )
    case = case if demand is None else case.with_demand(demand)
    return case.reversed() if reverse else case


def with_demand_file(case: Case, path: str | os.PathLike[str], **reading: Any) -> Case:
    return case.with_demand(_matrix(Path(path)))
