"""A line of four towns, and one day's freight on it, for tables that say the same in many ways."""

from functools import cache

import pytest

import hsrbilevel as hb
from tests.io.saved_files import pairs_of, saved

TOWNS = ("Alder", "Birch", "Cedar", "Dunmore")
DAY = {("Alder", "Birch"): 12, ("Alder", "Cedar"): 30, ("Birch", "Dunmore"): 8}


@cache
def towns(names=TOWNS):
    """Its stations also have the numbers 1 to 4, and Chinese names."""
    aliases = [("1", "青禾"), ("2", "白塔"), ("3", "云岭"), ("4", "石湾")]
    return hb.Case(
        stations=hb.Stations(names, [0, 120, 310, 480], "main", 9, aliases),
        periods=hb.Periods(["3", "6", "12"], "", "any", 2, [3, 2, 1], 8),
        patterns=hb.Patterns(["fast", "slow"], [[1, 0, 0, 1], [1, 1, 1, 1]], 5000, 0),
        protection=[hb.Protection("any", "main", 1, 1)],
        demand={},
        arc_capacity_kg=[[2000] * 4] * 4,
        train_capacity_t=100,
        unit_cost=4.4,
        alpha=0.8,
        beta=0.8,
        gamma=0.8,
    )


def listed(header, *cells, ends="Alder,Birch Alder,Cedar Birch,Dunmore", form="{0},{1}"):
    """The three pairs under a header, each with its own further cells."""
    rows = (form.format(*row) for row in zip(ends.split(), cells or (12, 30, 8), strict=True))
    return "\n".join([header, *rows, ""])


def square(corner="", times=1):
    return f"{corner},Birch,Cedar,Dunmore\nAlder,{12 * times},{30 * times},0\nBirch,,0,{8 * times}\n"


def read(folder, text, **options):
    return towns().with_demand(saved(folder / "demand.csv", text), **options)


def is_the_day(case):
    return pairs_of(case) == pytest.approx(DAY) and not case.demand_set_aside.any()
