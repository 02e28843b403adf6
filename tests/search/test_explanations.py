"""Conflicts, remedies, and what binds."""

import re

import numpy as np
import pytest

import hsrbilevel as hb
from tests.reference.cases import RULES, by_rule, known_case, known_plan, random_case
from tests.reference.quadratic import best_by_listing


def with_handan(tonnes):
    case = known_case("beijing-xian")
    demand = case.demand.copy()
    demand[4, 9] = tonnes
    return case.with_demand(demand)


def with_limits(case, max_stops=None, max_trains=None):
    stations, periods = case.stations, case.periods
    return case.replace(
        stations=hb.Stations(
            stations.names, stations.km, stations.classes, stations.max_stops if max_stops is None else max_stops
        ),
        periods=hb.Periods(
            periods.ids,
            periods.starts,
            periods.levels,
            periods.max_trains if max_trains is None else max_trains,
            periods.tariff,
            periods.travel_protection,
            periods.open,
        ),
    )


def messages(remarks):
    return [each.message for each in remarks]


@pytest.mark.parametrize("run", [hb.check, hb.solve, lambda case: hb.solve(case, method="ga")])
def test_a_pair_that_needs_more_stops_than_a_station_allows(run):
    result = run(with_handan(55))
    assert (result.status, result.plan, result.profit) == ("infeasible", None, None)
    # 55 / (1.2% × 141.6) = 32.4, and 30 × 1.2% × 141.6 = 50.976.
    assert messages(result.violations) == [
        "Handan East → Xi'an North has 55 t, and at a quota of 1.2% needs 33 trains.",
        "Sanmenxia South allows 30 stops.",
    ]
    assert [each.constraint for each in result.violations] == ["demand", "station"]
    limits, demand = messages(result.explanations)
    assert limits == "The least change to the limits: allow 33 stops at Sanmenxia South (now 30)."
    assert "lower Handan East → Xi'an North to 50.97 t" in demand


def test_the_edge_of_feasibility_is_exact():
    assert hb.check(with_handan(50.976)).status == "feasible"
    assert hb.check(with_handan(50.976001)).status == "infeasible"


@pytest.mark.parametrize("capacity", RULES)
@pytest.mark.parametrize("seed", range(6))
def test_the_remedy_mends_the_case_and_no_part_of_it_can_be_spared(seed, capacity):
    case = random_case(seed, stations=4, periods=1, patterns=3, trains_a_period=4, terms=False)
    case = case.with_demand(case.demand * 3)
    result = hb.check(case, capacity=capacity)
    assert (result.status == "infeasible") == (best_by_listing([case], capacity) is None)
    if result.status == "infeasible":
        text = result.explanations[0].message
        changed = {int(at): int(count) for count, at in re.findall(r"allow (\d+) stops? at S(\d)", text)}
        if trains := re.search(r"allow (\d+) trains", text):
            changed[4] = int(trains[1])
        limits = np.append(case.stations.max_stops, case.periods.max_trains)
        limits[list(changed)] = list(changed.values())
        assert best_by_listing([with_limits(case, limits[:4], limits[4:])], capacity) is not None
        for at in changed:
            less = limits - (np.arange(5) == at)
            assert best_by_listing([with_limits(case, less[:4], less[4:])], capacity) is None


def test_a_pair_that_no_pattern_serves():
    case = known_case("tiny")
    patterns = case.patterns
    expresses = hb.Patterns(patterns.ids[:2], patterns.stops[:2], 1000, 0)
    result = hb.check(case.replace(patterns=expresses, services=()).with_demand({("A", "B"): 5}))
    assert messages(result.violations) == ["A → B has 5 t, and no pattern stops at both stations."]


def test_a_service_that_must_run_in_a_closed_period():
    case = known_case("beijing-xian")
    result = hb.solve(case.replace(services=[hb.ServiceTerms("18", "2", min_trains=1)]))
    assert messages(result.violations) == [
        "The case closes period 18.",
        "Pattern 2 must run 1 train in period 18.",
    ]


def test_a_section_that_needs_more_trains_than_there_are_slots():
    case = with_limits(known_case("tiny"), 50, [1, 1, 0]).with_demand({("A", "C"): 200, ("B", "E"): 100})
    result = hb.check(case, capacity="shared-hold")
    assert messages(result.violations)[0] == "The section B → C carries 300 t, and needs 3 trains of 141.6 t."
    assert {each.constraint for each in result.violations} == {"hold", "period"}


def test_a_conflict_under_a_rule_for_patterns():
    case = by_rule(known_case("beijing-shanghai"))
    result = hb.solve(with_limits(case, np.where(np.arange(23) == 4, 2, case.stations.max_stops)))
    assert result.status == "infeasible"
    assert "德州东" in result.violations[0].message
    assert messages(result.violations)[1:] == ["德州东 allows 2 stops."]


def test_robust_names_the_scenario_in_the_way():
    case = known_case("beijing-xian")
    result = hb.solve_robust(case, {"usual": case.demand, "festival": with_handan(55).demand})
    assert result.status == "infeasible"
    assert "55 t in scenario festival" in result.violations[0].message


def test_what_binds_in_the_best_plan():
    case = known_case("beijing-xian")
    told = "\n".join(messages(hb.evaluate(case, known_plan(case, "beijing-xian.best-daily-quota")).explanations))
    assert "Handan East → Xi'an North and Anyang East → Xi'an North need 25 trains" in told
    assert "Periods 2, 3, 7, 11 and 12 are full." in told
    assert f"breaks even at {2_165_000 / 1_595_563.69:.1%}" in told


def test_a_remedy_minds_the_limits_that_a_periods_limit_hid():
    case = random_case(0, stations=3, periods=2, patterns=1, terms=False)
    terms = [hb.ServiceTerms(period, "g0", max_trains=2) for period in ("p0", "p1")]
    case = with_limits(case, 50).replace(services=terms).with_demand({("S0", "S2"): 4.5 * case.hold_t[0]})
    remedy = hb.check(case, capacity="shared-hold").explanations[0].message
    assert re.search(r"allow 3 trains in (period p\d) \(now 2\) and allow 3 trains of pattern g0 in \1 ", remedy)
