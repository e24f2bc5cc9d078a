"""Populations small enough to draw, in which each kind of household is log-normal."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from povlib.arrays import Floats
from povlib.learners.distribution import LogForecast, normal_shape
from povlib.policies.problem import Family, Problem, bisect
from povlib.prices import INTERNATIONAL_LINE

Loss = Callable[[Floats], Floats]

_LEVELS = 2000


@dataclass(frozen=True)
class Population:
    """Kinds of household that a government can tell apart. Every array has one entry a kind.

    The methods use the exact distributions and none of a policy's shortcuts, so they can check
    one. Transfers have shape (kinds,), or (amounts, kinds) for many at once.
    """

    names: Sequence[str]
    median: Floats
    spread: Floats  # the standard deviation of log consumption
    shares: Floats
    line: float = INTERNATIONAL_LINE[2017]

    def problem(self) -> Problem:
        """What a policy sees when its forecast is the truth."""
        forecast = LogForecast(np.log(self.median), self.spread, normal_shape(), self.line)
        return Problem(self.line, self.shares, forecast)

    def quantiles(self, levels: int = _LEVELS) -> Floats:
        """Shape (kinds, levels): the middle of each of that many equally likely slices."""
        return self.median[:, None] * np.exp(self.spread[:, None] * _normal_slices(levels))

    def whole_range(self) -> Floats:
        """Quantiles that reach far into both tails, to tell who is poorer at every level."""
        return self.median[:, None] * np.exp(self.spread[:, None] * np.linspace(-8, 8, 65))

    def density(self, consumption: ArrayLike) -> Floats:
        consumption = np.maximum(consumption, 1e-12)
        z = np.log(consumption / self.median) / self.spread
        return np.exp(-(z**2) / 2) / (np.sqrt(2 * np.pi) * self.spread * consumption)

    def chance_poor(self, transfers: ArrayLike = 0.0) -> Floats:
        needed = np.maximum(self.line - np.asarray(transfers), 1e-300)
        return ndtr(np.log(needed / self.median) / self.spread)

    def expected(self, loss: Loss, transfers: ArrayLike = 0.0) -> Floats:
        """Each kind's mean of a function of consumption after transfers."""
        return loss(self.quantiles() + np.asarray(transfers)[..., None]).mean(axis=-1)

    def rate(self, transfers: ArrayLike = 0.0) -> float:
        return float(self.shares @ self.chance_poor(transfers))

    def gap(self, transfers: ArrayLike = 0.0) -> float:
        """The mean shortfall, in dollars a person a day."""
        return float(self.shares @ self.expected(lambda y: np.maximum(self.line - y, 0), transfers))

    def cost_at(self, family: Family, target: float) -> float:
        """What a family must spend to bring the poverty rate down to the target."""
        _, dial = bisect(lambda dial: self.rate(family.at_dial(dial)) <= target, 0.0, 1.0, 24)
        return float(self.shares @ family.at_dial(dial))

    def schedule(self, family: Family, budgets: Sequence[float]) -> pd.DataFrame:
        """Transfers, one row a kind and one column a budget."""
        return pd.DataFrame({budget: paid(family, budget) for budget in budgets}, list(self.names))


def paid(family: Family, budget: float) -> Floats:
    """The transfers that a budget buys."""
    transfers = family.at_budget(budget)
    if transfers is None:
        raise ValueError(f"A budget of {budget:g} cannot pay for this policy.")
    return transfers


def _normal_slices(count: int) -> Floats:
    return ndtri((np.arange(count) + 0.5) / count)


def two_villages() -> Population:
    """The same in size and in inequality, but one consumes half as much at every quantile."""
    names = ["Poorer village", "Less poor village"]
    return Population(names, np.array([0.9, 1.8]), np.full(2, 0.3), np.full(2, 0.5))


def three_regions() -> Population:
    """The herders consume more than the farmers on average, but with far more risk."""
    median, spread = np.array([1.9, 2.5, 5.0]), np.array([0.2, 0.55, 0.3])
    return Population(["Farms", "Pastures", "City"], median, spread, np.array([0.4, 0.3, 0.3]))


def country(explained: float = 0.6, kinds: int = 200) -> Population:
    """One country, seen through predictors that explain a share of log consumption's variance.

    Consumption itself is distributed the same way whatever that share. Kinds run from poorest.
    """
    median, spread = 3.0, 0.6
    signal = _normal_slices(kinds)
    return Population(
        [f"Kind {number + 1}" for number in range(kinds)],
        median * np.exp(spread * np.sqrt(explained) * signal / signal.std()),
        np.full(kinds, spread * np.sqrt(1 - explained)),
        np.full(kinds, 1 / kinds),
    )


def known_consumption(households: int = 200) -> Problem:
    """The same country as the oracle sees it: equal households, from poorest to richest."""
    everyone = country(explained=0.0, kinds=2)
    consumption = everyone.quantiles(households)[0]
    exact = LogForecast(
        np.log(consumption), np.full(households, 1e-9), normal_shape(), everyone.line
    )
    return Problem(
        everyone.line, np.full(households, 1 / households), exact, consumption=consumption
    )
