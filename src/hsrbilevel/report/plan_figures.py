"""The plan, and how it stands against the limits: the paper's Figures 14 to 17."""

import numpy as np
from matplotlib.figure import Figure

from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.phrases import counted
from hsrbilevel.data.constraints import stops_made
from hsrbilevel.models.untimed.needs import needed_space, offered_space
from hsrbilevel.report.chart import (
    AMBER,
    BLUE,
    FAINT,
    INK,
    MUTED,
    PALE_BLUE,
    RED,
    Exhibit,
    Key,
    Names,
    chart_with_names,
    line_key,
    patch_key,
)
from hsrbilevel.report.lettering import TEXT_SIZE, text_width
from hsrbilevel.report.services import Services, period_names
from hsrbilevel.report.shading import row_height, scale_of_amounts, scale_of_limit, shaded_table

_LEVEL_COLOURS = (BLUE, "#c8641b", "#2c8a6b", "#8a5aa8", "#8a7a1e", MUTED)

# A limit this many times the tallest bar would flatten the bars, and is left above the chart.
_FARTHEST_LIMIT = 4


def stop_diagram(services: Services) -> Exhibit:
    shown, stations = services.shown, Names(services.case.stations.names)
    colours, keys = _colours_by_level(services)
    counts = [counted(trains, "train") for trains in services.trains[shown]]
    chart = chart_with_names(stations, services.row_names, keys, right=max(map(text_width, counts)) + 8)
    height = row_height(len(shown))
    axes = chart.panel(height * len(shown))
    axes.vlines(np.arange(len(stations)), -0.5, len(shown) - 0.5, color=FAINT, linewidth=0.8, zorder=0)
    stops = services.stops[shown]
    first, last = stops.argmax(axis=1), len(stations) - 1 - stops[:, ::-1].argmax(axis=1)
    axes.hlines(np.arange(len(shown)), first, last, colors=colours.tolist(), linewidth=1.5)
    row, station = np.nonzero(stops)
    dot = min(6.5, 0.6 * height, 0.6 * chart.panel_width / len(stations))
    for colour in dict.fromkeys(colours.tolist()):
        these = colours[row] == colour
        axes.plot(station[these], row[these], "o", color=colour, markersize=dot, markeredgewidth=0, zorder=3)
    gap = 3 * len(stations) / chart.panel_width
    for at, count in enumerate(counts):
        axes.text(len(stations) - 0.5 + gap, at, count, size=min(TEXT_SIZE, height), color=INK, va="center")
    chart.names_beside(axes, services.row_names, flush_left=True)
    chart.names_below(axes, stations)
    caption = "A row for each service, in the order of departure, with a dot where its trains stop."
    return Exhibit("plan", "Where the trains stop", caption + services.shown_remark, chart.finished())


def _colours_by_level(services: Services) -> tuple[np.ndarray, list[Key]]:
    levels = [services.case.periods.levels[period] for period in services.period[services.shown]]
    distinct = list(dict.fromkeys(levels))
    if len(distinct) > len(_LEVEL_COLOURS):
        return np.full(len(levels), BLUE), []
    colours = dict(zip(distinct, _LEVEL_COLOURS, strict=False))
    keys = [line_key(f"{level} period", color=colour, marker="o", markersize=5) for level, colour in colours.items()]
    return np.array([colours[level] for level in levels]), keys


def plan_grid(services: Services) -> Exhibit:
    trains, patterns = services.by_pattern_and_period(services.trains)
    figure = shaded_table(trains, patterns, period_names(services.case), scale_of_amounts(trains, "", whole=True))
    return Exhibit("plan_grid", "Trains by period and pattern", "Patterns without a train are left out.", figure)


def trains_by_period(services: Services) -> Exhibit:
    case = services.case
    figure, remark = _against_limits(services.plan.trains.sum(axis=1), case.period_limit, period_names(case), "Trains")
    caption = "Departures in each period, against the most that it allows. A closed period allows none."
    return Exhibit("trains_by_period", "Trains in each period", caption + remark, figure)


def stops_by_station(services: Services) -> Exhibit:
    case = services.case
    made = stops_made(case, services.plan.trains)
    figure, remark = _against_limits(made, case.stations.max_stops, Names(case.stations.names), "Stops")
    caption = "Trains that stop, start or end at each station in a day, against the most that it allows."
    return Exhibit("stops_by_station", "Stops at each station", caption + remark, figure)


def _against_limits(used: Ints, limits: Floats | Ints, names: Names, title: str) -> tuple[Figure, str]:
    states = {
        (PALE_BLUE, "below the limit"): (used > 0) & (used < limits),
        (AMBER, "at the limit"): (used > 0) & (used == limits),
        (RED, "over the limit"): used > limits,
    }
    keys = [patch_key(*state) for state, where in states.items() if where.any()]
    chart = chart_with_names(names, Names([]), [*keys, line_key("limit", color=INK, linewidth=1.2)])
    axes, positions = chart.panel(125), np.arange(len(names))
    for (colour, _), where in states.items():
        axes.bar(positions[where], used[where], 0.7, color=colour, linewidth=0)
    in_view = limits <= _FARTHEST_LIMIT * used.max()
    marked = positions[in_view]
    axes.hlines(limits[in_view], marked - 0.42, marked + 0.42, color=INK, linewidth=1.2, zorder=3, clip_on=False)
    top = 1.08 * max(used.max(), limits[in_view].max(initial=0))
    axes.set_ylim(0, top)
    if text_width(str(used.max()), 7) <= 0.9 * chart.panel_width / len(names):
        for at in np.flatnonzero(used).tolist():
            is_tall = used[at] > 0.075 * top
            colour = "white" if is_tall and used[at] > limits[at] else INK
            height = 0.015 * top + (0 if is_tall else used[at])
            axes.text(at, height, str(used[at]), size=7, color=colour, ha="center", va="bottom")
    chart.numbers_beside(axes, title, whole=True)
    chart.names_below(axes, names)
    return chart.finished(), "" if in_view.all() else " Where no limit is marked, it lies above the chart."


def stops_by_period(services: Services) -> Exhibit | None:
    case, skipped = services.case, np.flatnonzero(~services.stops.all(axis=0))
    stops = (services.plan.trains @ case.patterns.stops[:, skipped]).T.astype(float)
    if not stops.any():
        return None
    stations = Names([case.stations.names[station] for station in skipped])
    figure = shaded_table(stops, stations, period_names(case), scale_of_amounts(stops, "", whole=True))
    caption = "Trains that stop, by their period of departure, at the stations where not every train does."
    return Exhibit("stops_by_period", "Stops at the skipped stations", caption, figure)


def quota_use(services: Services) -> Exhibit | None:
    case, capacity = services.case, services.result.settings.get("capacity", "daily-quota")
    if case.quota_pct is None or capacity == "shared-hold" or not case.demand.any():
        return None
    needed, offered = needed_space(case, capacity, case.demand), offered_space(case, services.plan.trains.sum(axis=0))
    share = np.divide(needed, offered, out=np.where(needed > 0, np.inf, 0), where=offered > 0)
    origins, destinations = Names(case.stations.names[:-1], "From"), Names(case.stations.names[1:], "To")
    figure = shaded_table(share[:-1, 1:], origins, destinations, scale_of_limit("quota"), percent=True)
    caption = (
        "Each pair's demand as a share of its quotas on all the trains that serve it. "
        "The pairs nearest 100% are those that keep the trains running."
    )
    return Exhibit("quota_use", "How much of the day's quotas is used", caption, figure)
