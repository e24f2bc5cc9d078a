"""The main job as a few functions: from a survey to the cost of each policy."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from povlib.evaluation.evaluation import Evaluation, evaluate_splits
from povlib.evaluation.goal import Goal
from povlib.evaluation.splits import choose_splits
from povlib.learners.forecast import Learner
from povlib.policies.convex import Loss
from povlib.surveys.check.guards import target_notes
from povlib.surveys.describe.sources import builtin_names
from povlib.surveys.reading import read_survey
from povlib.surveys.survey import Survey


def evaluate(
    survey: Any,
    *,
    policies: str | Iterable[str] | None = None,
    losses: Mapping[str, Loss] | None = None,
    learner: str | Learner = "default",
    folds: int | None = None,
    holdout: bool = False,
    seed: int = 0,
    **reading: Any,
) -> Evaluation:
    """Learn and solve the policies once, to read costs, curves and transfers from.

    ``survey`` and ``reading`` are as for :func:`read_survey`: a DataFrame, say, with the names of
    its columns. All ten ``policies`` are solved unless some are named. ``learner`` is
    ``"default"``, ``"paper"`` or a :class:`PaperLearner`. ``losses`` adds a policy for each falling
    convex function of consumption that it names, paying at most the line: for the squared gap,
    ``{"squared": lambda y: np.maximum(2.15 - y, 0) ** 2}``.

    Each household is scored by a model that never saw it: by five ``folds`` of whole clusters,
    by the paper's 60/40 ``holdout``, or by the survey's own test column if it has one. The same
    ``seed`` gives the same result.
    """
    read = read_survey(survey, **reading)
    protocol, splits = choose_splits(read, folds=folds, holdout=holdout, seed=seed)
    return evaluate_splits(
        read,
        splits,
        protocol=protocol,
        policies=policies,
        losses=losses,
        learner=learner,
        seed=seed,
    )


def cost(
    survey: Any, *, target: float | None = None, budget: float | None = None, **options: Any
) -> pd.DataFrame:
    """Each policy's cost at a ``target`` poverty rate (0.01 by default), or at a ``budget``.

    One row a policy, as :meth:`Evaluation.costs` gives. ``options`` are those of :func:`evaluate`.
    Whatever was dropped, filled or found suspect in your data is raised as a warning.
    """
    goal = Goal.of(target, budget)  # refuse a bad goal before the long work
    return _with_warnings(survey, options, goal.target).costs(target=target, budget=budget)


def cost_curves(survey: Any, **options: Any) -> pd.DataFrame:
    """Each policy's whole curve, as :meth:`Evaluation.curves` gives.

    ``options`` are those of :func:`evaluate`.
    """
    return _with_warnings(survey, options, None).curves()


def _with_warnings(survey: Any, options: dict[str, Any], target: float | None) -> Evaluation:
    """A bare table would hide the notes on a user's own data, so they are raised as warnings."""
    evaluation = evaluate(survey, **options)
    if not (isinstance(survey, Survey) or (isinstance(survey, str) and survey in builtin_names())):
        for note in (*evaluation.survey.notes, *target_notes(len(evaluation.scored), target)):
            warnings.warn(note, stacklevel=3)
    return evaluation
