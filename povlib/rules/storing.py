"""The aggregates behind the book's part on a programme."""

from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

import pandas as pd

from povlib.evaluation.goal import DEFAULT_TARGET
from povlib.learners.questions import best_questions
from povlib.progress import track
from povlib.results.stored import Results, write_results
from povlib.rules import trials
from povlib.rules.fitting import fit
from povlib.surveys.reading import read_survey
from povlib.surveys.survey import Survey

_COUNTS = (1, 2, 3, 5, 10, 20)
_LISTED = 10


def programme_results(
    studies: Iterable[str | Path | Survey],
    *,
    data: str | Path | None = None,
    samples: int = 250,
    households: int = 6000,
    population: int = 240_000,
    holdouts: int = 6,
    target: float = DEFAULT_TARGET,
    seed: int = 0,
) -> Results:
    """Promises and questionnaires on each country's first survey, and staleness on later ones."""
    surveys = _read(studies, data)
    waves: dict[str, list[Survey]] = {}
    for survey in sorted(surveys, key=lambda survey: (survey.title, survey.year or 0)):
        waves.setdefault(survey.country or survey.name, []).append(survey)

    parts: dict[str, list[pd.DataFrame]] = {}

    def keep(name: str, survey: Survey, table: pd.DataFrame) -> None:
        named = table.assign(study=survey.name, title=survey.title or survey.name)
        parts.setdefault(name, []).append(named[["study", "title", *table]])

    for country in track(waves.values(), "Countries"):
        first = country[0]
        keep("holdouts", first, trials.holdout_promises(first, holdouts, target, seed))
        keep("questions", first, trials.questionnaires(first, _COUNTS, target, seed))
        chosen = [first.labels.get(name) or name for name in best_questions(first, _LISTED, seed)]
        keep("chosen", first, pd.DataFrame(enumerate(chosen, 1), columns=["rank", "question"]))
        for old, new in pairwise(country):
            keep("staleness", new, pd.DataFrame([trials.staleness(old, new, target, seed)]))
    tables = {name: pd.concat(each, ignore_index=True) for name, each in parts.items()}
    tables["simulated"] = trials.simulated_promises(samples, households, target, seed, population)
    summary = {
        "target": target,
        "seed": seed,
        "holdouts": holdouts,
        "simulated": {"samples": samples, "households": households, "population": population},
        "checksums": {survey.name: dict(survey.checksums) for survey in surveys},
    }
    return Results(summary, tables)


def store(
    studies: Iterable[str | Path | Survey], out: str | Path, data: str | Path | None = None
) -> None:
    """Write `programme_results` to the folder `out`, with one of the surveys' rules as an example.

    Name the later waves among the studies.
    """
    surveys = _read(studies, data)
    results = programme_results(surveys)
    example = next(s for s in surveys if s.name == results["chosen"]["study"].iloc[-1])
    rule = fit(example, confidence=0.9, questions=_LISTED)
    write_results(results, out)
    rule.save(Path(out) / "rule.json")


def _read(studies: Iterable[str | Path | Survey], data: str | Path | None) -> list[Survey]:
    return [s if isinstance(s, Survey) else read_survey(s, data=data) for s in studies]
