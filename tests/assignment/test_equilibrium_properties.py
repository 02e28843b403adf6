"""Seeded random cases, against the independent versions in tests/reference."""

import numpy as np
import pytest

import hsrbilevel as hb
from hsrbilevel._core import valuation
from hsrbilevel.models.untimed.assignment.corridor import corridor_of
from hsrbilevel.models.untimed.assignment.equilibrium import PAPER
from tests.reference.cases import RULES, random_case, random_plan
from tests.reference.frank_wolfe import frank_wolfe, relative_gap
from tests.reference.network import build_network
from tests.reference.quadratic import qp_profit

NO_HALT = np.zeros(1, dtype=np.int64)


def case_and_plan(seed):
    case = random_case(seed, stations=3 + seed % 7, periods=2 + seed % 3, patterns=2 + seed % 5)
    return case, random_plan(case, seed)


def flows_on(network, case, result):
    """The result's path and arc columns, in the order of the reference network."""
    names, periods, patterns = case.stations.names, case.periods.ids, case.patterns.ids
    by_path = {(period, pattern, origin, to): tonnes for origin, to, period, pattern, tonnes in result.flows.rows()}
    paths = [by_path.pop((periods[p], patterns[g], names[i], names[j]), 0) for p, g, i, j in network.paths]
    assert not by_path, "a closed service, or one that does not stop, carries freight"
    by_arc = {row[:4]: row[5:7] for row in result.arcs.rows()}
    arcs = [by_arc.pop((periods[p], patterns[g], kind, names[at])) for p, g, kind, at in network.arcs]
    assert not by_arc
    return np.array(paths), *np.array(arcs).T


@pytest.mark.parametrize("formulation", ["consistent", "literal"])
@pytest.mark.parametrize("assignment", ["exact", "frank-wolfe"])
@pytest.mark.parametrize("seed", range(12))
def test_what_is_reported_agrees_with_the_flows(seed, assignment, formulation):
    case, plan = case_and_plan(seed)
    result = hb.evaluate(case, plan, assignment=assignment, formulation=formulation)
    network = build_network(case, plan, formulation)
    paths, arcs, impedance = flows_on(network, case, result)
    assert (paths >= 0).all()
    assert np.bincount(network.pair_of, paths) == pytest.approx(network.demand, rel=1e-11)
    assert arcs == pytest.approx(network.uses @ paths, abs=1e-9)
    assert impedance == pytest.approx(network.free + network.slope * arcs, rel=1e-12)
    assert result.equilibrium.relative_gap == pytest.approx(relative_gap(network, arcs), abs=1e-11)
    assert result.equilibrium.beckmann == pytest.approx(network.beckmann(arcs), rel=1e-11)
    assert result.profit == pytest.approx(network.earns @ paths - network.cost, abs=1e-10 * result.revenue)


@pytest.mark.parametrize("seed", range(12))
def test_frank_wolfe_takes_the_steps_of_the_numpy_version(seed):
    case, _ = case_and_plan(seed)
    # Two periods' all-stop services that differ in every cost, so that no two paths tie.
    periods = hb.Periods(["a", "b", "c"], "", "low", 5, [2, 3, 4], [8.0, 8.37, 8.91])
    case = case.replace(periods=periods, services=())
    plan = np.zeros(case.shape, dtype=int)
    plan[:, 0] = 1, 2, 3
    network = build_network(case, plan)
    flows, steps = frank_wolfe(network, tolerance=0, most_iterations=1)
    result = hb.evaluate(case, plan, assignment="frank-wolfe", tolerance=0, max_iterations=1)
    assert flows_on(network, case, result)[1] == pytest.approx(network.uses @ flows, abs=1e-6)
    # Eq. (22) stops the run just when the tolerance passes the size of that step.
    before = network.uses @ frank_wolfe(network, most_iterations=0)[0]
    change = np.linalg.norm(network.uses @ flows - before) / before.sum()
    if change > 1e-6:
        assert result.convergence["step"] == pytest.approx(steps, abs=1e-9)
        for factor, stops in ((1.001, True), (0.999, False)):
            stopped = hb.evaluate(case, plan, assignment="frank-wolfe", tolerance=change * factor, max_iterations=1)
            assert stopped.equilibrium.converged == stops


