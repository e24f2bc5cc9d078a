"""What the theory chapters tabulate and draw."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from povlib.arrays import Floats
from povlib.evaluation.evaluation import evaluate_splits
from povlib.evaluation.splits import Split, choose_splits
from povlib.learners.truth import know_truth
from povlib.measures import shortfall
from povlib.policies import convex, rate, yardsticks
from povlib.policies.binary import gap_removed
from povlib.policies.knapsack import ranked_queue, solve_knapsack
from povlib.policies.problem import Family, Problem
from povlib.surveys.build.simulated import simulate
from povlib.theory.equity import check_weak_equity
from povlib.theory.populations import Population, country, paid


def families(population: Population) -> dict[str, Family]:
    """The rule that each of four losses gives, by the name of its loss."""
    problem = population.problem()
    return {
        "Poverty rate": rate.rate(problem),
        "Poverty gap": convex.gap(problem),
        "Squared gap": convex.minimise_convex(problem, convex.fgt_loss(population.line, 2)),
        "Log welfare": convex.welfare(problem),
    }


def cost_by_information(target: float) -> pd.DataFrame:
    """Two policies' cost at a target, as the predictors explain more of log consumption."""
    blind = country(0.0)
    usi = blind.cost_at(yardsticks.usi(blind.problem()), target)
    rows = {}
    for explained in [*np.arange(0, 19) / 20, 0.93, 0.96, 0.98, 0.99, 0.999]:
        population = country(explained)
        rows[explained] = {"gap": population.cost_at(convex.gap(population.problem()), target)}
    return pd.DataFrame(rows).T.assign(usi=usi)


def best_splits(population: Population, budgets: Sequence[float]) -> pd.DataFrame:
    """The transfers that leave the fewest poor among two kinds, by trying every split."""
    to_first = np.linspace(0, 1, 1001)
    per_dollar = np.column_stack([to_first, 1 - to_first]) / population.shares
    best = {
        budget: budget * min(per_dollar, key=lambda split: population.rate(budget * split))
        for budget in budgets
    }
    return pd.DataFrame(best, list(population.names))


def equity_audit(population: Population, budgets: Sequence[float]) -> pd.DataFrame:
    """For each loss, how many rises of the budget break weak equity, and for how many pairs."""
    rows = {}
    for name, family in families(population).items():
        broken = check_weak_equity(population.schedule(family, budgets), population.whole_range())
        rows[name] = {"Rises that break it": len(broken), "Pairs wronged": broken["pairs"].sum()}
    return pd.DataFrame(rows).T.astype(int).rename_axis("The rule's aim")


def rate_by_budget(population: Population, policies: Mapping[str, Family]) -> pd.DataFrame:
    """The poverty rate that each policy leaves, one row a budget."""
    budgets = np.linspace(0, population.line / 2, 44)
    rates = {
        name: [population.rate(paid(family, budget)) for budget in budgets]
        for name, family in policies.items()
    }
    return pd.DataFrame(rates, budgets)


def knapsack_rate(
    population: Population, alpha: float, budget: float
) -> tuple[float, Floats, Floats]:
    """The rate that the fractional knapsack leaves at one alpha, and the options it was given."""
    problem = population.problem()
    amounts, poor = rate.Densities.of(problem.forecast, problem.line).alpha_valid(alpha)
    queue, removed = solve_knapsack(amounts, poor, problem.shares, problem.lottery)
    lifted = np.interp(budget, np.r_[0, queue.spent], np.r_[0, removed])
    return float(problem.shares @ poor[:, 0] - lifted), amounts, poor


def one_amount(population: Population, budget: float) -> pd.DataFrame:
    """For each binary amount (a column), who gets it when the largest expected gains go first."""
    problem, asked = population.problem(), gap_removed(population.line)
    columns = {}
    for amount, gain in zip(asked.amounts, problem.forecast.expect(asked).T, strict=True):
        queue = ranked_queue(gain, np.full(len(gain), amount), problem.shares, problem.lottery)
        columns[amount] = queue.transfers(budget)
    return pd.DataFrame(columns)


def informed_rules(problem: Problem) -> dict[str, Family]:
    """Three ways to spend when consumption is known."""
    assert problem.consumption is not None
    needed = shortfall(problem.consumption, problem.line)
    nearest = ranked_queue(-needed, needed, problem.shares, problem.lottery)

    def floor(dial: float) -> Floats:
        return np.maximum(needed - (1 - dial) * problem.line, 0)

    return {
        "Nearest the line first": Family.from_budget(nearest.transfers, problem.line),
        "Raise the floor": Family.from_dial(floor, problem.shares),
        "The oracle": yardsticks.oracle(problem),
    }


def best_possible_cost(target: float, households: int = 300_000) -> float:
    """The gap rule's cost in the simulated survey's population, with the true forecast."""
    everyone = simulate(households, seed=2**31)
    split = Split(training=np.arange(10), scored=np.arange(households))
    solved = evaluate_splits(everyone, [split], policies="gap", learner=know_truth)
    return float(solved.costs(target=target).loc["gap", "cost"])


def repeated_surveys(seeds: Sequence[int], households: int, target: float) -> pd.DataFrame:
    """The learned gap rule's cost and interval by both protocols, in independent surveys."""
    rows = []
    for seed in seeds:
        survey = simulate(households, seed=seed)
        for protocol in ("Holdout", "Cross-fitting"):
            _, splits = choose_splits(survey, holdout=protocol == "Holdout", seed=seed)
            costs = evaluate_splits(survey, splits, policies="gap", seed=seed).costs(target=target)
            ends = costs.loc["gap", ["cost", "cost_low", "cost_high"]]
            rows.append({"protocol": protocol, "survey": seed, **ends})
    return pd.DataFrame(rows)
