from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import lognorm
from sklearn.linear_model import Ridge

import povlib
from povlib.evaluation.evaluation import evaluate_splits
from povlib.evaluation.splits import Split
from povlib.learners import default, ridge
from povlib.learners.forecast import Needs
from povlib.learners.selection import forward_select
from povlib.learners.truth import know_truth
from povlib.policies.binary import gap_removed, poverty_removed
from povlib.surveys.build.simulated import true_distribution

SURVEY = povlib.simulate(1500, seed=2)


def quantiles(survey, level=0.05):
    return default.learn(survey, Needs(), 0).forecast(survey.predictors).quantile(level)


def with_columns(**columns):
    return replace(SURVEY, predictors=SURVEY.predictors.assign(**columns))


def test_the_cost_approaches_the_known_optimum():
    survey, scored = povlib.simulate(90_000, seed=3), np.arange(30_000, 90_000)

    def cost(households, learner="default"):
        split = Split(np.arange(households), scored)
        return evaluate_splits(survey, [split], policies="gap", learner=learner).costs().iloc[0, 0]

    excess = np.array([cost(120), cost(1200), cost(30_000)]) / cost(120, know_truth) - 1
    assert excess[0] > excess[1] > abs(excess[2]) and abs(excess[2]) < 0.01


def test_quantiles_are_calibrated_where_the_spread_differs():
    others = povlib.simulate(40_000, seed=5)
    forecast = default.learn(povlib.simulate(20_000, seed=4), Needs(), 0).forecast(
        others.predictors
    )
    below = pd.Series(others.consumption < forecast.quantile(0.05))
    assert below.groupby(others.predictors["area"]).mean().tolist() == pytest.approx(
        [0.05] * 2, abs=0.012
    )


def test_the_three_answers_describe_one_distribution():
    predictors, line = SURVEY.predictors[:50], SURVEY.line
    forecast = know_truth(SURVEY, Needs(), 0).forecast(predictors)
    centre, spread = true_distribution(predictors)
    truth = lognorm(spread, scale=np.exp(centre))
    assert forecast.quantile(0.02) == pytest.approx(truth.ppf(0.02), rel=1e-4)
    at = np.linspace(0, line, 9)
    assert forecast.density(at) == pytest.approx(truth.pdf(at[:, None]).T, abs=5e-3)
    draws = truth.ppf((np.arange(4000)[:, None] + 0.5) / 4000)
    for asked in (gap_removed(line), poverty_removed(line)):
        true = np.array([asked.values(own).mean(axis=0) for own in draws.T])
        assert forecast.expect(asked) == pytest.approx(true, abs=1e-3)


def test_names_and_codings_do_not_matter():
    predictors = SURVEY.predictors
    recoded = with_columns(
        region=predictors["region"].astype("str").str[::-1].astype("category"),
        television=(predictors["television"] == "no") * 1.0,
        area=(predictors["area"] == "urban") + 1.0,
        head_age=predictors["head_age"] * 12,
    )
    renamed = recoded.predictors.iloc[:, ::-1].set_axis(list("abcdefg"), axis="columns")
    assert quantiles(replace(SURVEY, predictors=renamed)) == pytest.approx(
        quantiles(SURVEY), rel=1e-6
    )


def test_a_wild_value_does_no_harm():
    land = np.random.default_rng(0).exponential(size=1500)
    tame = quantiles(with_columns(land=land))
    land[7] = 1.6e11
    assert quantiles(with_columns(land=land)) == pytest.approx(tame, rel=0.05)


@pytest.mark.parametrize("names", [[], ["area"], ["region", "area"]])
def test_few_predictors_and_some_zero_consumption(names):
    consumption = np.where(np.arange(1500) % 40 == 0, 0.0, SURVEY.consumption)
    survey = replace(SURVEY, consumption=consumption).with_predictors(names)
    solved = povlib.evaluate(survey, holdout=True)
    assert (solved.costs().drop("pmt")["post_rate"] <= 0.01).all()
    assert solved.costs(budget=2.1).at["gap", "cost"] == pytest.approx(2.1)


def test_missing_and_unseen_answers_are_scored():
    age = SURVEY.predictors["head_age"].mask(np.arange(1500) % 9 == 0)
    model = default.learn(with_columns(head_age=age), Needs(), 0)
    roofs = pd.Categorical(["thatch", "glass", "tile"])
    odd = SURVEY.predictors.iloc[[0, 0, 0]].assign(roof=roofs, rooms=np.nan, head_age=np.nan)
    thatch, glass, tile = model.forecast(odd).quantile(0.5)
    assert thatch < glass < tile


@pytest.mark.parametrize("cells_kept", [0, 10**9])
def test_ridge_matches_scikit_learn(monkeypatch, cells_kept):
    monkeypatch.setattr(ridge, "_PENALTIES", np.array([7.0]))
    monkeypatch.setattr(ridge, "_CELLS_KEPT", cells_kept)
    monkeypatch.setattr(ridge, "_CELLS_AT_ONCE", 1)
    rng = np.random.default_rng(0)
    x, fold = rng.normal(size=(900, 6)), np.arange(900) % 3
    y = 2 + x @ rng.normal(size=6) + rng.normal(size=900)
    fit = ridge.fit_ridge(lambda rows, matrix: np.copyto(matrix, x[rows].T), 6, y, fold)
    assert fit.slopes == pytest.approx(Ridge(7).fit(x, y).coef_)
    without = Ridge(7).fit(x[fold != 1], y[fold != 1])
    assert fit.out_of_fold[fold == 1] == pytest.approx(without.predict(x[fold == 1]))


def test_forward_selection_skips_a_copy_of_what_it_has():
    rng = np.random.default_rng(1)
    x = rng.normal(size=(500, 4))
    x[:, 1] = x[:, 0] + rng.normal(0, 0.3, 500)
    y = 3 * x[:, 0] + x[:, 3] + rng.normal(size=500)
    assert forward_select(x, y, np.ones(500), [np.array([c]) for c in range(4)], 2) == [0, 3]
