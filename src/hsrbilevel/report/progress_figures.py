"""How the two levels converged: the paper's Figure 12, and the search."""

import numpy as np

from hsrbilevel.report.chart import Chart
from hsrbilevel.report.lettering import text_width
from hsrbilevel.report.marks import AMBER, BLUE, MUTED, PALE_BLUE, Curve, Dots, Exhibit, Key
from hsrbilevel.results.result import Result

# Below this, a gap or a step is rounding.
_SMALLEST = 1e-16


def search_progress(result: Result) -> Exhibit | None:
    by_generation = result.settings.get("method") == "ga"
    has_best = np.isfinite(result.history["best_profit"])
    columns = ("generation" if by_generation else "evaluations", "best_profit", "mean_profit")
    progress, best, mean = (result.history[name][has_best] for name in columns)
    if not len(best):
        return None
    has_mean = np.isfinite(mean) & (not np.array_equal(best, mean))
    bound = [] if result.bound is None else [result.bound]
    keys = [Key("best plan so far", BLUE, "line")]
    keys += [Key("mean of the plans in hand", PALE_BLUE, "line")] if has_mean.any() else []
    keys += [Key("bound on any plan", MUTED, "dashes")] if bound else []
    profits = np.concatenate([best, mean[has_mean], bound])
    chart = Chart(keys, left=max(text_width(f"-{np.abs(profits).max():,.0f}") + 28, 58), right=20)
    panel, across, margin = chart.panel(140), (0, 1.03 * max(progress.max(), 1)), 0.1 * np.ptp(profits) + 1
    if has_mean.any():
        panel.marks.append(Curve(progress[has_mean], mean[has_mean], PALE_BLUE))
    panel.marks += [Curve(progress.repeat(2)[1:], best.repeat(2)[:-1], BLUE, 1.5), Dots(progress[-1:], best[-1:], BLUE)]
    panel.marks += [Curve(across, bound * 2, MUTED, 1, dashed=True)] if bound else []
    span = profits.min() - margin, profits.max() + margin
    chart.numbers_beside(panel, f"Profit, {result.case.currency}", span, whole=True)
    chart.numbers_below(panel, "Generation" if by_generation else "Equilibria solved", across)
    caption = "The upper level: the profit of the best plan as the search went on."
    if by_generation:
        caption += " The genetic algorithm values plans by Frank-Wolfe, so these differ a little from the exact profit."
    return Exhibit("search", "The search for the plan", caption, chart.finished())


def equilibrium_progress(result: Result) -> Exhibit | None:
    trace = result.convergence
    if not trace.height:
        return None
    chart = Chart([Key("relative gap", BLUE, "line"), Key("size of the step", AMBER, "line")], right=20)
    panel = chart.panel(125)
    exponents = np.log10(np.nan_to_num([trace["step"], trace["relative_gap"]]).clip(_SMALLEST))
    for line, colour in zip(exponents, (AMBER, BLUE), strict=True):
        panel.marks.append(Curve(trace["iteration"], line, colour))
        panel.marks += [Dots(trace["iteration"], line, colour, 4)] if trace.height < 30 else []
    span = np.floor(exponents.min() - 0.1), np.ceil(exponents.max() + 0.1)
    chart.numbers_beside(panel, "Logarithmic scale", span, whole=True, label=_power_of_ten)
    chart.numbers_below(panel, "Iteration", (0, 1.03 * max(trace["iteration"].max(), 1)))
    caption = (
        "The lower level, for this plan. The relative gap is the share of all impedance that shippers could still "
        "save by changing trains; it is 0 at equilibrium."
    )
    return Exhibit("convergence", "The shippers' equilibrium", caption, chart.finished())


def _power_of_ten(exponent: float) -> str:
    return f"1e{exponent:.0f}" if exponent else "1"
