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
# Plain generalised cross-validation sometimes fits noise, which Kim and Gu's (2004) factor cures.
_CAUTION = 1.4


@dataclass(frozen=True)
class RidgeFit:
    intercept: float
    slopes: Floats
    out_of_fold: Floats
    penalty: float


def fit_ridge(
    matrix: Callable[[Ints], Floats], columns: int, outcome: Floats, fold: Ints
) -> RidgeFit:
    """Least squares with the penalty that generalised cross-validation prefers.

    `matrix(rows)` has shape (columns, rows), with columns near mean zero. `fold` numbers each
    row from 0.
    """
    folds, mean = fold.max() + 1, outcome.mean()
    step = max(_CELLS_AT_ONCE // (columns + 2), 256)

    by_fold = np.argsort(fold, kind="stable")

    def blocks() -> Iterator[tuple[int, Ints, Floats]]:
        """Some rows of one fold, as a constant, the columns and the outcome."""
        for rows in np.split(by_fold, range(step, len(by_fold), step)):
            block = np.vstack([np.ones(len(rows)), matrix(rows), outcome[rows] - mean])
            starts = np.searchsorted(fold[rows], np.arange(folds + 1))
            for number, (start, end) in enumerate(pairwise(starts)):
                if end > start:
                    yield number, rows[start:end], block[:, start:end]

    kept = list(blocks()) if columns * len(outcome) <= _CELLS_KEPT else None
    moments = np.zeros((folds, columns + 2, columns + 2))
    for number, _, block in kept or blocks():
        moments[number] += block @ block.T
    whole = moments.sum(axis=0)
    penalty = _best_penalty(whole)
    penalties = np.diag(np.r_[1e-9, np.full(columns, penalty)])

    def solve(sums: Floats) -> Floats:
        return np.linalg.solve(sums[:-1, :-1] + penalties, sums[:-1, -1])

    without = [solve(whole - own) for own in moments]
    out_of_fold = np.empty(len(outcome))
    for number, rows, block in kept or blocks():
        out_of_fold[rows] = mean + without[number] @ block[:-1]
    coefficients = solve(whole)
    return RidgeFit(float(mean + coefficients[0]), coefficients[1:], out_of_fold, penalty)


def _best_penalty(sums: Floats) -> float:
    count = sums[0, 0]
    about_mean = sums[1:, 1:] - np.outer(sums[0, 1:], sums[0, 1:]) / count
    strengths, axes = np.linalg.eigh(about_mean[:-1, :-1])
    along = (axes.T @ about_mean[:-1, -1])[:, None] ** 2
    total = strengths[:, None] + _PENALTIES
    error = about_mean[-1, -1] - np.sum(along * (total + _PENALTIES) / total**2, axis=0)
    spare = count - _CAUTION * (1 + np.sum(strengths[:, None] / total, axis=0))
    return float(_PENALTIES[np.argmin(error / np.maximum(spare, 1e-6) ** 2)])
