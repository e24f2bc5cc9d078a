"""From a survey to a rule that is fixed before anybody is paid."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

import povlib
from povlib.errors import InputError
from povlib.evaluation.goal import Goal
from povlib.evaluation.splits import DEFAULT_FOLDS, choose_splits
from povlib.learners.terms import is_category
from povlib.progress import track
from povlib.results.summary import describe
from povlib.rules import schema
from povlib.rules.drift import profile_of
from povlib.rules.formula import Formula
from povlib.rules.learning import joined_scores, learn_formula, size_predictor
from povlib.rules.level import Tail, check_budget, level_for_budget
from povlib.rules.rule import Rule
from povlib.surveys.build.codebook import Coding
from povlib.surveys.reading import read_survey
from povlib.surveys.survey import Survey


def fit(
    survey: Any,
    *,
    target: float | None = None,
    budget: float | None = None,
    confidence: float | None = None,
    questions: int | None = None,
    seed: int = 0,
    **reading: Any,
) -> Rule:
    """Learn a rule to deploy: the ``gap`` policy of the default learner, on the whole survey.

    Parameters
    ----------
    survey, reading
        As for :func:`read_survey`: a DataFrame, say, with the names of its columns.
    target, budget
        The poverty rate to reach (0.01 by default), or the amount to spend a person a day.
    confidence
        The chance, from 0.5 to below 1, that the target is met in the population. Without it the
        chance is about even.
    questions
        Use only this many predictors, the most useful ones.
    seed
        The same seed gives the same rule.
    """
    goal = checked_goal(target, budget, confidence, questions)
    read = read_survey(survey, **reading)
    if budget is not None:
        check_budget(budget, read.line)
    learned = learn(read, questions, seed)
    if budget is None:
        level = learned.tail.level(goal.target or 0.0, confidence)
    else:
        parts = [(learned.formula.score(read.predictors), read.people)]
        level = level_for_budget(lambda: parts, budget)
    formula = learned.formula.model_copy(update={"level": level})
    facts, members = describe(read), size_predictor(read)
    facts["seed"] = seed
    file = schema.RuleFile(
        format=schema.FORMAT,
        format_version=1,
        povlib_version=povlib.__version__,
        survey=schema.Source(**{name: facts[name] for name in schema.Source.model_fields}),
        promise=_promise(learned.tail, formula, goal, confidence),
        prices=schema.Money(**{name: facts["prices"][name] for name in schema.Money.model_fields}),
        size_column=_coding(read, members).column if members else None,
        questions=tuple(_question(read, name) for name in read.predictors if name in formula.kinds),
        formula=formula,
        formula_sha256=formula.checksum,
    )
    return Rule(file)


def checked_goal(
    target: float | None, budget: float | None, confidence: float | None, questions: int | None
) -> Goal:
    goal = Goal.of(target, budget)
    if confidence is not None and budget is not None:
        raise InputError("--confidence is the chance of meeting a target, so it excludes --budget.")
    if confidence is not None and not 0.5 <= confidence < 1:
        raise InputError(
            f"The confidence is {confidence:g}, but it must be from 0.5 to below 1. For 90%, "
            "give 0.9."
        )
    if questions is not None and (not isinstance(questions, int | np.integer) or questions < 1):
        raise InputError(f"The number of questions must be a whole number from 1, not {questions}.")
    return goal


@dataclass(frozen=True)
class Learned:
    formula: Formula  # from every household
    tail: Tail  # from formulas that each left a fold of clusters out


def learn(survey: Survey, questions: int | None, seed: int) -> Learned:
    clusters = len(np.unique(survey.cluster))
    if clusters < 2:
        raise InputError(
            f"{survey.name} has one cluster, and a rule must be tried on clusters that it never "
            "saw. Check --cluster."
        )
    _, splits = choose_splits(survey, folds=min(DEFAULT_FOLDS, clusters), seed=seed)
    formulas = [
        learn_formula(survey.take(split.training), questions, seed)
        for split in track(splits, "Learning")
    ]
    tail = Tail.of(survey, joined_scores(survey, splits, formulas), seed)
    return Learned(learn_formula(survey, questions, seed), tail)


def _promise(tail: Tail, formula: Formula, goal: Goal, confidence: float | None) -> schema.Promise:
    scored = formula.score(tail.survey.predictors)
    paid = scored.transfers(formula.level)
    cost, premium = tail.mean(paid), None
    if confidence is not None:
        even = tail.mean(scored.transfers(tail.level(goal.target or 0.0))).value
        premium = cost.value / even - 1 if even else None
    dollars = tail.survey.prices.usd_per_year(cost.value)
    rates = tail.rate(formula.level).columns("post_rate")
    return schema.Promise(
        **vars(goal),
        confidence=confidence,
        **cost.columns("cost"),
        sample_cost=float(np.average(paid, weights=tail.survey.size)),
        premium=premium,
        usd_per_year=dollars if math.isfinite(dollars) else None,
        **{name: min(rate, 1.0) for name, rate in rates.items()},
    )


def _coding(survey: Survey, name: str) -> Coding:
    """The codebook's entry. A survey made in code has none, so its answers stand for themselves."""
    column = survey.predictors[name]
    if name in survey.codebook:
        return survey.codebook[name]
    if not is_category(column):
        return Coding(column=name, kind="quantity")
    return Coding(column=name, kind="category", categories=dict.fromkeys(column.cat.categories, ()))


def _question(survey: Survey, name: str) -> schema.Question:
    coding, answers = _coding(survey, name), survey.predictors[name]
    if coding.kind == "category":
        answers = answers.cat.set_categories(list(coding.categories))
    return schema.Question(
        name=name,
        label=survey.labels.get(name) or name,
        column=coding.column,
        kind=coding.kind,
        categories=coding.categories,
        missing=coding.missing,
        empty=coding.empty,
        profile=profile_of(answers, survey.weight),
    )
