"""What each contender's rule costs, on the same holdouts of the paper's surveys."""

from dataclasses import asdict, dataclass
from itertools import product

import numpy as np
import pandas as pd
from sklearn.metrics import mean_pinball_loss

from benchmarks import contenders
from benchmarks.remembering import remembered
from benchmarks.scoring import CHOSEN_ON, TARGETS, across_countries, as_results, on_holdout, survey
from povlib.evaluation.estimate import Estimate, mean
from povlib.evaluation.evaluation import cost_estimate
from povlib.evaluation.splits import holdout_split
from povlib.learners import default
from povlib.learners.forecast import Learner, Needs
from povlib.learners.paper import PaperLearner
from povlib.progress import track
from povlib.results.stored import Results

HOLDOUTS = 3
PINBALL_LEVELS = (0.01, 0.02, 0.05, 0.1, 0.25)
# The paper's wider networks would take hours for each holdout.
SEARCH = PaperLearner.tuned(units=(256,), density_predictors=(20,))
SEARCH_HOLDOUTS = 2
SEARCHED_ON = ["sen_2018", "tgo_2018"]  # the least poor country, and the paper's case study


@dataclass(frozen=True)
class Contender:
    learner: Learner
    policy: str = "gap"
    slow: bool = False


CONTENDERS = {
    "default": Contender(default.learn),
    "plain_ridge": Contender(contenders.plain_ridge),
    "quantile_forest": Contender(contenders.quantile_forest, slow=True),
    "lightgbm": Contender(contenders.lightgbm_quantiles, slow=True),
    "paper": Contender(PaperLearner(), slow=True),
    "lasso_pmt": Contender(default.learn, policy="pmt_gap"),
}
SEARCHED = Contender(SEARCH, slow=True)


def score(study: str, holdout: int, contender: Contender) -> tuple[dict[float, Estimate], float]:
    """The cost at each target, and the mean pinball loss in dollars a person a day."""
    read, split = survey(study), holdout_split(survey(study), holdout)
    learner = remembered(contender.learner) if contender.slow else contender.learner
    model, scored = (
        learner(read.take(split.training), Needs(quantiles=True), 0),
        read.take(split.scored),
    )
    evaluation = on_holdout(read, holdout, lambda *_: model, contender.policy)
    costs = {target: cost_estimate(evaluation, contender.policy, target) for target in TARGETS}
    if contender.policy != "gap":
        return costs, np.nan
    forecast = model.forecast(scored.predictors)
    losses = [
        mean_pinball_loss(
            scored.consumption, forecast.quantile(level), sample_weight=scored.people, alpha=level
        )
        for level in PINBALL_LEVELS
    ]
    return costs, float(np.mean(losses))


def search_effect() -> pd.DataFrame:
    """At 1%, the recipe's cost and the default's saving on it, without and with the search."""
    rows = []
    for study in SEARCHED_ON:
        ours, without, searched = (
            mean(score(study, holdout, contender)[0][0.01] for holdout in range(SEARCH_HOLDOUTS))
            for contender in (CONTENDERS["default"], CONTENDERS["paper"], SEARCHED)
        )
        row = {"study": study, "cost_without": without.value, "cost_with": searched.value}
        row |= ((without - ours) / without).columns("saving_without")
        rows.append(row | ((searched - ours) / searched).columns("saving_with"))
    return pd.DataFrame(rows)


def measure() -> Results:
    entries = [(study, name) for name, study in product(CONTENDERS, CHOSEN_ON)]
    scores = {
        (study, name): [score(study, holdout, CONTENDERS[name]) for holdout in range(HOLDOUTS)]
        for study, name in track(entries, "Contenders")
    }

    def cost(study: str, name: str, target: float) -> Estimate:
        return mean(costs[target] for costs, _ in scores[study, name])

    def pinball(study: str, name: str) -> float:
        return float(np.mean([loss for _, loss in scores[study, name]]))

    rows, singles = [], []
    for (study, name), target in product(entries, TARGETS):
        own, labels = (
            cost(study, name, target),
            {"study": study, "contender": name, "target": target},
        )
        rows.append(
            labels
            | own.columns("cost")
            | (own * survey(study).prices.usd_per_year(1.0)).columns("usd_per_year")
            | (cost(study, "default", target) / own).columns("ratio")
            | {"pinball": pinball(study, name)}
            | {"pinball_ratio": pinball(study, "default") / pinball(study, name)}
        )
        for holdout, (costs, _) in enumerate(scores[study, name]):
            singles.append(labels | {"holdout": holdout, "cost": costs[target].value})
    countries = pd.DataFrame(rows)
    groups = countries.groupby(["contender", "target"], sort=False)
    overall = groups.apply(
        lambda part: pd.concat(
            [part[["cost", "pinball"]].mean()]
            + [across_countries(part[name], name) for name in ("ratio", "pinball_ratio")]
        )
    )
    tables = {
        "overall": overall.reset_index(),
        "countries": countries,
        "holdouts": pd.DataFrame(singles),
        "search": search_effect(),
    }
    settings = {"holdouts": HOLDOUTS, "pinball_levels": PINBALL_LEVELS, "search": asdict(SEARCH)}
    return as_results(tables, CHOSEN_ON, search_holdouts=SEARCH_HOLDOUTS, **settings)
