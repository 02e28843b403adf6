"""Where the freight goes: the paper's Figures 13 and 18 to 20, and each train's load."""

from collections.abc import Sequence

import numpy as np

from hsrbilevel.common.errors import InputError
from hsrbilevel.common.frozen import Bools, Floats
from hsrbilevel.common.names import name_key, station_positions, unknown_name
from hsrbilevel.common.phrases import amount
from hsrbilevel.data.case import Case
from hsrbilevel.data.labels import pair_name
from hsrbilevel.data.sections import crossing_tonnes
from hsrbilevel.report.chart import Chart, Names, chart_with_names, level_lines, upright_lines
from hsrbilevel.report.lettering import brief, fitted
from hsrbilevel.report.marks import AMBER, BLUE, MUTED, PALE_BLUE, Bars, Dots, Drawing, Exhibit, Key
from hsrbilevel.report.services import Services, period_names
from hsrbilevel.report.shading import (
    LIMIT_TOLERANCE,
    Cells,
    row_height,
    scale_of_amounts,
    scale_of_limit,
    shaded,
    shaded_table,
)

Pair = tuple[int, int]

_NOT_UNIQUE = " The trains' loads are unique, but their split by pair is not: this is one of the equally good splits."


def named_pairs(case: Case, pairs: Sequence[tuple[str, str]]) -> list[Pair]:
    positions, found = station_positions(case.stations), []
    for pair in pairs:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise InputError(f"pairs: expected (origin, destination), found {pair!r}")
        for name in map(str, pair):
            if name_key(name) not in positions:
                raise InputError(unknown_name("station", name, case.stations.names))
        origin, destination = (positions[name_key(str(name))] for name in pair)
        if not case.demand[origin, destination]:
            raise InputError(f"{pair_name(case, origin, destination)} has no freight in this result")
        found.append((origin, destination))
    return found


def telling_pairs(services: Services) -> list[Pair]:
    """As in the paper, one pair that most trains serve and one that fewer do: the largest of each, by tonne-km."""
    case = services.case
    work = case.demand * case.distance
    choice = services.stops.T.astype(np.int64) @ services.stops
    # The two ends, which every train serves, may have next to no freight between them.
    is_widest = choice >= choice[work > work.max() / 10].max(initial=0)
    fewer = ~is_widest & (choice > 1)
    kinds = (work * is_widest, work * (fewer if (work * fewer).any() else ~is_widest))
    return [divmod(int(kind.argmax()), len(work)) for kind in kinds if kind.any()]


def flows_by_pair(case: Case, *, carried: bool) -> Exhibit:
    tonnes, names = case.demand[:-1, 1:], case.stations.names
    drawing = shaded_table(tonnes, Names(names[:-1], "From"), Names(names[1:], "To"), scale_of_amounts(tonnes, " t"))
    caption = f"Tonnes a day, {amount(tonnes.sum())} in all." + " All demand is carried." * carried
    return Exhibit("flows_by_pair", f"{'Freight' if carried else 'Demand'} by pair", caption, drawing)


def freight_by_section(case: Case) -> Exhibit:
    stations = Names(case.stations.names)
    chart = chart_with_names(stations, Names([]))
    panel, tonnes = chart.panel(125), crossing_tonnes(case.demand)
    panel.marks.append(Bars(np.arange(len(tonnes)) + 0.5, tonnes, PALE_BLUE, 1))
    chart.numbers_beside(panel, "Tonnes a day", (0, 1.05 * tonnes.max()))
    chart.names_below(panel, stations)
    caption = f"The demand that crosses each section. The largest train holds {amount(case.hold_t.max())} t."
    return Exhibit("freight_by_section", "Demand along the line", caption, chart.finished())


def flows_by_service(services: Services) -> Exhibit:
    tonnes, patterns = services.by_pattern_and_period(services.loaded)
    drawing = shaded_table(tonnes, patterns, period_names(services.case), scale_of_amounts(tonnes, " t"))
    caption = "The tonnes that each service takes on, over all its trains and stops."
    return Exhibit("flows_by_service", "Freight by period and pattern", caption, drawing)


def train_loads(services: Services) -> Exhibit:
    shown = services.shown
    aboard, holds = services.aboard[shown] / services.trains[shown, None], services.case.hold_t[services.pattern[shown]]
    drawing = loads_by_leg(services.case, services.row_names, services.stops[shown], aboard, holds)
    caption = "Tonnes on each train of a service from one stop to the next, shaded by the share of its hold."
    return Exhibit("loads", "Each train's load along the line", caption + services.shown_remark, drawing)


