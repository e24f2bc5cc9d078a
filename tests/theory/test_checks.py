import numpy as np
import pytest
from scipy import stats

from povlib.policies.convex import fgt_loss, gap, minimise_convex, welfare
from povlib.policies.rate import rate
from povlib.theory import checks, experiments, populations

REGIONS = populations.three_regions()


def test_a_population_matches_scipys_log_normal():
    exact = stats.lognorm(s=REGIONS.spread, scale=REGIONS.median)
    assert REGIONS.chance_poor(0.5) == pytest.approx(exact.cdf(REGIONS.line - 0.5))
    assert REGIONS.density(1.7) == pytest.approx(exact.pdf(1.7))
    assert REGIONS.expected(lambda y: y, 0.5) == pytest.approx(exact.mean() + 0.5, rel=1e-3)


def test_information_changes_the_cost_but_not_the_country():
    assert populations.country(0.9).gap() == pytest.approx(populations.country(0).gap(), rel=0.01)
    costs = experiments.cost_by_information(0.01)
    assert costs["gap"].is_monotonic_decreasing
    assert costs.loc[0, "gap"] == pytest.approx(costs.loc[0, "usi"], rel=1e-4)
    assert costs["gap"].iloc[-1] == pytest.approx(populations.country().gap(), rel=0.15)


@pytest.mark.parametrize("slow", [1.2, np.nan])
def test_a_failed_check_raises(slow):
    with pytest.raises(ArithmeticError, match="wrong"):
        checks.agreement({"right": (1.0, 1.05), "wrong": (1.0, slow)}, within=0.1)


def test_the_slow_solvers_on_cases_worked_by_hand():
    amounts, losses = np.array([[0, 1, 2.0]]), np.array([[1, 0.9, 0.0]])
    assert checks.best_lottery(amounts, losses, np.ones(1), budget=1)[1] == pytest.approx(0.5)
    # Lifting the second takes 1, which the first must get too, and the third needs 0.5.
    cost = checks.cheapest_fair_cost(np.array([0.2, 1.0, 1.5, 3.0]), line=2, left_poor=1)
    assert cost == pytest.approx(2.5 / 4)


@pytest.mark.parametrize("budget", [0.05, 0.3, 0.7])
def test_convex_rules_match_the_linear_programme(budget):
    problem, squared = REGIONS.problem(), fgt_loss(REGIONS.line, 2)
    for family, loss in [
        (gap(problem), fgt_loss(REGIONS.line, 1)),
        (minimise_convex(problem, squared), squared),
        (welfare(problem), lambda y: -np.log(y)),
    ]:
        slow, _ = checks.least_loss(REGIONS, loss, budget)
        assert family.at_budget(budget) == pytest.approx(slow, abs=0.015)


@pytest.mark.parametrize("budget", [0.05, 0.3, 0.7])
def test_the_gap_rule_minimises_the_worst_rate(budget):
    worst = REGIONS.chance_poor(gap(REGIONS.problem()).at_budget(budget)).max()
    assert worst == pytest.approx(checks.least_worst_rate(REGIONS, budget), abs=1e-4)


def test_the_rate_rule_matches_a_search_over_every_cent():
    country = populations.country()
    paid = rate(country.problem()).at_budget(0.2)
    least = checks.least_rate(country, country.shares @ paid)
    assert country.rate(paid) == pytest.approx(least, abs=5e-4)
    assert least < country.rate(gap(country.problem()).at_budget(0.2)) - 0.005
