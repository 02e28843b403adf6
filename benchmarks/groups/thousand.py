"""All 1,000 sampled scenarios, with no extrapolation. It runs only when it is named."""

from collections.abc import Iterator

from benchmarks.groups.batch import CASE, growth_table
from benchmarks.tables import Table


def measure(quick: bool) -> Iterator[Table]:
    yield growth_table(CASE, 2, 20) if quick else growth_table(CASE, 100, 1000)
