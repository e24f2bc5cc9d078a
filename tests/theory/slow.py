"""Slow, obvious solvers that know no theory, to set beside the policies that use it."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import optimize, sparse

from povlib.arrays import Floats
from povlib.theory.populations import Loss, Population


def agreement(pairs: Mapping[str, tuple[float, float]], *, within: float) -> pd.DataFrame:
    """povlib's answers beside a slow solver's. It raises, and so stops the book, if they differ."""
    table = pd.DataFrame(pairs.values(), pd.Index(list(pairs), name="Quantity"))
    table.columns = ["povlib", "Slow solver"]
    apart = table[~((table["povlib"] - table["Slow solver"]).abs() <= within)]
    if len(apart):
        raise ArithmeticError(f"These differ by more than {within:g}:\n{apart}")
    return table


def _solved(result: optimize.OptimizeResult) -> optimize.OptimizeResult:
    if not result.success:
        raise ArithmeticError(f"The slow solver failed: {result.message}")
    return result


def best_lottery(
    amounts: Floats, losses: Floats, shares: Floats, budget: float
) -> tuple[Floats, float]:
    """The least mean loss when each kind draws from its options, as a linear programme.

    `amounts` and `losses` have shape (kinds, options). The unknowns are the chances of each
    option. Returns each kind's mean transfer, and the loss.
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
    chances = _solved(best).x.reshape(kinds, options)
    return (chances * amounts).sum(axis=1), best.fun / kinds


def least_loss(population: Population, loss: Loss, budget: float) -> tuple[Floats, float]:
    """`best_lottery` over every whole cent up to the line."""
    cents = np.arange(0, population.line + 0.005, 0.01)[:, None]
    return best_lottery(cents.T, population.expected(loss, cents).T, population.shares, budget)


def least_rate(population: Population, budget: float) -> float:
    """The same for the poverty rate, whose expectation needs no quadrature."""
    cents = np.arange(0, population.line + 0.005, 0.01)[:, None]
    return best_lottery(cents.T, population.chance_poor(cents).T, population.shares, budget)[1]


def least_worst_rate(population: Population, budget: float) -> float:
    """The lowest that the poverty rate of the worst-off kind can be, by a general optimiser."""
    kinds = len(population.shares)
    limits = [  # the unknowns are the transfers, then a ceiling on every kind's rate
        {"type": "ineq", "fun": lambda x: budget - population.shares @ x[:-1]},
        {"type": "ineq", "fun": lambda x: x[-1] - population.chance_poor(x[:-1])},
    ]
    start, bounds = np.r_[np.full(kinds, budget), 1], [(0, None)] * (kinds + 1)
    best = optimize.minimize(lambda x: x[-1], start, bounds=bounds, constraints=limits, tol=1e-10)
    return float(_solved(best).fun)


def best_recipients(population: Population, loss: Loss, amount: float, count: int) -> float:
    """The least mean loss from paying `amount` to `count` kinds, by trying every set of them."""
    unpaid, paid = population.expected(loss), population.expected(loss, amount)
    kinds = np.arange(len(unpaid))
    return min(
        float(population.shares @ np.where(np.isin(kinds, chosen), paid, unpaid))
        for chosen in combinations(kinds, count)
    )


def cheapest_fair_cost(consumption: Floats, line: float, left_poor: int) -> float:
    """The least mean transfer that leaves at most that many of some equal households poor.

    No household may get less than a richer one, or overtake it. A linear programme, over
    `consumption` in rising order.
    """
    count = len(consumption)
    rise = np.diff(np.eye(count), axis=0)  # each household's transfer less the one before
    floors = np.where(np.arange(count) < left_poor, 0, np.maximum(line - consumption, 0))
    best = optimize.linprog(
        np.ones(count),
        A_ub=np.vstack([rise, -rise]),
        b_ub=np.r_[np.zeros(count - 1), np.diff(consumption)],
        bounds=[(floor, None) for floor in floors],
    )
    return float(_solved(best).fun / count)
