"""Forward selection of groups of columns, by weighted least squares."""

from collections.abc import Sequence

import numpy as np

from povlib.arrays import Floats, Ints


def forward_select(
    x: Floats, y: Floats, weights: Floats, groups: Sequence[Ints], count: int
) -> list[int]:
    """The positions of the `count` groups that best predict `y`, in the order chosen.

    Each step takes the group that cuts the squared error most, less twice the error variance for
    each column that it adds (Mallows's Cp), so that a long list of answers has no free advantage.
    """
    both = np.column_stack([x, y])
    both = (both - np.average(both, axis=0, weights=weights)) * np.sqrt(weights)[:, None]
    lengths = np.linalg.norm(both, axis=0)
    both /= np.where(lengths > 0, lengths, 1.0)
    left = both.T @ both  # what the chosen groups leave unexplained

    def inverse(columns: Ints) -> Floats:
        return np.linalg.inv(left[np.ix_(columns, columns)] + 1e-6 * np.eye(len(columns)))

    def merit(position: int) -> float:
        columns = groups[position]
        if not len(columns):
            return -np.inf
        solved, along = inverse(columns), left[columns, -1]
        added = np.sum(solved * left[np.ix_(columns, columns)])
        return float(along @ solved @ along - 2 * added * left[-1, -1] / len(y))

    chosen: list[int] = []
    for _ in range(min(count, len(groups))):
        chosen.append(max((g for g in range(len(groups)) if g not in chosen), key=merit))
        columns = groups[chosen[-1]]
        left = left - left[:, columns] @ inverse(columns) @ left[columns]
    return chosen
