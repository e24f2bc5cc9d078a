"""One survey's whole analysis, as aggregates."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from povlib.costing import evaluate
from povlib.evaluation.goal import DEFAULT_TARGET, Goal
from povlib.learners import find_learner
from povlib.results.cache import stored
from povlib.results.country import country_results
from povlib.results.stored import Results
from povlib.surveys.reading import Source


@stored
def analyse(
    study: Source,
    *,
    target: float = DEFAULT_TARGET,
    data: str | Path | None = None,
    line: float | None = None,
    learner: str = "default",
    seed: int = 0,
    grid: Mapping[str, Sequence[float]] | None = None,
    options: Mapping[str, Any] | None = None,
) -> Results:
    """Every policy's cost on one survey, with all that a report shows."""
    Goal.of(target, None)
    given = {"line": line, **(options or {})}
    given = {name: value for name, value in given.items() if value is not None}
    place: dict[str, Any] = {"data": data} if data else {}
    evaluation = evaluate(study, learner=find_learner(learner, grid), seed=seed, **place, **given)
    settings = {"learner": learner, "grid": grid, "seed": seed, "options": given}
    return country_results(evaluation, target, settings)
