"""Tell a file of people from a file of households."""

import numpy as np
import pandas as pd

from povlib.arrays import Bools, Floats

_BY_CHANCE = 1e-5


def repeated_for_members(figures: Floats, size: Floats) -> Bools:
    """The rows that repeat a household's figures once for each member, unless chance explains it.

    >>> size = np.repeat([1.0, 3, 4, 5, 6, 7, 8, 9], [1, 3, 4, 5, 6, 7, 8, 9])
    >>> repeated_for_members(size / 7, size).sum().item()
    42
    """
    alike = pd.factorize(figures + 1j * size, use_na_sentinel=False)[0]
    adjacent = np.cumsum(np.r_[False, alike[1:] != alike[:-1]])
    for group in (adjacent, alike):
        copies = np.bincount(group)[group]
        people = (copies == size) & (size > 1)
        telling = people & (size > 2)  # two households of two are often alike
        sizes = size[telling]
        if (
            len(sizes) > 0.7 * ((copies > 1) & (size > 2)).sum()
            and np.sum(np.log(sizes) / sizes) > -np.log(_BY_CHANCE)
            and np.ptp(sizes)
        ):
            return people
    return np.zeros(len(size), dtype=bool)
