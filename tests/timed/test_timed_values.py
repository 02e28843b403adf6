"""Timed plans against values from PIQP, and against the model written straight from its description."""

from itertools import combinations

import numpy as np
import pytest

import hsrbilevel as hb
from tests.reference import timed as reference
from tests.reference.cases import known_plan
from tests.reference.timed_cases import TIMED, clock, random_timed_case, seeds, timed_case


def times_by_train(result):
    names, trains = result.case.stations.names, {}
    for train, station, *times in zip(
        *map(result.schedule.get, ("train", "station", "arrival", "departure")), strict=True
    ):
        trains.setdefault(train, {})[names.index(station)] = tuple(map(reference.minutes, times))
    return trains


def some_plan(case, seed, mean=0.35):
    return np.random.default_rng(seed).poisson(mean, case.shape)


@pytest.mark.parametrize(
    "known",
    [
        pytest.param(known, id=known["plan"], marks=[pytest.mark.many] * ("shanghai" in known["case"]))
        for known in TIMED["evaluations"]
    ],
)
def test_known_plans(known):
    case = timed_case(known["case"])
    plan = known_plan(case, known["plan"])
    result, fast = hb.evaluate(case, plan), hb.profits(case, [plan.trains])[0]
    ends = [[clock(times[min(times)][1]), clock(times[max(times)][0])] for times in times_by_train(result).values()]
    assert ends == known["leave_and_arrive"]
    assert [each.constraint for each in result.violations].count("path") == known["without_path"]
    if known["without_path"]:
        assert (result.status, result.profit, np.isnan(fast)) == ("infeasible", None, True)
        return
    assert (result.profit, result.revenue) == pytest.approx((known["profit"], known["revenue"]), abs=0.02)
    assert fast == pytest.approx(known["profit"], abs=1e-6 * known["revenue"])
    tonnes = result.freight.lost_t, result.freight.on_passenger_trains_t
    assert tonnes == pytest.approx((known["lost_t"], known["on_passenger_trains_t"]), abs=0.01)
    assert result.equilibrium.converged and result.equilibrium.relative_gap <= 1e-10
    without = next(each for each in TIMED["evaluations"] if each["plan"] == f"{known['case']}.no-trains")
    assert result.profit_without_trains == pytest.approx(without["profit"], abs=0.02)


@pytest.mark.parametrize("seed", seeds(40))
def test_paths_are_those_of_trying_every_minute_and_never_conflict(seed):
    case = random_timed_case(seed, passenger_trains=40)
    trains = some_plan(case, seed, 0.8)
    result, expected = hb.evaluate(case, trains, max_iterations=1), reference.dispatch(case, trains)
    found = times_by_train(result)
    assert found == {f"F{at + 1}": run.times for at, run in enumerate(expected) if run}
    assert [each.constraint for each in result.violations].count("path") == expected.count(None)
    passengers = [run.times for run in reference.passenger_runs(case)]
    pairs = [*combinations(found.values(), 2), *((one, other) for one in found.values() for other in passengers)]
    assert not any(reference.conflicts(*pair, at, case.timing.headway_min) for pair in pairs for at in range(4))


@pytest.mark.parametrize("seed", seeds(40))
def test_equilibria_are_those_of_a_general_solver_and_keep_every_rule(seed):
    case = random_timed_case(seed, passenger_trains=12)
    trains = some_plan(case, seed)
    while None in (runs := reference.dispatch(case, trains)):
        trains.flat[np.flatnonzero(trains)[-1]] -= 1
    result, (profit, revenue, lost) = hb.evaluate(case, trains), reference.qp_value(case, trains)
    assert result.profit == pytest.approx(profit, abs=1e-7 * revenue + 1e-3)
    assert hb.profits(case, [trains])[0] == pytest.approx(profit, abs=1e-6 * revenue + 1e-3)
    assert result.freight.lost_t == pytest.approx(lost, abs=1e-3)
    market = np.array([result.market[name] for name in result.market if name.endswith("_t")])
    assert market.min() >= 0 and market[1:].sum(axis=0) == pytest.approx(market[0])
    assert (market[0].sum(), market[3:].sum()) == pytest.approx((case.demand.sum(), lost), abs=1e-3)
    forward = [each.name for each in case.timing.timetable if each.calls[0].station < each.calls[-1].station]
    by_name = dict(zip(forward, reference.passenger_runs(case), strict=True))
    by_name |= {f"F{at + 1}": run for at, run in enumerate(runs)}
    aboard = {name: np.zeros(len(case.stations)) for name in by_name}
    for *pair, _, _, tonnes, train, product, ready in result.flows.rows():
        origin, destination = map(case.stations.names.index, pair)
        consignment = origin, destination, case.timing.products.names.index(product), reference.minutes(ready)
        assert {origin, destination} <= set(by_name[train].stops)
        assert reference.journey_if_on_time(case, by_name[train].times, *consignment) is not None
        aboard[train][origin:destination] += tonnes
    assert all(aboard[name].max() <= run.hold * (1 + 2e-9) for name, run in by_name.items())


