"""Policies that minimise a convex loss: the gap, log welfare, or any other."""

from collections.abc import Callable

import numpy as np

from povlib.arrays import Floats
from povlib.learners.forecast import Expectation, Forecast
from povlib.policies.problem import Family, Problem
from povlib.prices import INTERNATIONAL_LINE


def gap_transfers(forecast: Forecast, level: float, line: float) -> Floats:
    """Top each household's `level` quantile up to the line: max(line - q_level(x), 0)."""
    return np.maximum(line - forecast.quantile(level), 0.0)


def gap_level(dial: float) -> float:
    """The quantile level at a dial. The power stretches the low levels, where targets lie."""
    return (1 - dial) ** 4


def gap(problem: Problem) -> Family:
    """Least expected poverty gap: one quantile level for everybody, set by the budget."""
    return Family.from_dial(
        lambda dial: gap_transfers(problem.forecast, gap_level(dial), problem.line), problem.shares
    )


def marginal_utility(line: float) -> Expectation:
    """1 / (y + t) at the paper's 20 amounts, which scale with a line in other units."""
    amounts = np.geomspace(0.01, 32, 20) * line / INTERNATIONAL_LINE[2017]
    return Expectation("marginal_utility", tuple(amounts), lambda y, t: 1 / (y + t))


def welfare(problem: Problem) -> Family:
    """Greatest expected log consumption."""
    asked = marginal_utility(problem.line)
    amounts = np.array(asked.amounts)
    utility = np.maximum(problem.forecast.expect(asked), 0.1 / amounts[-1])
    # Its reciprocal is nearly straight in the amount, so few amounts interpolate well.
    benefit = -1 / utility
    at_zero = benefit[:, :1] + amounts[0]
    return _equalise(np.hstack([at_zero, benefit]), np.r_[0.0, amounts], problem.shares)


def minimise_convex(
    problem: Problem, loss: Callable[[Floats], Floats], most: float | None = None
) -> Family:
    """Least expected `loss` of consumption after transfers, for any falling convex loss.

    No transfer exceeds `most`, which is the line unless given.
    """
    amounts = np.linspace(0, most or problem.line, 65)
    step = amounts[1] / 64
    asked = Expectation(
        "marginal_loss", tuple(amounts), lambda y, t: (loss(y + t) - loss(y + t + step)) / step
    )
    return _equalise(problem.forecast.expect(asked), amounts, problem.shares)


def fgt_loss(line: float, power: float) -> Callable[[Floats], Floats]:
    """The Foster-Greer-Thorbecke loss: (shortfall / line) ** power, for the poor alone."""
    return lambda y: np.where(y < line, (np.maximum(line - y, 0) / line) ** power, 0.0)


def _equalise(benefit: Floats, amounts: Floats, shares: Floats) -> Family:
    """Pay each household until the benefit of one more cent falls to a common threshold."""
    benefit = np.minimum.accumulate(benefit, axis=1)  # a learned benefit can wobble
    spread_out = benefit[:: max(1, len(benefit) // 2000)]
    thresholds = np.quantile(spread_out, np.linspace(1, 0, 129))
    thresholds[[0, -1]] = benefit.max(), benefit.min()
    everyone = np.arange(len(benefit))

    def at_dial(dial: float) -> Floats:
        threshold = np.interp(dial, np.linspace(0, 1, len(thresholds)), thresholds)
        worthwhile = np.count_nonzero(benefit > threshold, axis=1)
        below = np.clip(worthwhile, 1, len(amounts) - 1) - 1
        start, end = benefit[everyone, below], benefit[everyone, below + 1]
        part = np.divide(
            start - threshold, start - end, out=1.0 * (worthwhile > 0), where=start > end
        )
        return amounts[below] + np.clip(part, 0, 1) * np.diff(amounts)[below]

    return Family.from_dial(at_dial, shares)
