"""What a policy is asked to do: reach a poverty rate, or spend a budget."""

import math
from dataclasses import dataclass

from povlib.errors import InputError

DEFAULT_TARGET = 0.01


@dataclass(frozen=True)
class Goal:
    """Exactly one of the two is set."""

    target: float | None
    budget: float | None

    @classmethod
    def of(cls, target: float | None, budget: float | None) -> "Goal":
        if budget is None:
            target = DEFAULT_TARGET if target is None else target
            if not 0 <= target < 1:
                raise InputError(
                    f"The target is {target:g}, but it must be a share of people from 0 to below "
                    "1. For 1%, give 0.01."
                )
        elif target is not None:
            raise InputError("Give a target or a budget, not both: each decides the other.")
        elif not 0 <= budget < math.inf:
            raise InputError(
                f"The budget is {budget:g}, but it must be zero or more: the amount to spend a "
                "person a day, averaged over everybody."
            )
        return cls(target, budget)