def loads_by_leg(case: Case, trains: Names, stops: Bools, aboard: Floats, holds: Floats) -> Drawing:
    """`stops` and `aboard` are trains × stations."""
    stations = Names(case.stations.names)
    row, station = np.nonzero(stops)
    is_leg = row[:-1] == row[1:]
    row, start, end = row[:-1][is_leg], station[:-1][is_leg], station[1:][is_leg]
    tonnes = aboard[row, start]
    texts = [brief(each if each >= 0.005 else 0) for each in tonnes.tolist()]
    cells = Cells(row.astype(float), start.astype(float), end.astype(float), tonnes / holds[row], texts)
    scale, height = scale_of_limit("hold"), row_height(len(trains))
    chart = chart_with_names(stations, trains, scale.keys(cells.value))
    panel, positions, foot = chart.panel(height * len(trains)), np.arange(len(stations)), len(trains) - 0.5
    panel.marks.append(upright_lines(positions, -0.5, foot))
    panel.marks += shaded(cells, scale, panel.width / len(stations), height)
    panel.marks.append(upright_lines(positions, foot, foot + 2.5 / height, MUTED))
    chart.names_beside(panel, trains, flush_left=True)
    chart.names_below(panel, stations)
    return chart.finished()


def pair_flows(services: Services, pairs: Sequence[Pair]) -> Exhibit:
    chart, periods = Chart(), period_names(services.case)
    for pair in pairs:
        panel = chart.panel(80, _pair_title(services.case, pair))
        tonnes = np.bincount(services.period, services.pair_tonnes(*pair), len(periods))
        panel.marks.append(Bars(np.flatnonzero(tonnes), tonnes[tonnes != 0], BLUE))
        chart.numbers_beside(panel, "Tonnes", (0, 1.05 * tonnes.max() or 1))
        chart.names_below(panel, periods)
    caption = "The periods in which a pair's freight leaves." + _NOT_UNIQUE
    return Exhibit("pair_flows", "A pair's freight by period", caption, chart.finished())


def pair_impedance(services: Services, pairs: Sequence[Pair]) -> Exhibit:
    has_limits = services.result.settings.get("capacity", "daily-quota") != "daily-quota"
    keys = [Key("carries the pair", BLUE, "dot"), Key("serves it, but is not used", MUTED, "ring")]
    chart = Chart([*keys, Key("is full for the pair", AMBER, "dot")] if has_limits else keys)
    periods = period_names(services.case)
    for pair in pairs:
        panel = chart.panel(95, _pair_title(services.case, pair))
        serves, impedance = services.serving(*pair), services.path_impedance(*pair)
        carries = services.pair_tonnes(*pair) > LIMIT_TOLERANCE * services.case.demand[pair]
        full = serves & _is_full(services, pair)
        places = _side_by_side(services, serves)
        if carries.any():
            panel.marks.append(level_lines([impedance[carries].max()], -0.5, len(periods) - 0.5, PALE_BLUE))
        kinds = {MUTED: serves & ~carries & ~full, BLUE: carries & ~full} | ({AMBER: full} if has_limits else {})
        for colour, where in kinds.items():
            is_unused = colour == MUTED
            panel.marks.append(Dots(places[where], impedance[where], colour, 5 if is_unused else 6, hollow=is_unused))
        top = 1.15 * impedance[serves].max(initial=0) or 1
        chart.numbers_beside(panel, f"{services.case.currency} per tonne", (0, top))
        chart.names_below(panel, periods)
    caption = "A dot for each service that serves the pair. At equilibrium, those that carry it have one impedance, "
    caption += "and only a full one can have less." if has_limits else "and none has less."
    return Exhibit("impedance", "A pair's impedance by period", caption, chart.finished())


def _is_full(services: Services, pair: Pair) -> Bools:
    """By service: whether a hard capacity rule lets it take no more of the pair."""
    capacity, quota = services.result.settings.get("capacity"), services.case.quota_pct
    space = services.space * (1 - LIMIT_TOLERANCE)
    full: Bools = np.zeros(len(services), dtype=bool)
    if capacity == "shared-hold":
        full = services.aboard[:, pair[0] : pair[1]].max(axis=1) >= space
    elif capacity == "train-quota" and quota is not None:
        full = services.pair_tonnes(*pair) >= space * quota[pair] / 100
    return full


def _side_by_side(services: Services, drawn: Bools) -> Floats:
    """Positions on the axis of periods, with the services of one period spread out so that each can be seen."""
    places = services.period.astype(float)
    for period in np.unique(services.period[drawn]):
        together = np.flatnonzero(drawn & (services.period == period))
        places[together] += (np.arange(len(together)) - (len(together) - 1) / 2) * min(0.24, 0.8 / len(together))
    return places


def _pair_title(case: Case, pair: Pair) -> str:
    origin, destination = (fitted(case.stations.names[station]) for station in pair)
    return f"{origin} → {destination}, {amount(case.demand[pair])} t"
