"""The plainest encoding of predictors: standardised numbers and dummies, and nothing derived."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from povlib.arrays import Floats
from povlib.learners.terms import Design, plain_terms


@dataclass(frozen=True)
class Dummies:
    design: Design
    centre: Floats
    scale: Floats

    @classmethod
    def fit(cls, predictors: pd.DataFrame) -> "Dummies":
        design = Design(plain_terms(predictors))
        values = design.matrix(predictors)
        spread = values.std(axis=0)
        return cls(design, values.mean(axis=0), np.where(spread > 0, spread, 1.0))

    def __call__(self, predictors: pd.DataFrame) -> Floats:
        values = self.design.matrix(predictors)
        values -= self.centre
        values /= self.scale
        return values


def capped(consumption: Floats) -> Floats:
    """Consumption capped at its 97th percentile, as in the paper's code."""
    return np.minimum(consumption, np.quantile(consumption, 0.97))