def two_stations(timetable=(), **changes):
    """100 km at 100 km/h. Rail costs a shipper 400 + 8 a tonne and a little crowding; the rival 250 to 750."""
    products = {"within_h": [2, None], "rival_price": 5, "rival_speed_kmh": 50, "spread": 0.5}
    return hb.Case(
        stations=hb.Stations(["A", "B"], [0, 100], "any", 9),
        periods=hb.Periods(["am", "pm"], ["08:00", "09:00"], "any", 3, 4, 8),
        patterns=hb.Patterns(["all"], [[1, 1]], 1000, 0),
        protection=[hb.Protection("any", "any", 0, 0)],
        demand={("A", "B"): 200},
        arc_capacity_kg=np.full((2, 2), 1e12),
        train_capacity_t=50,
        **dict.fromkeys(["unit_cost", "alpha", "beta", "gamma"], 1),
        timing=hb.Timing(
            *(100, 5, 5, 10, changes.get("line_closes", "12:00"), 0),
            hb.Products(["urgent", "patient"], [1, 1], **products),
            [hb.ReadyTime("05:00")],
            timetable,
        ),
    )


def test_lost_freight_is_told_apart_by_arithmetic():
    result = hb.evaluate(two_stations(), [[1], [0]])
    lost = [result.market[name].tolist() for name in ("lost_late_t", "lost_price_t", "lost_room_t")]
    # 100 t are late. Of the other 100, (408 - 250) / 500 prefer the rival, and the train takes 50 of the rest.
    assert np.ravel(lost) == pytest.approx([100, 0, 0, 31.6, 0, 18.4])
    assert (result.profit, result.load_factor) == pytest.approx((50 * 400 - 1000, 1))
    assert "deliver the product urgent on time" in result.warnings[0]
    assert "Train F1 is full on A → B." in [each.message for each in result.explanations]


def test_a_train_without_a_path_is_told_where_and_by_which_trains():
    runs = {"slow": ("07:55", "09:25"), "F1": ("08:40", "09:55"), "far": ("11:00", "11:30")}
    timetable = [hb.PassengerTrain(name, [hb.Call("A", a, a), hb.Call("B", b, b)]) for name, (a, b) in runs.items()]
    (violation,) = hb.evaluate(two_stations(timetable), [[1], [0]]).violations
    assert violation.constraint == "path"
    assert all(words in violation.message for words in ("FF1", "A → B by slow and F1.", "between 08:00 and 08:59"))
    (violation,) = hb.evaluate(two_stations(line_closes="09:59"), [[1], [1]]).violations
    assert "F2" in violation.message and "even on an empty line" in violation.message


def test_what_cannot_apply_is_refused_with_the_reason(tmp_path):
    case, plan = two_stations(), [[1], [0]]
    for refused in (
        lambda: hb.solve(case, method="ga"),
        lambda: hb.solve(case, capacity="daily-quota"),
        lambda: hb.profits(case, [plan], capacity="train-quota"),
        lambda: hb.evaluate(case, plan, formulation="literal"),
        lambda: hb.evaluate(case, plan, assignment="frank-wolfe"),
    ):
        with pytest.raises(hb.InputError, match="hard holds of a timed case"):
            refused()
    with pytest.raises(hb.InputError, match="at most 500 trains"):
        hb.evaluate(case, [[501], [0]])


def test_too_many_paths_are_refused_before_memory_is_taken(monkeypatch):
    monkeypatch.setattr("hsrbilevel.models.timed.markets.MAX_PATHS", 100)
    for refused in (hb.solve, hb.check, lambda case: hb.profits(case, np.zeros((1, *case.shape)))):
        with pytest.raises(hb.InputError, match="the limit is 100"):
            refused(timed_case("tiny-timed"))
