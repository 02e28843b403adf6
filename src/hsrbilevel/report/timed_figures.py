"""Where a timed case's freight goes: onto which train, or to the rival and why."""

from collections.abc import Sequence

import numpy as np

from hsrbilevel.common.frozen import Floats
from hsrbilevel.report.chart import Chart, Names
from hsrbilevel.report.flow_figures import Pair, loads_by_leg
from hsrbilevel.report.lettering import brief, fitted, text_width
from hsrbilevel.report.marks import AMBER, RULE, Axis, Drawing, Exhibit, Text
from hsrbilevel.report.services import MOST_ROWS
from hsrbilevel.report.shading import BLUES, Cells, Scale, row_height, shaded, shaded_table
from hsrbilevel.report.timed_tables import WON, Run, fates, fates_by_product
from hsrbilevel.results.result import Result

_MOST_PAIRS = 12
_PALE_AMBER = "#f5dcae"
_FATES = Scale(
    range(5),
    (BLUES[4], BLUES[2], AMBER, _PALE_AMBER, RULE),
    ("on freight trains", "on passenger trains", "lost: lateness", "lost: price", "lost: room"),
)
_SHARES = Scale(
    (0, 0.2, 0.4, 0.6, 0.8, 1),
    (_PALE_AMBER, *BLUES),
    ("none", "up to 20%", "20 to 40%", "40 to 60%", "60 to 80%", "80 to 100%"),
)


def train_loads(result: Result, runs: Sequence[Run]) -> Exhibit | None:
    if not result.freight_trains.height:
        return None
    case, shown = result.case, runs[:MOST_ROWS]
    position = {name: at for at, name in enumerate(case.stations.names)}
    aboard = np.full((len(shown), len(position)), np.nan)
    for row, run in enumerate(shown):
        stops = [visit for visit in run.visits if visit.call == "stop"]
        aboard[row, [position[stop.station] for stop in stops]] = [stop.aboard_t for stop in stops]
    names = Names([f"{run.train} · {run.leaves}" for run in shown])
    drawing = loads_by_leg(case, names, ~np.isnan(aboard), aboard, result.freight_trains["hold_t"])
    caption = "Tonnes on each freight train from one stop to the next, shaded by the share of its hold."
    caption += f" These are the first {len(shown)} of {len(runs)}." * (len(runs) > len(shown))
    return Exhibit("loads", "Each train's load along the line", caption, drawing)


def market_by_product(result: Result) -> Exhibit:
    assert result.case.timing is not None
    by_product = fates_by_product(result.market, result.case.timing.products.names)
    drawing = _shares_of_demand(Names(list(by_product)), np.array(list(by_product.values())))
    return Exhibit("market_by_product", "Market share by product", "Tonnes a day, as shares of demand.", drawing)


def market_by_pair(result: Result) -> Exhibit:
    tonnes, names = _fates_by_pair(result)[:-1, 1:], result.case.stations.names
    demand = tonnes.sum(axis=2)
    share = np.divide(tonnes[..., : len(WON)].sum(axis=2), demand, out=np.zeros_like(demand), where=demand > 0).round(6)
    origins, destinations = Names(names[:-1], "From"), Names(names[1:], "To")
    drawing = shaded_table(share, origins, destinations, _SHARES, percent=True, filled=demand > 0)
    caption = "The share of each pair's demand that goes by rail, on freight trains or in passenger trains' holds."
    return Exhibit("market_by_pair", "Market share by pair", caption, drawing)


def pair_markets(result: Result, pairs: Sequence[Pair] | None) -> Exhibit:
    """By default, of the pairs with the most tonne-km."""
    case, caption = result.case, "Tonnes a day, as shares of demand."
    if pairs is None:
        work = (case.demand * case.distance).ravel()
        largest = np.argsort(-work, kind="stable")[: min(np.count_nonzero(work), _MOST_PAIRS)]
        pairs = [divmod(at, len(case.stations)) for at in largest.tolist()]
        caption += " The pairs with the most tonne-km come first."
    names = Names([" → ".join(fitted(case.stations.names[station], 80) for station in pair) for pair in pairs])
    tonnes = _fates_by_pair(result)
    drawing = _shares_of_demand(names, np.array([tonnes[pair] for pair in pairs]))
    return Exhibit("pair_markets", "What a pair wins and loses", caption, drawing)


def _fates_by_pair(result: Result) -> Floats:
    """Origins × destinations × fates."""
    position = {name: at for at, name in enumerate(result.case.stations.names)}
    origin, destination = (
        [position[name] for name in result.market[end].tolist()] for end in ("origin", "destination")
    )
    tonnes = np.zeros((len(position), len(position), len(_FATES.labels)))
    np.add.at(tonnes, (origin, destination), fates(result.market))
    return tonnes


def _shares_of_demand(rows: Names, tonnes: Floats) -> Drawing:
    """A bar for each row of fates."""
    demand = tonnes.sum(axis=1)
    shares = tonnes / demand[:, None]
    ends = shares.cumsum(axis=1)
    row, fate = at = np.nonzero(shares > 1e-6)
    texts = [brief(each) for each in tonnes[at].tolist()]
    cells = Cells(row.astype(float), (ends - shares)[at], ends[at], fate.astype(float), texts)
    totals = [f"{won:.0%} of {brief(whole)} t" for won, whole in zip(ends[:, len(WON) - 1], demand, strict=True)]
    keys = _FATES.keys(np.array(_FATES.tops))
    chart = Chart(keys, left=max(rows.widest + 10, 58), right=max(map(text_width, totals)) + 10)
    height = row_height(len(rows))
    panel = chart.panel(height * len(rows))
    panel.marks += shaded(cells, _FATES, panel.width, height)
    panel.marks += [Text(1 + 5 / panel.width, at, total, "left") for at, total in enumerate(totals)]
    chart.names_beside(panel, rows)
    chart.axis_below(panel, Axis(0, 1, [(at / 4, f"{at / 4:.0%}") for at in range(5)]))
    return chart.finished()
