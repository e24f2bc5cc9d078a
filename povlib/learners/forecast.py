"""What a policy may ask about a household's consumption, and what a learner must answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from povlib.arrays import Floats
from povlib.surveys.survey import Survey


@dataclass(frozen=True)
class Expectation:
    """Asks for E[function(Y, t) | x] at each of the amounts t. `function` must broadcast."""

    name: str
    amounts: tuple[float, ...]
    function: Callable[[Floats, Floats], Floats]

    def values(self, consumption: Floats) -> Floats:
        """The function at each consumption and amount: shape (consumptions, amounts)."""
        return self.function(consumption[:, None], np.array(self.amounts)[None, :])


@dataclass(frozen=True)
class Needs:
    """What the policies will ask, named before learning: a network learns only one answer."""

    quantiles: bool = False
    density: bool = False
    expectations: tuple[Expectation, ...] = ()

    def __or__(self, other: "Needs") -> "Needs":
        by_name = {asked.name: asked for asked in self.expectations + other.expectations}
        return Needs(
            self.quantiles or other.quantiles, self.density or other.density, (*by_name.values(),)
        )


class Forecast(Protocol):
    """The distribution of consumption Y given predictors, for each of some households."""

    def quantile(self, level: float) -> Floats:
        """Shape (households,). Continuous and never falling in `level`; zero at level 0."""

    def expect(self, asked: Expectation) -> Floats:
        """Shape (households, amounts)."""

    def density(self, consumption: Floats) -> Floats:
        """Shape (households, consumptions), at values from zero to the line."""


class Model(Protocol):
    def forecast(self, predictors: pd.DataFrame) -> Forecast: ...


# (training households, what will be asked, seed) -> a fitted model
Learner = Callable[[Survey, Needs, int], Model]


@dataclass(frozen=True)
class JoinedForecast:
    """The forecasts of several folds, one after another."""

    parts: Sequence[Forecast]

    def quantile(self, level: float) -> Floats:
        return np.concatenate([part.quantile(level) for part in self.parts])

    def expect(self, asked: Expectation) -> Floats:
        return np.concatenate([part.expect(asked) for part in self.parts])

    def density(self, consumption: Floats) -> Floats:
        return np.concatenate([part.density(consumption) for part in self.parts])


def at_most(survey: Survey, households: int, seed: int) -> Survey:
    """The survey itself, or a random part of it where a choice needs no more than that."""
    if len(survey) <= households:
        return survey
    return survey.take(np.sort(np.random.default_rng(seed).permutation(len(survey))[:households]))
