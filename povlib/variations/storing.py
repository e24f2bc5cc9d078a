"""A variation over one or several studies, as aggregates that a notebook or the book shows."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from povlib.errors import InputError
from povlib.output import whole_folder
from povlib.progress import track
from povlib.results.stored import Results, write_results
from povlib.results.summary import describe
from povlib.results.together import summed_curves
from povlib.surveys.describe.sources import SIMULATED
from povlib.variations.comparison import Comparison, together
from povlib.variations.line import compare_lines
from povlib.variations.predictors import compare_geography, compare_questions
from povlib.variations.satellite import compare_satellite
from povlib.variations.training_size import compare_sizes
from povlib.variations.welfare import compare_objectives

TOGETHER = "together"  # in the column `study`

VARIATIONS: dict[str, Callable[..., Comparison]] = {
    "line": compare_lines,
    "welfare": compare_objectives,
    "geography": compare_geography,
    "training_size": compare_sizes,
    "questions": compare_questions,
    "satellite": compare_satellite,
}


def store(studies: Sequence[str], out: str | Path, data: str | Path | None = None) -> None:
    """Write every variation over the studies, one a country, to a folder of its name in `out`.

    The satellite variation runs on the simulated image, since no built-in study has coordinates.
    """
    with whole_folder(out) as draft:
        for name in track(VARIATIONS, "Variations"):
            sources = [SIMULATED] if name == "satellite" else studies
            write_results(measure(name, sources, data=data), draft / name)


def measure(
    variation: str,
    studies: Sequence[Any],
    *,
    learner: str = "default",
    seed: int = 0,
    **options: Any,
) -> Results:
    """The table `costs` has each study's rows, then their sum's. `curves` are the sum's alone."""
    compare = VARIATIONS[variation]
    every = [compare(study, learner=learner, seed=seed, **options) for study in studies]
    parts = {each.setup.survey.name: each for each in every}
    whole = every[0] if len(every) == 1 else _summed(every)
    shown = parts if len(every) == 1 else parts | {TOGETHER: whole}

    tables = {"costs": _stacked({name: each.table().reset_index() for name, each in shown.items()})}
    if whole.curves:
        tables["curves"] = _stacked(dict(whole.curves), "case")
    for detail in whole.details:
        tables[detail] = _stacked({name: each.details[detail] for name, each in parts.items()})
    setup = whole.setup
    summary = {"variation": variation, "evidence": setup.survey.evidence, "target": setup.target}
    summary |= {"learner": learner, "seed": seed, "protocol": setup.protocol, **whole.settings}
    summary["studies"] = {name: describe(each.setup.survey) for name, each in parts.items()}
    return Results(summary, tables)


def _summed(every: Sequence[Comparison]) -> Comparison:
    surveys = [each.setup.survey for each in every]
    seen: dict[str, str] = {}
    for survey in surveys:
        if pd.isna(survey.prices.usd_per_year(1.0)):
            raise InputError(
                f"{survey.name} cannot be added to other countries: its study file lacks "
                "`prices.population`, or the factors that turn its costs into US dollars."
            )
        if (country := survey.country or survey.name) in seen:
            raise InputError(
                f"{seen[country]} and {survey.name} are of one country, whose people would be "
                "counted twice. Keep one of them."
            )
        seen[country] = survey.name
    people = {survey.name: survey.prices.population or 0.0 for survey in surveys}
    curves = {
        case: summed_curves({each.setup.survey.name: each.curves[case] for each in every}, people)
        for case in every[0].curves
    }
    cases = together([each.cases for each in every], list(people.values()))
    return replace(every[0], cases=cases, curves=curves)


def _stacked(tables: dict[str, pd.DataFrame], by: str = "study") -> pd.DataFrame:
    return pd.concat(tables, names=[by]).reset_index(level=0).reset_index(drop=True)
