"""The predictors of a drafted study: those that the rubric proposes, and why not the others."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from povlib.errors import InputError
from povlib.surveys.build.questions import kind_of
from povlib.surveys.check import leakage, rubric
from povlib.surveys.check.suspects import looks_coded, missing_codes
from povlib.surveys.describe.study import Question
from povlib.surveys.describe.study_file import entry
from povlib.surveys.draft import guessing
from povlib.surveys.draft.guessing import Sample
from povlib.tables.cells import spelling, text_of
from povlib.tables.column import Column

_MOST_CATEGORIES = 200


def predictor_lines(
    households: Sequence[Sample],
    roster: Sample | None,
    design: Mapping[str, list[str]],
    outcome: Column | None,
    size: Column | None,
) -> Iterator[str]:
    roles = {name: role for role in ("id", "weight", "cluster") for name in design[role]}
    columns: dict[str, Column] = {}
    for one in households:
        for name, column in one.columns.items():
            columns.setdefault(spelling(name), column)  # a name is read from its first file
    proposed, unknown, left_out = [], [], []
    for column in columns.values():
        if column is outcome:
            continue
        role = roles.get(column.name)
        reason = f"the {role}" if role else _objection(column, outcome, size)
        topic = rubric.included(column.name, column.label)
        if reason:
            left_out.append(f"  #   {column.name}{_in_brackets(column.label)}: {reason}")
        elif topic or column is size:
            proposed.append("  " + _question_line(column, topic))
        else:
            unknown.append("  # " + _question_line(column, None))

    yield "\npredictors:  # GUESS: proposed by the rubric, as traits that an official could verify"
    yield from proposed
    if roster:
        yield from (f"  {line}" for line in _roster_lines(roster, set(columns)))
    if unknown:
        yield "\n  # Not recognised. Remove the # before any that an official could verify:"
        yield from unknown
    if left_out:
        yield "\n  # Left out, and why:"
        yield from left_out


def _in_brackets(label: str) -> str:
    return f" ({label})" if label else ""


def _objection(column: Column, outcome: Column | None, size: Column | None) -> str | None:
    if column is size:
        return None
    texts = rubric.words(column.name), rubric.words("", column.label)
    if topic := rubric.excluded(column.name, column.label):
        return topic.name
    if any(map(rubric.FIELDWORK.terms.search, texts)):
        return rubric.FIELDWORK.name
    levels = column.values.nunique()
    if levels < 2:
        return "the same for every household"
    try:
        quantity = kind_of(Question(), column, []) == "quantity"
    except InputError:
        return "numbers whose decimal mark is unclear"
    if not quantity and levels > min(_MOST_CATEGORIES, max(len(column.values) / 2, 20)):
        return f"{levels:,} different answers, like an identifier or free text"
    if outcome and outcome.file == column.file:
        consumption = outcome.numbers()[0]
        members = size.numbers()[0] if size and size.file == column.file else consumption * 0 + 1
        rows = np.flatnonzero((consumption >= 0) & (members > 0))
        rows = rows[leakage.sample_rows(len(rows))]
        values = pd.Series(column.numbers()[0][rows]) if quantity else column.values.iloc[rows]
        for amount in (consumption, consumption / members, consumption * members):
            if leakage.likeness(values, amount[rows]) > leakage.REPRODUCES:
                return "it reproduces consumption"
    return None


def _question_line(column: Column, topic: rubric.Topic | None) -> str:
    settings: dict[str, str | list[str]] = (
        {"group": "geography"} if topic is rubric.GEOGRAPHY else {}
    )
    remarks = [column.label] if column.label else []
    if kind_of(Question(), column, []) == "quantity":
        values, words = column.numbers()
        if codes := [*missing_codes(values), *map(text_of, column.values[words].unique()[:10])]:
            settings["missing"] = codes
            remarks.append("GUESS: these mean no answer")
        if rubric.names_codes(column.name, column.label) and looks_coded(values):
            settings["kind"] = "category"
            remarks.append("GUESS: its numbers are codes")
        elif np.isnan(values).mean() > 0.15:
            remarks.append(
                f"{np.isnan(values).mean():.0%} empty: add `empty: 0` if that means none"
            )
    return entry(column.name, settings, "; ".join(remarks))


def _roster_lines(roster: Sample, taken: set[str]) -> Iterator[str]:
    age = roster.find(guessing.AGE, lambda column: len(guessing.amounts(column)))
    if age is None:
        return
    counts: dict[str, tuple[str, dict[str, object]]] = {
        "young_children": ("Children under 6", {age.name: {"max": "5"}}),
        "children": ("Children under 18", {age.name: {"max": "17"}}),
        "elders": ("Members aged 65 or more", {age.name: {"min": "65"}}),
    }
    if sex := roster.find(guessing.SEX):
        answers = map(text_of, sex.values.dropna().unique())
        said = {answer: rubric.words(sex.value_labels.get(answer, answer)) for answer in answers}
        if female := [answer for answer in said if guessing.FEMALE.fullmatch(said[answer])]:
            counts["women"] = ("Women aged 18 or more", {sex.name: female, age.name: {"min": "18"}})
    for name, (label, conditions) in counts.items():
        if name not in taken:
            yield entry(name, {"label": label, "count": conditions})
