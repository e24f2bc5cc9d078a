"""Policies that pay one amount or nothing: the two binary rules and the two proxy means tests."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from povlib.arrays import Floats, Ints
from povlib.learners.forecast import Expectation
from povlib.measures import is_poor, shortfall
from povlib.policies.knapsack import Queue, descending, ranked_queue
from povlib.policies.problem import Family, Problem
from povlib.surveys.survey import Survey

_AMOUNTS = 20
_BUDGET_STEPS = 1024
_USUAL_SHARE_OF_CONSUMPTION = 0.2  # about the size of Progresa's and BISP's transfers


def _amounts(line: float) -> tuple[float, ...]:
    return tuple(np.linspace(0, line, _AMOUNTS + 1)[1:])


def gap_removed(line: float) -> Expectation:
    return Expectation(
        "gap_removed", _amounts(line), lambda y, t: np.minimum(shortfall(y, line), t)
    )


def poverty_removed(line: float) -> Expectation:
    return Expectation(
        "poverty_removed",
        _amounts(line),
        lambda y, t: 1.0 * (is_poor(y, line) > is_poor(y + t, line)),
    )


def binary_gap(problem: Problem) -> Family:
    """One amount, to those whose expected gap it cuts most."""
    return _by_expected_gain(problem, gap_removed(problem.line))


def binary_rate(problem: Problem) -> Family:
    """One amount, to those whom it is likeliest to lift out of poverty."""
    return _by_expected_gain(problem, poverty_removed(problem.line))


def pmt(problem: Problem) -> Family:
    """A proxy means test with a transfer of the usual size."""
    amounts = [_usual_amount(fold.training) for fold in problem.folds]
    amount = np.repeat(amounts, _fold_sizes(problem))
    queue = ranked_queue(_lasso_priority(problem), amount, problem.shares, problem.lottery)
    most = float(queue.spent[-1])
    return Family(lambda dial: queue.transfers(dial * most), queue.transfers, monotone=True)


def pmt_gap(problem: Problem) -> Family:
    """A proxy means test with the amount that leaves the smallest gap."""
    priority = _lasso_priority(problem)
    training = [-fold.lasso[0][:, None] for fold in problem.folds]
    return _with_learned_amount(problem, gap_removed(problem.line), training, lambda _: priority)


def best_amounts(training: Survey, gain: Expectation, priority: Floats, budgets: Floats) -> Ints:
    """For each budget, the position of the amount that truly gains most among these households.

    `priority` ranks them: one column for each amount, or one column for all.
    """
    shares = training.people / training.people.sum()
    gained = gain.values(training.consumption) * shares[:, None]
    orders = np.broadcast_to([descending(column) for column in priority.T], gained.T.shape)
    totals = []
    for column, amount in enumerate(gain.amounts):
        order = orders[column]
        spent = np.r_[0, amount * np.cumsum(shares[order])]
        totals.append(np.interp(budgets, spent, np.r_[0, np.cumsum(gained[order, column])]))
    # Of equal gains take the largest amount: only the line itself can lift everybody.
    return len(totals) - 1 - np.argmax(np.round(totals[::-1], 12), axis=0)


def _by_expected_gain(problem: Problem, gain: Expectation) -> Family:
    per_dollar = problem.forecast.expect(gain) / np.array(gain.amounts)
    training = [fold.training_forecast.expect(gain) for fold in problem.folds]
    everyone = np.arange(len(per_dollar))
    return _with_learned_amount(problem, gain, training, lambda own: per_dollar[everyone, own])


def _with_learned_amount(
    problem: Problem,
    gain: Expectation,
    training_priorities: Sequence[Floats],
    priority: Callable[[Ints], Floats],
) -> Family:
    """Each fold takes the amount that is best on its own training households."""
    budgets = np.linspace(0, problem.line, _BUDGET_STEPS + 1)
    best = [
        best_amounts(fold.training, gain, ranking, budgets)
        for fold, ranking in zip(problem.folds, training_priorities, strict=True)
    ]

    @lru_cache(maxsize=4)
    def queue(choices: tuple[int, ...]) -> Queue:
        own = np.repeat(choices, _fold_sizes(problem))
        amount = np.array(gain.amounts)[own]
        return ranked_queue(priority(own), amount, problem.shares, problem.lottery)

    def at_budget(budget: float) -> Floats:
        step = min(int(np.ceil(budget / problem.line * _BUDGET_STEPS)), _BUDGET_STEPS)
        return queue(tuple(int(choices[step]) for choices in best)).transfers(budget)

    return Family.from_budget(at_budget, problem.line)


def _fold_sizes(problem: Problem) -> list[int]:
    return [len(fold.scored_predictors) for fold in problem.folds]


def _lasso_priority(problem: Problem) -> Floats:
    return -np.concatenate([fold.lasso[1] for fold in problem.folds])


def _usual_amount(training: Survey) -> float:
    poor = is_poor(training.consumption, training.line)
    if not poor.any():
        return 0.0
    mean = np.average(training.consumption[poor], weights=training.people[poor])
    return float(_USUAL_SHARE_OF_CONSUMPTION * mean)
