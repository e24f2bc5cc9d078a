"""The default learner: one ridge for the centre of log consumption, and one for its spread."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from povlib.arrays import Floats, Ints
from povlib.learners.derivation import Candidate, derive_terms, find_divide
from povlib.learners.distribution import LogForecast, Shape, smoothed_shape
from povlib.learners.forecast import Needs, at_most
from povlib.learners.ridge import RidgeFit, fit_ridge
from povlib.learners.terms import Term, columns_of, spans, total_points
from povlib.surveys.survey import Survey

_OFFSET = 0.1  # of the line, added before the logarithm so that zero consumption has one
_INNER_FOLDS = 5
_PROFILE_HOUSEHOLDS = 20_000  # enough to place bends and to spot long tails
_DIVIDE_REACH = 0.6  # a difference across the divide is shrunk harder than the term itself
_MOST_DIVIDED = 200  # columns
_SPREAD_RANGE = (0.4, 2.5)  # around the average household's


@dataclass(frozen=True)
class Scores:
    """Three sums of points over a household's terms give its centre and spread:

    centre = centre_base + sum(centre * terms) + side * sum(difference * terms), where side is
    the first column of the term `divide`; spread = spread_base + sum(spread * terms), held
    within `spread_range`.
    """

    terms: tuple[Term, ...]
    divide: int | None
    centre_base: float
    centre: tuple[float, ...]
    difference: tuple[float, ...]
    spread_base: float
    spread: tuple[float, ...]
    spread_range: tuple[float, float]

    def __call__(self, predictors: pd.DataFrame) -> tuple[Floats, Floats]:
        points = np.array([self.centre, self.difference, self.spread])
        centre, difference, spread = total_points(self.terms, points, predictors)
        if self.divide is not None:
            centre += self.terms[self.divide].values(predictors)[0] * difference
        return self.centre_base + centre, np.clip(self.spread_base + spread, *self.spread_range)


@dataclass(frozen=True)
class DefaultModel:
    scores: Scores
    shape: Shape
    line: float
    offset: float

    def forecast(self, predictors: pd.DataFrame) -> LogForecast:
        return LogForecast(*self.scores(predictors), self.shape, self.line, self.offset)


def log_outcome(survey: Survey) -> Floats:
    return np.log(survey.consumption + _OFFSET * survey.line)


def learn(training: Survey, needs: Needs, seed: int) -> DefaultModel:
    """One distribution answers every question, so `needs` does not matter."""
    profile = at_most(training, _PROFILE_HOUSEHOLDS, seed)
    candidates = derive_terms(profile, log_outcome(profile))
    terms = [candidate.term for candidate in candidates]
    divide = find_divide(profile, log_outcome(profile), terms)
    outcome, fold = log_outcome(training), inner_folds(training, seed)

    centre, difference = _fit_points(training, candidates, divide, outcome, fold)
    residual = outcome - centre.out_of_fold
    miss = np.abs(residual)
    spread, _ = _fit_points(training, [c for c in candidates if c.basic], None, miss, fold)
    low, high = (max(float(miss.mean()), 1e-6) * end for end in _SPREAD_RANGE)
    spread_points = np.zeros(len(centre.slopes))
    spread_points[_per_column(candidates, [c.basic for c in candidates]) > 0] = spread.slopes

    scores = Scores(
        terms=tuple(terms),
        divide=divide,
        centre_base=centre.intercept,
        centre=tuple(centre.slopes.tolist()),
        difference=tuple(difference.tolist()),
        spread_base=spread.intercept,
        spread=tuple(spread_points.tolist()),
        spread_range=(low, high),
    )
    shape = smoothed_shape(residual / np.clip(spread.out_of_fold, low, high), training.people)
    return DefaultModel(scores, shape, training.line, _OFFSET * training.line)


def inner_folds(training: Survey, seed: int) -> Ints:
    """Whole clusters where there are enough, since neighbours share part of their error."""
    cluster = np.unique(training.cluster, return_inverse=True)[1]
    if cluster.max() + 1 < _INNER_FOLDS:
        cluster = np.arange(len(training))
    return np.random.default_rng(seed).permutation(cluster.max() + 1)[cluster] % _INNER_FOLDS


def _per_column(candidates: list[Candidate], values: list[float]) -> Floats:
    return np.repeat(np.array(values, dtype=float), [c.term.width for c in candidates])


def _fit_points(
    training: Survey, candidates: list[Candidate], divide: int | None, outcome: Floats, fold: Ints
) -> tuple[RidgeFit, Floats]:
    """A ridge fit whose slopes are the terms' points, and their differences across the divide."""
    terms = [candidate.term for candidate in candidates]
    reach = _per_column(candidates, [candidate.reach for candidate in candidates])
    divided, side, side_reach = np.arange(0), 0, 0.0
    if divide is not None:
        own = spans(terms)[divide]
        others = np.delete(np.arange(len(reach)), own)
        # Cut between terms: a category cut in two would depend on the order of its answers.
        ends = _per_column(candidates, [span.stop for span in spans(terms)])
        divided, side = others[ends[others] <= _MOST_DIVIDED], own.start
        side_reach = _DIVIDE_REACH * np.sqrt(terms[divide].width) / 2

    columns = columns_of(training.predictors)

    def fill(rows: Ints, matrix: Floats) -> None:
        answers = {name: column.take(rows) for name, column in columns.items()}
        for term, span in zip(terms, spans(terms), strict=True):
            np.multiply(term.values(answers), reach[span.start], out=matrix[span])
        for row, column in zip(matrix[len(reach) :], divided, strict=True):
            np.multiply(matrix[column], side_reach * matrix[side], out=row)

    fit = fit_ridge(fill, len(reach) + len(divided), outcome, fold)
    difference = np.zeros(len(reach))
    if len(divided):
        difference[divided] = fit.slopes[len(reach) :] * reach[divided] * side_reach * reach[side]
    return replace(fit, slopes=fit.slopes[: len(reach)] * reach), difference
