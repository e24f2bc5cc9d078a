"""Terms: the numbers that a linear model reads off a household's answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from povlib.arrays import Floats

_MOST_LEVELS = 200  # of one category; the rarest share the points of an unseen answer


@dataclass(frozen=True)
class Is:
    """1 where a column has this answer, else 0. The answer None means that it is missing."""

    column: str
    answer: str | None


@dataclass(frozen=True)
class Quantity:
    """A column as a number: filled if missing, held within [low, high], then perhaps transformed.

    With `per` it is divided by that column (held at 1 or more) before it is held in range.
    With `log` it is ln(1 + value / log).
    """

    column: str
    fill: float
    low: float
    high: float
    log: float | None = None
    per: str | None = None


Factor = Is | Quantity
Term = tuple[Factor, ...]  # the product of its factors


@dataclass(frozen=True)
class Design:
    terms: Sequence[Term]

    def matrix(self, predictors: pd.DataFrame) -> Floats:
        """Shape (households, terms)."""
        read = _reader(predictors)
        values = np.empty((len(self.terms), len(predictors)))
        for row, (first, *others) in zip(values, self.terms, strict=True):
            row[:] = read(first)
            for factor in others:
                row *= read(factor)
        return values.T


def _reader(predictors: pd.DataFrame) -> Callable[[Factor], np.ndarray]:
    @cache
    def numbers(name: str) -> Floats:
        return predictors[name].to_numpy(dtype=float)

    @cache
    def coded(name: str) -> tuple[np.ndarray, dict[str | None, int]]:
        column = predictors[name]
        if not is_category(column):
            return -column.isna().to_numpy().astype(np.int8), {None: -1}
        answers = {answer: code for code, answer in enumerate(column.array.categories.tolist())}
        return column.array.codes, {**answers, None: -1}

    def read(factor: Factor) -> np.ndarray:
        if isinstance(factor, Is):
            codes, code_of = coded(factor.column)
            return codes == code_of.get(factor.answer, -2)
        values = numbers(factor.column)
        if factor.per is not None:
            values = values / np.maximum(numbers(factor.per), 1.0)
        values = np.clip(np.where(np.isnan(values), factor.fill, values), factor.low, factor.high)
        return values if factor.log is None else np.log1p(values / factor.log)

    return read


def is_category(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype)


def answers(column: pd.Series) -> list[Is]:
    """A dummy for each answer given, commonest first, so that their names do not matter."""
    codes, first, counts = np.unique(column.array.codes, return_index=True, return_counts=True)
    names = column.array.categories.tolist()
    commonest = codes[np.lexsort((first, -counts))][:_MOST_LEVELS]
    return [Is(str(column.name), None if code < 0 else names[code]) for code in commonest]


def plain_terms(predictors: pd.DataFrame) -> list[Term]:
    """Dummies, and each number as it stands, kept within the range seen in training."""
    factors: list[Factor] = []
    for name, column in predictors.items():
        if is_category(column):
            factors += answers(column)
            continue
        known = column.dropna().to_numpy()
        if len(known):
            low, fill, high = np.quantile(known, [0, 0.5, 1]).tolist()
            factors.append(Quantity(str(name), fill, low, high))
        if len(known) < len(column):
            factors.append(Is(str(name), None))
    return [(factor,) for factor in factors]
