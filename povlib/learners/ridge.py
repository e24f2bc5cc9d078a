"""Ridge regression with out-of-fold predictions, in memory that does not grow with the rows.

scikit-learn's needs the whole matrix at once, and would refit it for each fold.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from povlib.arrays import Floats, Ints

_PENALTIES = np.geomspace(1, 1e6, 37)
_CELLS_AT_ONCE = 4_000_000
_CELLS_KEPT = 12_000_000


@dataclass(frozen=True)
class RidgeFit:
    intercept: float
    slopes: Floats
    out_of_fold: Floats
    penalty: float


def fit_ridge(
    fill: Callable[[Ints, Floats], None], columns: int, outcome: Floats, fold: Ints
) -> RidgeFit:
    """Least squares with the penalty that does best out of fold.

    `fill(rows, matrix)` writes those rows' columns, each near mean zero, into a matrix of shape
    (columns, rows). `fold` numbers each row from 0.
    """
    folds, mean = fold.max() + 1, outcome.mean()
    step = max(_CELLS_AT_ONCE // (columns + 2), 256)

    by_fold = np.argsort(fold, kind="stable")

    def blocks() -> Iterator[tuple[int, Ints, Floats]]:
        """Some rows of one fold, as a constant, the columns and the outcome."""
        for rows in np.split(by_fold, range(step, len(by_fold), step)):
            block = np.empty((columns + 2, len(rows)))
            block[0], block[-1] = 1.0, outcome[rows] - mean
            fill(rows, block[1:-1])
            starts = np.searchsorted(fold[rows], np.arange(folds + 1))
            for number, (start, end) in enumerate(pairwise(starts)):
                if end > start:
                    yield number, rows[start:end], block[:, start:end]

    kept = list(blocks()) if columns * len(outcome) <= _CELLS_KEPT else None
    moments = np.zeros((folds, columns + 2, columns + 2))
    for number, _, block in kept or blocks():
        moments[number] += block @ block.T
    whole = moments.sum(axis=0)
    paths = np.array([_coefficients(whole - own, _PENALTIES) for own in moments])
    residuals = np.concatenate([paths, -np.ones((folds, 1, len(_PENALTIES)))], axis=1)
    best = np.argmin(np.sum(residuals * (moments @ residuals), axis=(0, 1)))

    out_of_fold = np.empty(len(outcome))
    for number, rows, block in kept or blocks():
        out_of_fold[rows] = mean + paths[number, :, best] @ block[:-1]
    intercept, *slopes = _coefficients(whole, _PENALTIES[[best]])[:, 0]
    return RidgeFit(float(mean + intercept), np.array(slopes), out_of_fold, float(_PENALTIES[best]))


def _coefficients(sums: Floats, penalties: Floats) -> Floats:
    """The intercept and slopes, one column a penalty, from a block's sums of products."""
    means = sums[0, 1:] / sums[0, 0]
    about_mean = sums[1:, 1:] - np.outer(sums[0, 1:], means)
    strengths, axes = np.linalg.eigh(about_mean[:-1, :-1])
    slopes = axes @ ((axes.T @ about_mean[:-1, -1])[:, None] / (strengths[:, None] + penalties))
    return np.vstack([means[-1] - means[:-1] @ slopes, slopes])
