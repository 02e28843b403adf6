"""The default solve of the two long corridors, with their listed patterns and with patterns by rule."""

from collections.abc import Iterator

from benchmarks.checks import revalued_json
from benchmarks.probes import solve_scenarios
from benchmarks.processes import call_in_child
from benchmarks.tables import Figure, Table, at_least, at_most
from tests.reference.cases import best_known, by_rule, known_case

# By case, and whether its patterns are by rule: the seconds allowed.
SECONDS = {
    ("beijing-shanghai", False): 15,
    ("beijing-guangzhou", False): 30,
    ("beijing-shanghai", True): 60,
    ("beijing-guangzhou", True): 60,
}

NOTE = """One run each with seed 0, on all cores, in a fresh process that is timed from start to exit. A search that \
would pass its time is stopped there, and misses it. *Above the reference* compares with the reference search's best \
for the listed patterns, as a share of revenue."""

COLUMNS = ["case", "time", "stopped by", "profit", "above the reference", "gap to the bound", "peak memory", "check"]


def measure(quick: bool) -> Iterator[Table]:
    table = Table("The long corridors", NOTE, COLUMNS)
    for (name, is_by_rule), seconds in SECONDS.items():
        case = by_rule(known_case(name)) if is_by_rule else known_case(name)
        label = f"{name}, {'by rule' if is_by_rule else 'listed'}"
        result, process = call_in_child(solve_scenarios, case, 1, 0.5 if quick else seconds)
        time, memory = (
            at_most(seconds, f"time, {label}", Figure.of(process.seconds, "s")),
            Figure.of(process.peak_mb, "MB"),
        )
        if result["profit"] is None:
            # A quick run may be too short to find a plan, but the time allowed is not.
            table.add(
                label, time, result["stop_reason"], "none", "", "", memory, "" if quick else revalued_json(case, result)
            )
            continue
        lead = Figure.of(100 * (result["profit"] - best_known(name)) / result["revenue"], "%")
        table.add(
            label,
            time,
            result["stop_reason"],
            Figure.of(result["profit"], "CNY"),
            at_least(0 if is_by_rule else -0.01, f"profit above the reference, {label}", lead),
            "" if result["gap"] is None else Figure.of(100 * result["gap"], "%"),
            at_most(500, f"peak memory, {label}", memory) if name == "beijing-guangzhou" else memory,
            revalued_json(case, result),
        )
    yield table