@pytest.mark.parametrize("seed", range(12))
def test_the_beckmann_sum_never_rises_under_frank_wolfe(seed):
    case, plan = case_and_plan(seed)
    sums = valuation.equilibrium(
        corridor_of(case, "daily-quota"), plan, PAPER._replace(tolerance=0, most_iterations=200), NO_HALT
    )["trace"][:, 2]
    assert len(sums) == 200
    assert (np.diff(sums) <= 1e-13 * sums[0]).all()


def test_bisection_finds_the_closed_form_root():
    random = np.random.default_rng(0)
    for at_zero, growth in zip(random.normal(-1, 1, 500) * 1e3, random.lognormal(7, 3, 500), strict=True):
        assert valuation.line_search(at_zero, growth) == pytest.approx(np.clip(-at_zero / growth, 0, 1), abs=2.4e-10)


@pytest.mark.parametrize("capacity", RULES)
@pytest.mark.parametrize("seed", range(30))
def test_every_rule_agrees_with_a_qp_solver(seed, capacity):
    case, plan = case_and_plan(seed)
    expected, result = qp_profit(case, plan, capacity), hb.evaluate(case, plan, capacity=capacity)
    fast = hb.profits(case, plan[None], capacity=capacity)[0]
    if expected is None:
        assert (result.status, result.profit) == ("infeasible", None)
        assert {"demand", "hold"} & {each.constraint for each in result.violations}
        assert np.isnan(fast)
        return
    assert result.equilibrium.converged
    assert [result.profit, fast] == pytest.approx([expected[0]] * 2, abs=1e-6 * expected[1])
    network = build_network(case, plan)
    paths, arcs, _ = flows_on(network, case, result)
    space = plan * case.hold_t * (1 + 1e-6)
    if capacity == "train-quota":
        assert (paths <= [space[p, g] * case.quota_pct[i, j] / 100 for p, g, i, j in network.paths]).all()
    if capacity == "shared-hold":
        assert (arcs <= [space[arc[:2]] for arc in network.arcs]).all()


@pytest.mark.parametrize("seed", [212, 661, 800, 1154])
def test_pairs_that_trade_services_unseen_do_not_end_the_sweeps(seed):
    """With α = 0, these go several sweeps without a change on any travelling arc."""
    random = np.random.default_rng(seed)
    case = random_case(seed, random.integers(3, 16), random.integers(2, 7), random.integers(2, 9), 3)
    plan = random_plan(case, seed, random.uniform(1, 3.5) / case.shape[1])
    profit, revenue = qp_profit(case, plan)
    assert hb.profits(case, plan[None])[0] == pytest.approx(profit, abs=1e-6 * revenue)


def test_a_corridor_of_more_than_64_stations():
    case = random_case(3, stations=70, periods=2, patterns=3)
    case = case.with_demand(case.demand * (np.random.default_rng(0).random(case.demand.shape) < 0.03))
    plan = random_plan(case, 1, mean=1)
    profit, revenue = qp_profit(case, plan)
    assert hb.evaluate(case, plan).profit == pytest.approx(profit, abs=1e-6 * revenue)


def test_profits_are_the_same_at_any_thread_count():
    case = random_case(1, stations=7, patterns=5)
    plans = np.array([random_plan(case, seed) for seed in range(37)])
    assert np.array_equal(hb.profits(case, plans, threads=1), hb.profits(case, plans, threads=3))


def test_fitness_runs_from_the_worst_plan_to_the_best():
    assert valuation.fitness(np.array([-30.0, 10, np.nan, -20])).tolist() == [0, 1, 0, 0.25]
    assert valuation.fitness(np.array([5.0, 5.0])).tolist() == [1, 1]
