"""Quantiles learned at a few levels, joined by straight lines."""

from dataclasses import dataclass

import numpy as np

from povlib.arrays import Floats


@dataclass(frozen=True)
class QuantileTable:
    levels: Floats  # from 0 to 1
    values: Floats  # (households, levels)

    @classmethod
    def of(cls, levels: Floats, learned: Floats, line: float) -> "QuantileTable":
        """Adds level 0 at zero and level 1 at the line or above, so any budget can be spent."""
        # Sorting mends quantiles that cross, and never raises their error.
        learned = np.sort(np.maximum(learned, 0), axis=1)
        ends = np.zeros(len(learned)), learned, np.maximum(learned[:, -1], line)
        return cls(np.r_[0, levels, 1], np.column_stack(ends))

    def quantile(self, level: float | Floats) -> Floats:
        place = np.interp(level, self.levels, np.arange(len(self.levels)))
        below = np.minimum(place, len(self.levels) - 2).astype(int)
        everyone = np.arange(len(self.values))
        start, end = self.values[everyone, below], self.values[everyone, below + 1]
        return start + (place - below) * (end - start)
