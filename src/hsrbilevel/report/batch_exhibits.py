"""A batch's figures: the spread of profit and of trains, and how often each service is chosen."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from hsrbilevel.common.frozen import Floats
from hsrbilevel.report.chart import Chart, Names, upright_lines
from hsrbilevel.report.marks import BLUE, INK, PALE_BLUE, Bars, Exhibit, Key
from hsrbilevel.report.services import MOST_ROWS, period_names
from hsrbilevel.report.shading import scale_of_amounts, shaded_table

if TYPE_CHECKING:
    from hsrbilevel.batch import Batch

_MOST_BARS = 40


def exhibits(batch: "Batch") -> list[Exhibit]:
    has_plan = np.isfinite(batch.summary["profit"])
    if not has_plan.any():
        return []
    profits, trains = batch.summary["profit"][has_plan], batch.summary["trains"][has_plan]
    drawn = [_profit_spread(profits, batch.case.currency), _train_spread(trains)]
    return [*drawn, _service_choice(batch)] if batch.services.height else drawn


def _profit_spread(profits: Floats, currency: str) -> Exhibit:
    chart = Chart([Key("mean", INK, "line")], right=36)
    panel = chart.panel(125)
    # Profits that are all the same still need a range to be drawn in.
    margin = 0 if np.ptp(profits) >= 1 else max(0.01 * abs(profits[0]), 1)
    bars = min(2 * int(np.sqrt(len(profits))) + 3, _MOST_BARS)
    edges = np.linspace(profits.min() - margin, profits.max() + margin, bars + 1)
    scenarios, width = np.histogram(profits, edges)[0], edges[1] - edges[0]
    top = 1.05 * scenarios.max()
    panel.marks.append(Bars(edges[:-1] + width / 2, scenarios, PALE_BLUE, 0.96 * width))
    panel.marks.append(upright_lines([profits.mean()], 0, top, INK, 1.2))
    chart.numbers_beside(panel, "Scenarios", (0, top), whole=True)
    chart.numbers_below(panel, f"Profit a day, {currency}", (edges[0] - width / 2, edges[-1] + width / 2))
    return Exhibit("profit", "The spread of profit", "Each scenario is planned for by itself.", chart.finished())


def _train_spread(trains: Floats) -> Exhibit:
    chart = Chart(right=36)
    panel = chart.panel(125)
    counts, scenarios = np.unique(trains, return_counts=True)
    panel.marks.append(Bars(counts, scenarios, BLUE, 0.8))
    chart.numbers_beside(panel, "Scenarios", (0, 1.05 * scenarios.max()), whole=True)
    chart.numbers_below(panel, "Trains a day", (max(counts[0] - 1.5, -0.6), counts[-1] + 1.5))
    return Exhibit("trains", "The spread of trains", "How many plans run each number of trains.", chart.finished())


def _service_choice(batch: "Batch") -> Exhibit:
    case, table = batch.case, batch.services
    shares = list(zip(table["period"].tolist(), table["pattern"].tolist(), table["share"].tolist(), strict=True))
    use: Counter[str] = Counter()
    for (_, pattern, _), scenarios in zip(shares, table["scenarios"].tolist(), strict=True):
        use[pattern] += scenarios
    rows = {pattern: row for row, (pattern, _) in enumerate(use.most_common(MOST_ROWS))}
    columns = {period: column for column, period in enumerate(case.periods.ids)}
    percent = np.zeros((len(rows), len(columns)))
    for period, pattern, share in shares:
        if pattern in rows and period in columns:
            percent[rows[pattern], columns[period]] = 100 * share
    percent = np.where(percent < 1, percent, percent.round())
    drawing = shaded_table(percent, Names(list(rows), "Pattern"), period_names(case), scale_of_amounts(percent, "%"))
    caption = "The percentage of the plans that run each service, with the most used patterns first."
    if len(use) > len(rows):
        caption += f" These are {len(rows)} of {len(use):,} patterns."
    return Exhibit("service_choice", "How often each service is chosen", caption, drawing)
