"""The columns of a ridge regression, and the way back from its slopes to each term's points."""

from collections.abc import Mapping, Sequence

import numpy as np

from povlib.arrays import Floats, Ints
from povlib.learners.derivation import Candidate
from povlib.learners.ridge import Fill
from povlib.learners.terms import Answers, columns_of, spans

_COUNT_REACH = 0.7  # of one item more, so that a module's items are shrunk towards one another
_DIVIDE_REACH = 0.6  # a difference across the divide is shrunk harder than the term itself
_MOST_DIVIDED = 200  # columns


class Layout:
    """Each term's columns, a count of each module's items, then some of those times the divide.

    A count is a sum of terms, so its slope is shared out as points and needs no term of its own.
    """

    def __init__(
        self, candidates: Sequence[Candidate], modules: Mapping[str, str], divide: int | None = None
    ) -> None:
        self.terms = [each.term for each in candidates]
        widths, self._spans = [term.width for term in self.terms], spans(self.terms)
        self._reach = np.repeat([float(each.reach) for each in candidates], widths)
        items: dict[str, list[int]] = {}
        for each, span in zip(candidates, self._spans, strict=True):
            if each.term.column in modules and each.term.kind == "quantity" and each.basic:
                items.setdefault(modules[each.term.column], []).append(span.start)
        self._counts = np.zeros((len(items), len(self._reach)))
        for count, own in zip(self._counts, items.values(), strict=True):
            count[own] = _COUNT_REACH / self._reach[own]
        self._undivided = len(self._reach) + len(items)

        self._divided, self._side, self._side_reach = np.arange(0), 0, 0.0
        if divide is not None:
            others = np.delete(np.arange(len(self._reach)), self._spans[divide])
            # Cut between terms: a category cut in two would depend on the order of its answers.
            ends = np.repeat([span.stop for span in self._spans], widths)
            counts = np.arange(len(self._reach), self._undivided)
            self._divided = np.r_[others[ends[others] <= _MOST_DIVIDED], counts]
            self._side = self._spans[divide].start
            self._side_reach = _DIVIDE_REACH * np.sqrt(widths[divide]) / 2
        self.columns = self._undivided + len(self._divided)

    def fill(self, predictors: Answers) -> Fill:
        columns, own = columns_of(predictors), len(self._reach)

        def fill(rows: Ints, matrix: Floats) -> None:
            answers = {name: column.take(rows) for name, column in columns.items()}
            for term, span in zip(self.terms, self._spans, strict=True):
                np.multiply(term.values(answers), self._reach[span.start], out=matrix[span])
            matrix[own : self._undivided] = self._counts @ matrix[:own]
            side = self._side_reach * matrix[self._side] if len(self._divided) else 0.0
            for row, column in zip(matrix[self._undivided :], self._divided, strict=True):
                np.multiply(matrix[column], side, out=row)

        return fill

    def points(self, slopes: Floats) -> tuple[Floats, Floats]:
        """The points of each of the terms' columns, and their differences across the divide."""
        own, both = len(self._reach), np.zeros((2, self._undivided))
        both[0] = slopes[: self._undivided]
        if len(self._divided):
            side = self._side_reach * self._reach[self._side]
            both[1, self._divided] = slopes[self._undivided :] * side
        points, difference = (both[:, :own] + both[:, own:] @ self._counts) * self._reach
        return points, difference
