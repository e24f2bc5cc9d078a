"""The proxy means test's predictor: a lasso on consumption in levels."""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from povlib.arrays import Floats
from povlib.learners.dummies import Dummies, capped
from povlib.surveys.survey import Survey

_PENALTIES = (1.0, 0.1, 0.01, 0.0)
_VALIDATION_SHARE = 0.33


def fit_lasso(training: Survey, seed: int) -> Callable[[pd.DataFrame], Floats]:
    """Predicted consumption, at whichever of the paper's penalties does best on a 67/33 split."""
    encode = Dummies.fit(training.predictors)
    x, y, people = encode(training.predictors), capped(training.consumption), training.people
    held = np.random.default_rng(seed).permutation(len(y)) < _VALIDATION_SHARE * len(y)
    intercepts, slopes = _lasso_path(x[~held], y[~held], people[~held])
    best = np.argmin(people[held] @ (intercepts + x[held] @ slopes - y[held, None]) ** 2)
    intercepts, slopes = _lasso_path(x, y, people)
    return lambda predictors: intercepts[best] + encode(predictors) @ slopes[:, best]


def _lasso_path(x: Floats, y: Floats, people: Floats) -> tuple[Floats, Floats]:
    """Intercepts and slopes, one column a penalty, which applies to standardised consumption."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import lasso_path

    shares = people / people.sum()
    x_mean, y_mean = shares @ x, shares @ y
    root = np.sqrt(shares * len(y))
    x, y = (x - x_mean) * root[:, None], (y - y_mean) * root
    if not (x.shape[1] and y.any()):
        return np.full(len(_PENALTIES), y_mean), np.zeros((x.shape[1], len(_PENALTIES)))
    gram, moments = x.T @ x, x.T @ y
    penalties = np.array(_PENALTIES[:-1]) * np.sqrt(np.mean(y**2))
    with warnings.catch_warnings():
        warnings.simplefilter("error", ConvergenceWarning)
        _, penalised, _ = lasso_path(
            x, y, alphas=penalties, precompute=gram, Xy=moments, max_iter=100_000, check_input=False
        )
    # A full set of dummies is collinear, so the unpenalised fit needs a trace of ridge.
    free = np.linalg.solve(gram + 1e-8 * len(y) * np.eye(len(gram)), moments)
    slopes = np.column_stack([penalised, free])
    return y_mean - x_mean @ slopes, slopes
