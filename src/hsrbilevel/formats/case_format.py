"""The names in a case's files."""

from hsrbilevel.data.case import Case
from hsrbilevel.data.timing import DUE_TERMS, PRODUCT_TERMS

# A saved result has these, and is told from a case by them.
SUMMARY = "result.json"
CASE = "case"

SETTINGS = "case"
TEXT_KEYS = ("name", "source", "currency")
NUMBER_KEYS = ("train_capacity_t", "unit_cost", "alpha", "beta", "gamma")
TIMING_KEYS = (
    "speed_kmh",
    "dwell_min",
    "siding_min",
    "headway_min",
    "line_closes",
    "passenger_hold_t",
    "load_min",
    "unload_min",
)
SERVICE_TERMS = ("tariff", "run_cost", "stop_cost", "min_trains", "max_trains")

# The columns that each table must have, in the order in which they are written.
COLUMNS = {
    "stations": ("station", "km", "class", "max_stops"),
    "periods": ("period", "start", "level", "max_trains", "open", "tariff", "travel_protection"),
    "protection": ("level", "class", "departure", "stop"),
    "patterns": ("pattern", "run_cost", "stop_cost"),
    "services": ("period", "pattern"),
    "products": ("product", *(column for column in PRODUCT_TERMS if column not in DUE_TERMS)),
    "ready": ("time", "share"),
    "timetable": ("train", "station", "arrival", "departure"),
}
OPTIONAL_COLUMNS = {
    "stations": ("aliases", "always_stop"),
    "patterns": ("capacity_t",),
    "services": SERVICE_TERMS,
    "products": DUE_TERMS,
    "ready": ("origin",),
}
PAIR_TABLES = ("demand_t", "quota_pct", "arc_capacity_kg")
OPTIONAL_TABLES = ("patterns", "services", "quota_pct")
TIMED_TABLES = ("products", "ready", "timetable")


def format_for(case: Case) -> int:
    """The format in which the case, its results and its batches are written: the lowest that holds all of it."""
    return 1 if case.timing is None else 2
