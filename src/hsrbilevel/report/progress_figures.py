"""How the two levels converged: the paper's Figure 12, and the search."""

import numpy as np
from matplotlib.ticker import FuncFormatter, MaxNLocator

from hsrbilevel.report.chart import AMBER, BLUE, MUTED, PALE_BLUE, Chart, Exhibit, line_key
from hsrbilevel.report.lettering import text_width
from hsrbilevel.results.result import Result

# Below this, a gap or a step is rounding.
_SMALLEST = 1e-16


def search_progress(result: Result) -> Exhibit | None:
    history = result.history
    best, mean = history["best_profit"], history["mean_profit"]
    if not np.isfinite(best).any():
        return None
    has_mean = np.isfinite(mean).any() and not np.array_equal(best, mean, equal_nan=True)
    keys = [line_key("best plan so far", color=BLUE)]
    keys += [line_key("mean of the plans in hand", color=PALE_BLUE)] if has_mean else []
    keys += [] if result.bound is None else [line_key("bound on any plan", color=MUTED, linestyle="--")]
    chart = Chart(keys, left=max(text_width(f"-{np.nanmax(np.abs([best, mean])):,.0f}") + 28, 58), right=20)
    axes = chart.panel(140)
    by_generation = result.settings.get("method") == "ga"
    progress = history["generation" if by_generation else "evaluations"]
    if has_mean:
        axes.plot(progress, mean, color=PALE_BLUE, linewidth=1.2)
    axes.plot(progress, best, color=BLUE, linewidth=1.5, drawstyle="steps-post")
    axes.plot(progress[-1:], best[-1:], "o", color=BLUE, markersize=4)
    if result.bound is not None:
        axes.axhline(result.bound, color=MUTED, linestyle="--", linewidth=1)
    axes.set_xlim(0, 1.03 * max(progress.max(), 1))
    low, high = axes.get_ylim()
    margin = 0.05 * (high - low) + 1
    axes.set_ylim(low - margin, high + margin)
    chart.numbers_beside(axes, f"Profit, {result.case.currency}", whole=True)
    chart.numbers_below(axes, "Generation" if by_generation else "Equilibria solved", whole=True)
    caption = "The upper level: the profit of the best plan as the search went on."
    if by_generation:
        caption += " The genetic algorithm values plans by Frank-Wolfe, so these differ a little from the exact profit."
    return Exhibit("search", "The search for the plan", caption, chart.finished())


def equilibrium_progress(result: Result) -> Exhibit | None:
    trace = result.convergence
    if not trace.height:
        return None
    lines = {"relative_gap": ("relative gap", BLUE), "step": ("size of the step", AMBER)}
    chart = Chart([line_key(label, color=colour) for label, colour in lines.values()], right=20)
    axes = chart.panel(125)
    for column, (_, colour) in reversed(lines.items()):
        exponents = np.log10(np.maximum(trace[column], _SMALLEST))
        axes.plot(trace["iteration"], exponents, color=colour, linewidth=1.2, marker="o" * (trace.height < 30), ms=3)
    low, high = axes.get_ylim()
    axes.set_ylim(np.floor(low), np.ceil(high))
    axes.set_xlim(0, 1.03 * trace["iteration"].max())
    chart.numbers_beside(axes, "Logarithmic scale")
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda exponent, _: f"1e{exponent:.0f}" if exponent else "1"))
    chart.numbers_below(axes, "Iteration", whole=True)
    caption = (
        "The lower level, for this plan. The relative gap is the share of all impedance that shippers could still "
        "save by changing trains; it is 0 at equilibrium."
    )
    return Exhibit("convergence", "The shippers' equilibrium", caption, chart.finished())
