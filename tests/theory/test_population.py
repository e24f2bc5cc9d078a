"""The solvers, on populations that are known exactly, against slow ones that know no theory."""

import numpy as np
import pytest
from scipy import optimize, sparse, stats

from povlib import InputError, Population

REGIONS = Population(median=[1.6, 2.4, 3.6], spread=[0.3, 0.6, 0.45], shares=[2, 3, 5])
CENTS = np.arange(0, REGIONS.line + 0.005, 0.01)[:, None]


def best_lottery(amounts, losses, shares, budget):
    """The least mean loss when each kind draws from the amounts, as a linear programme.

    `losses` has a row a kind. Returns each kind's mean transfer, and the loss.
    """
    kinds, options = losses.shape
    best = optimize.linprog(
        (shares[:, None] * losses).ravel() * kinds,  # near one, where the tolerances are meant
        A_ub=[(shares[:, None] * amounts).ravel()],
        b_ub=[budget],
        A_eq=sparse.kron(sparse.eye(kinds), np.ones(options)),
        b_eq=np.ones(kinds),
        method="highs-ipm",
        options={"presolve": False},  # which takes far longer here than the solving
    )
    return (best.x.reshape(kinds, options) * amounts).sum(axis=1), best.fun / kinds


def least_worst_rate(population, budget):
    kinds = len(population.shares)
    limits = [  # the unknowns are the transfers, then a ceiling on every kind's rate
        {"type": "ineq", "fun": lambda x: budget - population.shares @ x[:-1]},
        {"type": "ineq", "fun": lambda x: x[-1] - population.chance_poor(x[:-1])},
    ]
    start, bounds = np.r_[np.full(kinds, budget), 1], [(0, None)] * (kinds + 1)
    best = optimize.minimize(lambda x: x[-1], start, bounds=bounds, constraints=limits, tol=1e-10)
    return best.fun


def shortfall(consumption):
    return np.maximum(REGIONS.line - consumption, 0)


def squared(consumption):
    return shortfall(consumption) ** 2


def test_a_population_matches_scipys_log_normal():
    exact = stats.lognorm(s=REGIONS.spread, scale=REGIONS.median)
    assert REGIONS.chance_poor(0.5) == pytest.approx(exact.cdf(REGIONS.line - 0.5))
    assert REGIONS.density(1.7) == pytest.approx(exact.pdf(1.7))
    assert REGIONS.quantile(0.1) == pytest.approx(exact.ppf(0.1))
    assert REGIONS.expected(lambda y: y, 0.5) == pytest.approx(exact.mean() + 0.5, rel=1e-3)


def test_information_changes_the_cost_but_not_the_country():
    countries = [Population.country(explained) for explained in (0, 0.3, 0.6, 0.9, 0.999)]
    costs = [country.shares @ country.transfers("gap") for country in countries]
    assert [country.gap() for country in countries] == pytest.approx([countries[0].gap()] * 5, 0.01)
    assert costs == sorted(costs, reverse=True)
    assert costs[0] == pytest.approx(countries[0].transfers("usi").mean(), rel=1e-4)
    assert costs[-1] == pytest.approx(countries[0].gap(), rel=0.15)


def test_the_slow_solver_on_a_case_worked_by_hand():
    amounts, losses = np.array([[0, 1, 2.0]]), np.array([[1, 0.9, 0.0]])
    assert best_lottery(amounts, losses, np.ones(1), budget=1)[1] == pytest.approx(0.5)


@pytest.mark.parametrize("budget", [0.05, 0.3, 0.7])
@pytest.mark.parametrize(
    ("policy", "loss"), [("gap", shortfall), (squared, squared), ("welfare", lambda y: -np.log(y))]
)
def test_convex_rules_match_the_linear_programme(policy, loss, budget):
    slow, _ = best_lottery(CENTS.T, REGIONS.expected(loss, CENTS).T, REGIONS.shares, budget)
    assert REGIONS.transfers(policy, budget=budget) == pytest.approx(slow, abs=0.015)


@pytest.mark.parametrize("budget", [0.05, 0.3, 0.7])
def test_the_gap_rule_minimises_the_worst_rate(budget):
    worst = REGIONS.chance_poor(REGIONS.transfers("gap", budget=budget)).max()
    assert worst == pytest.approx(least_worst_rate(REGIONS, budget), abs=1e-4)


def test_the_rate_rule_matches_a_search_over_every_cent():
    country = Population.country()
    paid = country.transfers("rate", budget=0.2)
    chances = country.chance_poor(CENTS).T
    _, least = best_lottery(CENTS.T, chances, country.shares, country.shares @ paid)
    assert country.rate(paid) == pytest.approx(least, abs=5e-4)
    assert least < country.rate(country.transfers("gap", budget=0.2)) - 0.005


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="above zero"):
        Population(median=[1, 0], spread=0.5)
    with pytest.raises(InputError, match="from 0 to below 1"):
        Population.country(explained=60)
    with pytest.raises(InputError, match="not 'pmt'"):
        REGIONS.transfers("pmt")
