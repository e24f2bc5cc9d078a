"""The multiple-choice knapsack: give each household one of its options, within a budget."""

from dataclasses import dataclass

import numpy as np

from povlib.arrays import Floats, Ints

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Queue:
    """Raises of one household's transfer at a time, in the order that a budget buys them."""

    households: int
    household: Ints
    transfer: Floats  # that household's, once raised
    spent: Floats  # cumulative

    def transfers(self, budget: float) -> Floats:
        """Every raise that the budget pays for in full."""
        bought = np.searchsorted(self.spent, budget * (1 + _ROUNDING), side="right")
        transfers = np.zeros(self.households)
        np.maximum.at(transfers, self.household[:bought], self.transfer[:bought])
        return transfers


def ranked_queue(priority: Floats, amount: Floats, shares: Floats, lottery: Ints) -> Queue:
    """Each household gets its amount or nothing, highest priority first; ties go by lottery."""
    order = lottery[np.argsort(-priority[lottery], kind="stable")]
    return Queue(len(shares), order, amount[order], np.cumsum((shares * amount)[order]))


def solve_knapsack(
    amounts: Floats, losses: Floats, shares: Floats, lottery: Ints
) -> tuple[Queue, Floats]:
    """Minimise sum(shares * loss) subject to sum(shares * amount) <= budget, for every budget.

    `amounts` and `losses` have shape (households, options), and option 0 costs nothing. Only
    options on a household's lower convex hull are ever chosen, so the steps along all the hulls
    are bought in order of loss removed per dollar (Zemel, 1980). Returns the queue and the
    cumulative loss removed; between two steps, a straight line is the fractional optimum.
    """
    steps = []
    household = lottery
    option = np.zeros(len(household), dtype=int)
    slope = np.full(len(household), np.inf)
    while len(household):
        extra = amounts[household] - amounts[household, option][:, None]
        removed = losses[household, option][:, None] - losses[household]
        slopes = np.divide(removed, extra, out=np.full(extra.shape, -1.0), where=extra > 0)
        option = slopes.argmax(axis=1)
        chosen = np.arange(len(household)), option
        # Rounding must not put a household's later step ahead of its earlier one.
        slope = np.minimum(slope, slopes[chosen])
        useful = slope >= 0
        household, option, slope = household[useful], option[useful], slope[useful]
        steps.append(
            (household, amounts[household, option], extra[chosen][useful], slope),
        )
    household, transfer, extra, slope = (np.concatenate(part) for part in zip(*steps, strict=True))
    order = np.argsort(-slope, kind="stable")
    price = (shares[household] * extra)[order]
    queue = Queue(len(shares), household[order], transfer[order], np.cumsum(price))
    return queue, np.cumsum(price * slope[order])
