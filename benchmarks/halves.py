"""Are the intervals wide enough? Cost two disjoint halves of a survey, and compare them.

Each half learns its own rule, so their difference holds the luck of learning as well as that of
scoring. An honest interval for the difference holds zero 95 times in 100.
"""

from itertools import product
from unittest.mock import patch

import numpy as np
import pandas as pd

import povlib
from benchmarks.scoring import PAPERS_SURVEYS, across_countries, as_results, survey
from povlib.evaluation import curve
from povlib.evaluation.estimate import Estimate
from povlib.evaluation.evaluation import cost_estimate
from povlib.evaluation.splits import cross_fitting
from povlib.progress import track
from povlib.results.stored import Results

HALVINGS = 8
POLICIES = ("gap", "usi", "oracle")
TARGETS = (0.01, 0.05)
_Z = 1.96


def plain_costs(study: str, halving: int) -> list[dict[tuple[str, float], Estimate]]:
    """For each half, its costs with the bootstrap's own draws, before they are widened."""
    read, found = survey(study), []
    for number, split in enumerate(cross_fitting(read, 2, halving)):
        half, seed = read.take(split.scored), 2 * halving + number
        evaluation = povlib.evaluate(half, policies=POLICIES, seed=seed)
        with patch.object(curve, "WIDENING", 1.0):
            asked = product(POLICIES, TARGETS)
            found.append({each: cost_estimate(evaluation, *each) for each in asked})
    return found


def surprise(first: Estimate, second: Estimate) -> float:
    """How far apart two independent costs are, where the interval of their ratio ends at 1.96."""
    ratio = first / second
    low, high = ratio.interval
    end = low if ratio.value > 1 else high
    return float(_Z * np.log(ratio.value) / np.abs(np.log(end / ratio.value)))


def measure() -> Results:
    rows = []
    for halving, study in track(list(product(range(HALVINGS), PAPERS_SURVEYS)), "Halves"):
        first, second = plain_costs(study, halving)
        for (policy, target), cost in first.items():
            labels = {"study": study, "halving": halving, "policy": policy, "target": target}
            rows.append(labels | {"surprise": surprise(cost, second[policy, target])})
    pairs = pd.DataFrame(rows)
    return as_results(
        {"overall": summarise(pairs), "pairs": pairs},
        PAPERS_SURVEYS,
        halvings=HALVINGS,
        widening=curve.WIDENING,
    )


def summarise(pairs: pd.DataFrame) -> pd.DataFrame:
    """`needed` is the spread that the halves show, over the spread that the bootstrap claims."""

    def of(part: pd.DataFrame) -> pd.Series:
        size = part["surprise"].abs().dropna()
        variances = (size**2).groupby(part["study"]).mean()
        needed = float(np.sqrt(variances.mean()))
        margin = across_countries(np.sqrt(variances))
        return pd.Series(
            {
                "pairs": len(size),
                "needed": needed,
                "needed_low": needed * margin["ratio_low"] / margin["ratio"],
                "needed_high": needed * margin["ratio_high"] / margin["ratio"],
                "held_plain": (size <= _Z).mean(),
                "held_widened": (size <= _Z * curve.WIDENING).mean(),
            }
        )

    return pairs.groupby(["policy", "target"], sort=False).apply(of).reset_index()
