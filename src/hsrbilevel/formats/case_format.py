"""The names in a case's files."""

from hsrbilevel.data.case import Case

# A saved result has these, and is told from a case by them.
SUMMARY = "result.json"
CASE = "case"

SETTINGS = "case"
TEXT_KEYS = ("name", "source", "currency")
NUMBER_KEYS = ("train_capacity_t", "unit_cost", "alpha", "beta", "gamma")
SERVICE_TERMS = ("tariff", "run_cost", "stop_cost", "min_trains", "max_trains")

# The columns that each table must have, in the order in which they are written.
COLUMNS = {
    "stations": ("station", "km", "class", "max_stops"),
    "periods": ("period", "start", "level", "max_trains", "open", "tariff", "travel_protection"),
    "protection": ("level", "class", "departure", "stop"),
    "patterns": ("pattern", "run_cost", "stop_cost"),
    "services": ("period", "pattern"),
}
OPTIONAL_COLUMNS = {"stations": ("aliases", "always_stop"), "patterns": ("capacity_t",), "services": SERVICE_TERMS}
PAIR_TABLES = ("demand_t", "quota_pct", "arc_capacity_kg")
OPTIONAL_TABLES = ("patterns", "services", "quota_pct")


def format_for(case: Case) -> int:
    """The format in which the case, its results and its batches are written: the lowest that holds all of it."""
    return 1
