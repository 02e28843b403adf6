"""The plan, and how it stands against the limits: the paper's Figures 14 to 17."""

import numpy as np

from hsrbilevel.common.frozen import Floats, Ints
from hsrbilevel.common.phrases import counted
from hsrbilevel.data.constraints import stops_made
from hsrbilevel.models.untimed.needs import needed_space, offered_space
from hsrbilevel.report.chart import Names, chart_with_names, level_lines, upright_lines
from hsrbilevel.report.lettering import TEXT_SIZE, text_width
from hsrbilevel.report.marks import (
    AMBER,
    BLUE,
    DISTINCT_COLOURS,
    INK,
    PALE_BLUE,
    RED,
    WHITE,
    Bars,
    Dots,
    Drawing,
    Exhibit,
    Key,
    Text,
)
from hsrbilevel.report.services import Services, period_names
from hsrbilevel.report.shading import row_height, scale_of_amounts, scale_of_limit, shaded_table

# A limit this many times the tallest bar would flatten the bars, and is left above the chart.
_FARTHEST_LIMIT = 4


def stop_diagram(services: Services) -> Exhibit:
    shown, stations = services.shown, Names(services.case.stations.names)
    colours, keys = _colours_by_level(services)
    counts = [counted(trains, "train") for trains in services.trains[shown]]
    chart = chart_with_names(stations, services.row_names, keys, right=max(map(text_width, counts)) + 8)
    height = row_height(len(shown))
    panel = chart.panel(height * len(shown))
    panel.marks.append(upright_lines(np.arange(len(stations)), -0.5, len(shown) - 0.5))
    stops = services.stops[shown]
    first, last = stops.argmax(axis=1), len(stations) - 1 - stops[:, ::-1].argmax(axis=1)
    dot = min(6.5, 0.6 * height, 0.6 * panel.width / len(stations))
    for colour in dict.fromkeys(colours.tolist()):
        these = colours == colour
        row, station = np.nonzero(stops & these[:, None])
        panel.marks.append(level_lines(np.flatnonzero(these), first[these], last[these], colour, 1.5))
        panel.marks.append(Dots(station, row, colour, dot))
    beside = len(stations) - 0.5 + 3 * len(stations) / panel.width
    panel.marks += [Text(beside, at, count, "left", min(TEXT_SIZE, height)) for at, count in enumerate(counts)]
    chart.names_beside(panel, services.row_names, flush_left=True)
    chart.names_below(panel, stations)
    caption = "A row for each service, in the order of departure, with a dot where its trains stop."
    return Exhibit("plan", "Where the trains stop", caption + services.shown_remark, chart.finished())


def _colours_by_level(services: Services) -> tuple[np.ndarray, list[Key]]:
    levels = [services.case.periods.levels[period] for period in services.period[services.shown]]
    distinct = list(dict.fromkeys(levels))
    if len(distinct) > len(DISTINCT_COLOURS):
        return np.full(len(levels), BLUE), []
    colours = dict(zip(distinct, DISTINCT_COLOURS, strict=False))
    keys = [Key(f"{level} period", colour, "dot") for level, colour in colours.items()]
    return np.array([colours[level] for level in levels]), keys


def plan_grid(services: Services) -> Exhibit:
    trains, patterns = services.by_pattern_and_period(services.trains)
    drawing = shaded_table(trains, patterns, period_names(services.case), scale_of_amounts(trains, "", whole=True))
    return Exhibit("plan_grid", "Trains by period and pattern", "Patterns without a train are left out.", drawing)


def trains_by_period(services: Services) -> Exhibit:
    case = services.case
    drawing, remark = _against_limits(services.plan.trains.sum(axis=1), case.period_limit, period_names(case), "Trains")
    caption = "Departures in each period, against the most that it allows. A closed period allows none."
    return Exhibit("trains_by_period", "Trains in each period", caption + remark, drawing)


def stops_by_station(services: Services) -> Exhibit:
    case = services.case
    made = stops_made(case, services.plan.trains)
    drawing, remark = _against_limits(made, case.stations.max_stops, Names(case.stations.names), "Stops")
    caption = "Trains that stop, start or end at each station in a day, against the most that it allows."
    return Exhibit("stops_by_station", "Stops at each station", caption + remark, drawing)


def _against_limits(used: Ints, limits: Floats | Ints, names: Names, title: str) -> tuple[Drawing, str]:
    states = {
        Key("below the limit", PALE_BLUE): (used > 0) & (used < limits),
        Key("at the limit", AMBER): (used > 0) & (used == limits),
        Key("over the limit", RED): used > limits,
    }
    keys = [key for key, where in states.items() if where.any()]
    chart = chart_with_names(names, Names([]), [*keys, Key("limit", INK, "line")])
    panel, positions = chart.panel(125), np.arange(len(names))
    panel.marks += [Bars(positions[states[key]], used[states[key]], key.colour) for key in keys]
    in_view = limits <= _FARTHEST_LIMIT * max(used.max(), 3)
    panel.marks.append(level_lines(limits[in_view], positions[in_view] - 0.42, positions[in_view] + 0.42, INK, 1.2))
    top = 1.08 * max(used.max(), limits[in_view].max(initial=0))
    if text_width(str(used.max()), 7) <= 0.9 * panel.width / len(names):
        for at in np.flatnonzero(used).tolist():
            is_tall = used[at] > 0.075 * top
            colour = WHITE if is_tall and used[at] > limits[at] else INK
            panel.marks.append(
                Text(at, 0.04 * top + (0 if is_tall else used[at]), str(used[at]), size=7, colour=colour)
            )
    chart.numbers_beside(panel, title, (0, top), whole=True)
    chart.names_below(panel, names)
    return chart.finished(), "" if in_view.all() else " Where no limit is marked, it lies above the chart."


def stops_by_period(services: Services) -> Exhibit | None:
    case, skipped = services.case, np.flatnonzero(~services.stops.all(axis=0))
    stops = (services.plan.trains @ case.patterns.stops[:, skipped]).T.astype(float)
    if not stops.any():
        return None
    stations = Names([case.stations.names[station] for station in skipped])
    drawing = shaded_table(stops, stations, period_names(case), scale_of_amounts(stops, "", whole=True))
    caption = "Trains that stop, by their period of departure, at the stations where not every train does."
    return Exhibit("stops_by_period", "Stops at the skipped stations", caption, drawing)


def quota_use(services: Services) -> Exhibit | None:
    case, capacity = services.case, services.result.settings.get("capacity", "daily-quota")
    if case.quota_pct is None or capacity == "shared-hold" or not case.demand.any():
        return None
    needed, offered = needed_space(case, capacity, case.demand), offered_space(case, services.plan.trains.sum(axis=0))
    share = np.divide(needed, offered, out=np.where(needed > 0, np.inf, 0), where=offered > 0)
    origins, destinations = Names(case.stations.names[:-1], "From"), Names(case.stations.names[1:], "To")
    drawing = shaded_table(share[:-1, 1:], origins, destinations, scale_of_limit("quota"), percent=True)
    caption = (
        "Each pair's demand as a share of its quotas on all the trains that serve it. "
        "The pairs nearest 100% are those that keep the trains running."
    )
    return Exhibit("quota_use", "How much of the day's quotas is used", caption, drawing)
