"""The one number that sets a rule's generosity: for a target, with confidence, or for a budget."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from povlib import formats
from povlib.arrays import Floats
from povlib.errors import InputError
from povlib.evaluation.bootstrap import Bootstrap
from povlib.evaluation.estimate import Estimate
from povlib.measures import is_poor
from povlib.rules.formula import PAYS_NOBODY, Scored
from povlib.surveys.survey import Survey

# Multiples of the target. The few households beyond one level alone give a noisy design effect.
_RATES_AROUND = (0.75, 1.0, 1.5, 2.0)


@dataclass(frozen=True)
class Tail:
    """The poverty that each level leaves, from the residuals of households scored out of fold."""

    survey: Survey
    residuals: Floats  # infinite for those who are not poor, whom no level leaves behind
    bootstrap: Bootstrap

    @classmethod
    def of(cls, survey: Survey, out_of_fold: Scored, seed: int) -> "Tail":
        poor = is_poor(survey.consumption, survey.line)
        residuals = np.where(poor, out_of_fold.residuals(survey.consumption), np.inf)
        return cls(survey, residuals, Bootstrap.of(survey.cluster, survey.stratum, seed))

    def mean(self, values: Floats) -> Estimate:
        return person_mean(self.survey, values, self.bootstrap)

    def rate(self, level: float) -> Estimate:
        return self.mean(1.0 * (self.residuals < level))

    @cached_property
    def _ranked(self) -> tuple[Floats, Floats]:
        order = np.argsort(self.residuals)
        return self.residuals[order], np.cumsum(
            self.survey.people[order]
        ) / self.survey.people.sum()

    def level(self, target: float, confidence: float | None = None) -> float:
        """The highest level, so the cheapest rule, that meets the target with this confidence."""
        allowed = target if confidence is None else self._safe_rate(target, confidence)
        residuals, shares = self._ranked
        first_lifted = min(int(np.searchsorted(shares, allowed + 1e-12)), len(shares) - 1)
        return min(float(residuals[first_lifted]), PAYS_NOBODY)

    def _safe_rate(self, target: float, confidence: float) -> float:
        """The sample rate whose upper bound is the target.

        The bound is Jeffreys's for a proportion, at the design's effective sample size.
        """
        from scipy.optimize import brentq
        from scipy.special import betainc

        size = self._effective_size(target, confidence)

        def spare_confidence(rate: float) -> float:
            return betainc(size * rate + 0.5, size * (1 - rate) + 0.5, target) - confidence

        # Nobody left among n households shows no more than 1 - (1 - target) ** n.
        most = 1 - (1 - target) ** size
        if most < confidence:
            raise InputError(
                f"{self.survey.name} is too small to promise {formats.exact_percent(target)} with "
                f"{formats.exact_percent(confidence)} confidence. Its design makes it worth "
                f"{size:,.0f} independent households, enough for {int(most * 100)}% at most. "
                "Raise the target, lower the confidence, or use a larger survey."
            )
        return brentq(spare_confidence, 0, target) if spare_confidence(target) < 0 else target

    def _effective_size(self, target: float, confidence: float) -> float:
        """Independent households that would be as precise, less an allowance for few clusters."""
        from scipy.special import ndtri, stdtrit

        survey = self.survey
        rates = [self.rate(self.level(target * multiple)) for multiple in _RATES_AROUND]
        binomial = sum(rate.value * (1 - rate.value) for rate in rates)
        variance = sum(float(rate.draws.var()) for rate in rates)
        size = survey.people.sum() ** 2 / np.sum(survey.people**2)
        if binomial > 0 and variance > 0:
            # A handful of households can show a variance too small to believe.
            size = min(binomial / variance, len(survey) if binomial * size > 20 else size)
        freedom = max(len(np.unique(survey.cluster)) - len(np.unique(survey.stratum)), 1)
        chance = max(confidence, 0.6)  # at one half, both quantiles are zero
        return float(size * (ndtri(chance) / stdtrit(freedom, chance)) ** 2)


def person_mean(survey: Survey, values: Floats, bootstrap: Bootstrap) -> Estimate:
    people = survey.people
    return Estimate(float(values @ people / people.sum()), bootstrap.ratio(values * people, people))


def check_budget(budget: float, line: float) -> None:
    if budget > line:
        raise InputError(
            f"The budget is {budget:g}, but the rule pays nobody more than the line, {line:g}. "
            "Give the amount a person a day, averaged over everybody, in the line's units."
        )


def level_for_budget(parts: Callable[[], Iterable[tuple[Scored, Floats]]], budget: float) -> float:
    """The level at which the mean transfer is `budget`.

    Each call of `parts` goes through all the households, with the people in each, a part at a time.
    """
    from scipy.optimize import brentq

    def overspend(level: float) -> float:
        return sum(float((part.transfers(level) - budget) @ people) for part, people in parts())

    ends = [part.level_range for part, _ in parts()]
    low, high = float(np.min(ends)), float(np.max(ends))
    if budget == 0:
        return PAYS_NOBODY
    return -PAYS_NOBODY if overspend(low) <= 0 else brentq(overspend, low, high, maxiter=500)
