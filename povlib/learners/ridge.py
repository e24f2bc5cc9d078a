"""Ridge regression with out-of-fold predictions, in memory that does not grow with the rows.

scikit-learn's needs the whole matrix at once, and would refit it for each fold.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import TypeVar

import numpy as np

from povlib.arrays import Floats, Ints

Result = TypeVar("Result")

_PENALTIES = np.geomspace(1, 1e6, 37)
_CELLS_AT_ONCE = 4_000_000
_CELLS_KEPT = 12_000_000
_THREADS = 2  # for a matrix too large to keep; each thread holds one chunk of it


@dataclass(frozen=True)
class _Block:
    """Some rows of one fold, as a constant, the columns and the outcome."""

    fold: int
    rows: Ints
    matrix: Floats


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
    (columns, rows); two threads may call it at once. `fold` numbers each row from 0.
    """
    folds, mean = fold.max() + 1, outcome.mean()
    step = max(_CELLS_AT_ONCE // (columns + 2), 256)
    chunks = np.split(np.argsort(fold, kind="stable"), range(step, len(fold), step))

    def blocks(rows: Ints) -> list[_Block]:
        matrix = np.empty((columns + 2, len(rows)))
        matrix[0], matrix[-1] = 1.0, outcome[rows] - mean
        fill(rows, matrix[1:-1])
        starts = np.searchsorted(fold[rows], np.arange(folds + 1))
        return [
            _Block(number, rows[start:end], matrix[:, start:end])
            for number, (start, end) in enumerate(pairwise(starts))
            if end > start
        ]

    kept = list(map(blocks, chunks)) if columns * len(outcome) <= _CELLS_KEPT else None

    def each_block(work: Callable[[_Block], Result]) -> Iterator[Result]:
        """Always in the same order, so that threads change no sum."""
        if kept is not None:
            yield from map(work, chain.from_iterable(kept))
            return
        with ThreadPoolExecutor(_THREADS) as pool:
            for results in pool.map(lambda rows: list(map(work, blocks(rows))), chunks):
                yield from results

    moments = np.zeros((folds, columns + 2, columns + 2))
    for number, sums in each_block(lambda block: (block.fold, block.matrix @ block.matrix.T)):
        moments[number] += sums
    whole = moments.sum(axis=0)
    paths = np.array([_coefficients(whole - own, _PENALTIES) for own in moments])
    residuals = np.concatenate([paths, -np.ones((folds, 1, len(_PENALTIES)))], axis=1)
    best = np.argmin(np.sum(residuals * (moments @ residuals), axis=(0, 1)))

    def predict(block: _Block) -> tuple[Ints, Floats]:
        return block.rows, mean + paths[block.fold, :, best] @ block.matrix[:-1]

    out_of_fold = np.empty(len(outcome))
    for rows, predicted in each_block(predict):
        out_of_fold[rows] = predicted
    intercept, *slopes = _coefficients(whole, _PENALTIES[[best]])[:, 0]
    return RidgeFit(float(mean + intercept), np.array(slopes), out_of_fold, float(_PENALTIES[best]))


def _coefficients(sums: Floats, penalties: Floats) -> Floats:
    """The intercept and slopes, one column a penalty, from a block's sums of products."""
    means = sums[0, 1:] / sums[0, 0]
    about_mean = sums[1:, 1:] - np.outer(sums[0, 1:], means)
    strengths, axes = np.linalg.eigh(about_mean[:-1, :-1])
    slopes = axes @ ((axes.T @ about_mean[:-1, -1])[:, None] / (strengths[:, None] + penalties))
    return np.vstack([means[-1] - means[:-1] @ slopes, slopes])
