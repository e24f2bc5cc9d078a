"""Ridge regression with out-of-fold predictions, in memory that does not grow with the rows.

scikit-learn's needs the whole matrix at once, and would refit it for each cluster or fold.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import TypeVar

import numpy as np

from povlib.arrays import Floats, Ints

Result = TypeVar("Result")
# fill(rows, matrix) writes those rows' columns, each near mean zero, into a matrix of shape
# (columns, rows). Two threads may call it at once.
Fill = Callable[[Ints, Floats], None]
# From each fold's sums of products of a constant, the columns and the outcome, to a penalty.
Chooser = Callable[[Floats], float]

_PENALTIES = np.geomspace(1, 1e6, 241)
_FIRST_TRY, _STRIDE = 90, 12  # places among them, where each try takes a fit for every fold
_CELLS_AT_ONCE = 4_000_000
_CELLS_KEPT = 12_000_000
_LARGEST_CLUSTER = 1000
_THREADS = 2  # for a matrix too large to keep; each thread holds one chunk of it


@dataclass(frozen=True)
class RidgeFit:
    intercept: float
    slopes: Floats
    out_of_fold: Floats
    penalty: float
    products: Floats  # the sums of products of a constant and the columns, with the penalty

    def can_join(self, cluster: Ints) -> bool:
        """Whether `joined_by` is quick for these rows. Where it is not, it would gain little."""
        cells = len(self.products) * len(cluster)
        return cells <= _CELLS_AT_ONCE and np.bincount(cluster).max() <= _LARGEST_CLUSTER

    def joined_by(self, fill: Fill, outcome: Floats, cluster: Ints) -> tuple[Floats, Floats]:
        """Predictions for new rows: by this fit, and by one that adds their other clusters.

        The second needs no fit for each cluster: its errors are (I - H)^-1 times those of the
        fit to everybody, where H is the cluster's own block of the hat matrix.
        """
        x = np.ones((len(outcome), len(self.products)), order="F")
        fill(np.arange(len(outcome)), x.T[1:])
        alone = self.intercept + x[:, 1:] @ self.slopes
        pull = x @ np.linalg.inv(self.products + x.T @ x)
        errors = outcome - alone - pull @ ((outcome - alone) @ x)
        order, sizes = np.argsort(cluster, kind="stable"), np.bincount(cluster)[cluster]
        for size in np.unique(sizes):
            rows = order[sizes[order] == size].reshape(-1, size)
            hat = pull[rows] @ x[rows].transpose(0, 2, 1)
            errors[rows] = np.linalg.solve(np.eye(size) - hat, errors[rows, None])[..., 0]
        return alone, outcome - errors


def cross_validated(moments: Floats) -> float:
    """The penalty that does best out of fold, found by walking downhill from a middling one."""
    others = moments.sum(axis=0) - moments

    @cache
    def error(at: int) -> float:
        if not 0 <= at < len(_PENALTIES):
            return np.inf
        residuals = [np.r_[_solved(sums, _PENALTIES[at]), -1] for sums in others]
        return float(sum(r @ own @ r for r, own in zip(residuals, moments, strict=True)))

    at = _FIRST_TRY
    for step in (_STRIDE, -_STRIDE):
        while error(at + step) < error(at):
            at += step
    below, above = error(at - _STRIDE) - error(at), error(at + _STRIDE) - error(at)
    if 0 < below + above < np.inf:  # the foot of the parabola through the three
        at += round(_STRIDE * (below - above) / (below + above) / 2)
    return float(_PENALTIES[at])


def likeliest(moments: Floats) -> float:
    """The penalty of greatest marginal likelihood. On a weak signal it is much the steadier."""
    sums = moments.sum(axis=0)
    about_mean = sums[1:, 1:] - np.outer(sums[0, 1:], sums[0, 1:]) / sums[0, 0]
    strengths, axes = np.linalg.eigh(about_mean[:-1, :-1])
    shrunk = np.maximum(strengths, 0) + _PENALTIES[:, None]
    left = about_mean[-1, -1] - np.sum((about_mean[-1, :-1] @ axes) ** 2 / shrunk, axis=1)
    freedom = np.log(shrunk / _PENALTIES[:, None]).sum(axis=1)
    return float(_PENALTIES[np.argmin(sums[0, 0] * np.log(np.maximum(left, 1e-300)) + freedom)])


def fit_ridge(fill: Fill, columns: int, outcome: Floats, fold: Ints, choose: Chooser) -> RidgeFit:
    """Penalised least squares. `fold` numbers each row from 0."""
    folds, mean = fold.max() + 1, outcome.mean()
    order = np.argsort(fold, kind="stable")

    def filled(rows: Ints) -> Floats:
        matrix = np.empty((columns + 2, len(rows)))
        matrix[0], matrix[-1] = 1.0, outcome[rows] - mean
        fill(rows, matrix[1:-1])
        return matrix

    kept = filled(order) if columns * len(outcome) <= _CELLS_KEPT else None

    def each_part(work: Callable[[int, Floats], Result]) -> Iterator[Result]:
        """On parts of a fold each, and always in order, so that threads change no sum."""

        def on_chunk(rows: Ints) -> list[Result]:
            matrix = filled(rows) if kept is None else kept
            ends = enumerate(pairwise(np.searchsorted(fold[rows], np.arange(folds + 1))))
            return [work(k, matrix[:, start:end]) for k, (start, end) in ends if end > start]

        step = max(_CELLS_AT_ONCE // (columns + 2), 256) if kept is None else len(fold)
        with ThreadPoolExecutor(_THREADS) as pool:
            for results in pool.map(on_chunk, np.split(order, range(step, len(fold), step))):
                yield from results

    moments = np.zeros((folds, columns + 2, columns + 2))
    for number, sums in each_part(lambda number, part: (number, part @ part.T)):
        moments[number] += sums
    whole, penalty = moments.sum(axis=0), choose(moments)
    without, out_of_fold = [_solved(whole - own, penalty) for own in moments], np.empty(len(fold))
    out_of_fold[order] = mean + np.hstack([*each_part(lambda k, part: without[k] @ part[:-1])])
    solved, products = _solved(whole, penalty), _penalised(whole, penalty)
    return RidgeFit(float(mean + solved[0]), solved[1:], out_of_fold, penalty, products)


def _penalised(sums: Floats, penalty: float) -> Floats:
    products, slopes = sums[:-1, :-1].copy(), np.arange(1, len(sums) - 1)
    products[slopes, slopes] += penalty
    return products


def _solved(sums: Floats, penalty: float) -> Floats:
    """The intercept, then the slopes."""
    return np.linalg.solve(_penalised(sums, penalty), sums[:-1, -1])
