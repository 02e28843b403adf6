"""The paper's algorithm and its parts."""

import numpy as np
import pytest

import hsrbilevel as hb
from hsrbilevel.common.workers import Workers
from hsrbilevel.models.untimed.genetic import evolution as genetic
from hsrbilevel.models.untimed.genetic.operators import roulette, two_point_crossover, uniform_mutation
from hsrbilevel.models.untimed.genetic.repair import Repair
from hsrbilevel.models.untimed.problem import Problem
from tests.reference.cases import best_known, known_case, random_case
from tests.reference.quadratic import meets_constraints, qp_profit

SMALL = {"method": "ga", "population": 30, "generations": 8}


def test_roulette_draws_in_proportion_to_fitness():
    drawn = roulette(np.array([0, 0.25, 1, 0.75]), 20_000, np.random.default_rng(0))
    assert np.bincount(drawn) / 20_000 == pytest.approx([0, 0.125, 0.5, 0.375], abs=0.01)


def test_crossover_exchanges_one_run_of_genes():
    parents = np.tile([0, 1], 200)[:, None, None] * np.ones((3, 40), dtype=int)
    children = two_point_crossover(parents, 0.8, np.random.default_rng(0)).reshape(400, -1)
    assert (children[::2] + children[1::2] == 1).all()
    assert (np.count_nonzero(np.diff(children[::2], prepend=0, append=0), axis=1) <= 2).all()
    assert children[::2].any(axis=1).mean() == pytest.approx(0.8, abs=0.08)


def test_mutation_redraws_one_gene_within_its_range():
    least, most = np.array([[1, 0, 2]]), np.array([[3, 0, 4]])
    plans = uniform_mutation(np.full((5000, 1, 3), -1), 0.07, least, most, np.random.default_rng(0))
    assert (plans >= 0).sum(axis=2).max() == 1
    assert (plans >= 0).sum() / 5000 == pytest.approx(0.07, abs=0.01)
    assert [sorted(set(gene)) for gene in plans[:, 0].T.tolist()] == [[-1, 1, 2, 3], [-1], [-1, 2, 3, 4]]


@pytest.mark.parametrize("seed", [*range(15), "beijing-xian"])
def test_repair_gives_a_feasible_plan_or_says_it_cannot(seed):
    case = known_case(seed) if isinstance(seed, str) else random_case(seed, 6, 4, 5, 3)
    random = np.random.default_rng(0)
    plans = random.poisson(random.uniform(0, 2, (60, 1, 1)) ** 3, (60, *case.shape))
    with Workers(1) as workers:
        repair = Repair(Problem.of(case, "daily-quota"), random)
        repaired, feasible = repair(plans, workers)
        assert feasible.tolist() == [meets_constraints(case, plan, "daily-quota") for plan in repaired]
        assert feasible.any() == (hb.check(case).status == "feasible")
        if feasible.any():
            assert np.array_equal(repair(repaired[feasible], workers)[0], repaired[feasible])


def test_repair_thins_a_period_evenly():
    case = known_case("beijing-xian")
    case = case.replace(demand=case.demand * 1e-6)
    period, plans = case.period_limit.argmax(), np.zeros((4000, *case.shape), dtype=int)
    limit, everywhere = case.period_limit[period], case.patterns.stops.sum(axis=1).argmax()
    plans[:, period - 1, everywhere] = 1
    plans[:, period, :3] = limit, 2, 1
    with Workers(1) as workers:
        repaired, _ = Repair(Problem.of(case, "daily-quota"), np.random.default_rng(0))(plans, workers)
    assert (repaired[:, period].sum(axis=1) == limit).all()
    assert repaired[:, period].mean(axis=0) == pytest.approx(plans[0, period] * limit / (limit + 3), abs=0.03)


@pytest.mark.parametrize("formulation", ["consistent", "literal"])
def test_the_result_is_feasible_exact_and_the_best_seen(formulation, monkeypatch):
    case, seen, solve = known_case("tiny"), [], genetic.Valuer._solve
    monkeypatch.setattr(genetic.Valuer, "_solve", lambda self, *both: seen.extend(both[0]) or solve(self, *both))
    result = hb.solve(case, formulation=formulation, **SMALL)
    assert len({plan.tobytes() for plan in seen}) == len(seen), "a plan was solved twice"
    assert all(meets_constraints(case, plan, "daily-quota") for plan in seen)
    best = max(qp_profit(case, plan, formulation=formulation)[0] for plan in seen)
    assert result.profit == pytest.approx(best, abs=1e-6 * result.revenue)
    assert result.history["generation"].tolist() == list(range(9))
    assert result.bound is None if formulation == "literal" else result.bound >= best_known("tiny")


def test_a_small_cache_changes_only_the_effort(monkeypatch):
    roomy = hb.solve(known_case("tiny"), **SMALL)
    monkeypatch.setattr(genetic, "REMEMBERED_PLANS", 3)
    cramped = hb.solve(known_case("tiny"), **SMALL)
    assert cramped.evaluations > roomy.evaluations
    assert (cramped.plan, cramped.profit) == (roomy.plan, roomy.profit)
    assert cramped.history["mean_profit"].tolist() == roomy.history["mean_profit"].tolist()


@pytest.mark.long
def test_the_papers_settings_reach_the_promised_median():
    results = [hb.solve(known_case("beijing-xian"), method="ga", seed=seed) for seed in range(3)]
    assert np.median([result.profit for result in results]) >= -660_000
    assert [results[0].settings[name] for name in ("population", "generations", "crossover", "mutation")] == [
        200,
        100,
        0.8,
        0.07,
    ]


def test_leaving_hopeless_children_early_changes_nothing(monkeypatch):
    case, options, value = known_case("beijing-xian"), SMALL | {"generations": 20}, genetic.Valuer.__call__
    quick = hb.solve(case, **options)
    monkeypatch.setattr(genetic.Valuer, "__call__", lambda self, plans, **_: value(self, plans))
    thorough = hb.solve(case, **options)
    assert quick.plan == thorough.plan
    assert quick.history["mean_profit"].tolist() == thorough.history["mean_profit"].tolist()
