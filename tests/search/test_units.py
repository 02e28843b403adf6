"""No tolerance may depend on the unit of money or of mass."""

import numpy as np
import pytest

import hsrbilevel as hb
from hsrbilevel.search import parameters
from tests.reference.cases import RULES, best_known, in_other_units, known_case, random_case

# Money and mass. A case takes no figure above 1e15, and no arc capacity below 1e-9.
UNITS = [(1e-12, 1), (1e9, 1), (1, 1e-9), (1, 1e8), (1e-9, 1e7), (1e4, 1e-8)]


@pytest.mark.parametrize(("money", "mass"), UNITS)
@pytest.mark.parametrize("capacity", RULES)
def test_the_papers_case_in_other_units(capacity, money, mass):
    usual = hb.solve(known_case("beijing-xian"), capacity=capacity, effort=0.01, threads=1)
    result = hb.solve(in_other_units(usual.case, money, mass), capacity=capacity, threads=1)
    assert result.profit / money == pytest.approx(best_known("beijing-xian", capacity), abs=0.02)
    assert result.bound / money == pytest.approx(usual.bound, rel=1e-8)
    assert result.status == ("optimal" if capacity == "shared-hold" else "feasible")


@pytest.mark.parametrize("capacity", RULES)
@pytest.mark.parametrize("seed", range(12))
def test_random_cases_in_other_units(seed, capacity, monkeypatch):
    most_enumerated = 100_000 * (seed % 2)
    monkeypatch.setattr(parameters, "DEFAULT", parameters.SearchParameters(0.3, most_enumerated_plans=most_enumerated))
    case, (money, mass) = random_case(seed), UNITS[seed // 2]
    usual, other = (hb.solve(each, capacity=capacity, threads=1) for each in (case, in_other_units(case, money, mass)))
    assert (other.status, other.stop_reason) == (usual.status, usual.stop_reason)
    assert [each.constraint for each in other.violations] == [each.constraint for each in usual.violations]
    if usual.plan is not None:
        figures = np.array([other.profit, other.bound]) / money
        assert figures == pytest.approx([usual.profit, usual.bound], abs=1e-7 * usual.revenue)
        assert other.equilibrium.converged
