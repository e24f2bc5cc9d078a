"""Each idea for a cheaper rule, as one change to the default learner."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from sklearn.linear_model import Ridge

from benchmarks.contenders import ROSTER_COUNTS, plain_ridge
from benchmarks.scoring import (
    CHECKED_ON,
    CHOSEN_ON,
    across_countries,
    as_results,
    on_holdout,
    survey,
)
from povlib.arrays import Floats
from povlib.evaluation.evaluation import cost_estimate
from povlib.learners import default, derivation
from povlib.learners.forecast import Learner, Model, Needs
from povlib.learners.ridge import RidgeFit, fit_ridge
from povlib.progress import track
from povlib.results.stored import Results
from povlib.surveys.survey import Survey

HOLDOUTS = 10
_TARGET = 0.01


@dataclass(frozen=True)
class Trial:
    settings: dict[str, Any] = field(default_factory=dict)  # of povlib.learners, by dotted name
    learner: Learner = default.learn
    policy: str = "gap"
    prepare: Callable[[Survey], Survey] = lambda read: read


def reweighted(weigh: Callable[[Floats, Survey], Floats]) -> Learner:
    """The default learner, with its centre fitted again under weights from the first residuals."""

    def learn(training: Survey, needs: Needs, seed: int) -> Model:
        def fit(fill: Any, columns: int, outcome: Floats, fold: Any) -> RidgeFit:
            first = fit_ridge(fill, columns, outcome, fold)
            if not np.array_equal(outcome, default.log_outcome(training)):
                return first
            weights = weigh(outcome - first.out_of_fold, training)
            x = np.empty((len(outcome), columns))
            fill(np.arange(len(outcome)), x.T)
            again = Ridge(first.penalty).fit(x, outcome, weights / weights.mean())
            return replace(first, intercept=again.intercept_, slopes=again.coef_)

        with patch.object(default, "fit_ridge", fit):
            return default.learn(training, needs, seed)

    return learn


def regions_shrunk(training: Survey, outcome: Floats) -> list[derivation.Candidate]:
    found = derivation.derive_terms(training, outcome)
    return [replace(c, reach=c.reach / 3) if c.term.column == "region" else c for c in found]


def without_roster(read: Survey) -> Survey:
    roster = [*ROSTER_COUNTS, "adult_education", "women_education"]
    return read.with_predictors([name for name in read.predictors if name not in roster])


def as_codes(read: Survey) -> Survey:
    """What the learner gets from a user who forgets --categorical."""
    categories = read.predictors.select_dtypes("category")
    codes = {name: column.cat.codes.astype(float) for name, column in categories.items()}
    return replace(read, predictors=read.predictors.assign(**codes))


def with_neighbours(read: Survey) -> Survey:
    """Adds the share of each cluster that says yes to each question on dwelling and goods."""
    yes = {
        f"{name}_nearby": (column == "yes").groupby(read.cluster).transform("mean")
        for name, column in read.predictors.select_dtypes("category").items()
        if "yes" in column.cat.categories
    }
    return replace(read, predictors=read.predictors.assign(**yes))


TRIALS = {
    "Plain ridge": Trial(learner=plain_ridge),
    "One spread for everybody": Trial({"default._SPREAD_RANGE": (1, 1)}),
    "No bends, steps or shares": Trial({"derivation._MOST_DERIVED": 0}),
    "The same points in town and country": Trial({"default._MOST_DIVIDED": 0}),
    "Neither of those two": Trial({"derivation._MOST_DERIVED": 0, "default._MOST_DIVIDED": 0}),
    "Categories given as bare codes": Trial(prepare=as_codes),
    "Bare codes, and no bends, steps or shares": Trial(
        {"derivation._MOST_DERIVED": 0}, prepare=as_codes
    ),
    "No predictors from the roster": Trial(prepare=without_roster),
    "A longer lower tail": Trial({"default._OFFSET": 0.4}),
    "A shorter lower tail": Trial({"default._OFFSET": 0.001}),
    "Regions shrunk harder": Trial({"default.derive_terms": regions_shrunk}),
    "Loss weighted by people": Trial(learner=reweighted(lambda _, training: training.people)),
    "Expectile loss": Trial(learner=reweighted(lambda miss, _: np.where(miss < 0, 0.7, 0.3))),
    "Huber's robust loss": Trial(
        learner=reweighted(lambda miss, _: 1 / np.maximum(np.abs(miss) / miss.std() / 1.345, 1))
    ),
    "The rate rule in place of the gap rule": Trial(policy="rate"),
    "The neighbours' answers as predictors": Trial(prepare=with_neighbours),
}


def mean_cost(study: str, trial: Trial) -> float:
    read = trial.prepare(survey(study))
    patches = [patch(f"povlib.learners.{name}", value) for name, value in trial.settings.items()]
    try:
        for each in patches:
            each.start()
        solved = [on_holdout(read, n, trial.learner, trial.policy) for n in range(HOLDOUTS)]
    finally:
        patch.stopall()
    return float(np.mean([cost_estimate(each, trial.policy, _TARGET).value for each in solved]))


def compare(studies: list[str], trials: dict[str, Trial]) -> Results:
    """Each trial's cost over the default's."""
    base = {study: mean_cost(study, Trial()) for study in track(studies, "Default")}
    rows = [
        (name, study, mean_cost(study, trials[name]) / base[study])
        for name, study in track([*product(trials, studies)], "Trials")
    ]
    countries = pd.DataFrame(rows, columns=["trial", "study", "ratio"])
    overall = countries.groupby("trial", sort=False).apply(
        lambda part: across_countries(part["ratio"])
    )
    tables = {"overall": overall.reset_index(), "countries": countries}
    return as_results(tables, studies, holdouts=HOLDOUTS, target=_TARGET)


def measure() -> Results:
    return compare(CHOSEN_ON, TRIALS)


def check() -> Results:
    """The later waves, which no choice was made on."""
    return compare(CHECKED_ON, {"Plain ridge": TRIALS["Plain ridge"]})
