"""How messages name a case's pairs and services."""

from typing import SupportsIndex

from hsrbilevel.data.case import Case


def pair_name(case: Case, origin: SupportsIndex, destination: SupportsIndex) -> str:
    return f"{case.stations.names[origin]} → {case.stations.names[destination]}"


def service_name(case: Case, period: SupportsIndex, pattern: SupportsIndex) -> str:
    return f"Pattern {case.patterns.ids[pattern]} in period {case.periods.ids[period]}"
