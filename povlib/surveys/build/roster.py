"""Counts and maxima over the member roster, one figure a household."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from povlib.arrays import Bools, Floats
from povlib.errors import InputError
from povlib.surveys.build.joining import (
    Joined,
    matchable,
    positions_in,
    refuse_repeats,
    settle_unmatched,
)
from povlib.surveys.build.questions import numbers_in, read_question
from povlib.surveys.describe.study import Conditions, Question, Range
from povlib.tables import limits
from povlib.tables.cells import YES_NO, distinct, examples, spelling, spread, text_of
from povlib.tables.column import Column


def summarise(
    roster: Joined,
    members: Conditions,
    questions: Mapping[str, Question],
    household_keys: Sequence[Column],
    missing: tuple[str, ...],
    notes: list[str],
) -> tuple[dict[str, Column], Bools]:
    """A column for each question, and the households to keep."""
    names = [*roster.keys, *members]
    for question in questions.values():
        names += [*(question.count or {}), *question.among, *filter(None, [question.highest])]
    people = roster.table.read(names, verbatim=roster.keys, limit=limits.ROSTER_ROWS)
    ours, theirs = matchable(household_keys, [people[key] for key in roster.keys], notes)
    refuse_repeats(ours, household_keys, "so the roster's members have no single household")
    keep = settle_unmatched(ours, theirs, roster, household_keys[0].file, notes)
    home = positions_in(ours, theirs)
    listed = np.bincount(home[home >= 0], minlength=len(ours)) > 0

    def meeting(conditions: Conditions) -> Bools:
        met = [_meets(people[name], wanted, missing) for name, wanted in conditions.items()]
        return np.logical_and.reduce([home >= 0, *met])

    member = meeting(members)
    columns, file = {}, roster.table.name
    for name, question in questions.items():
        rows = member & meeting(question.count or question.among)
        if question.highest is None:
            counts = np.bincount(home[rows], minlength=len(ours))
            columns[name] = Column(name, pd.Series(np.where(listed, counts, np.nan)), file)
        else:
            column = people[question.highest]
            values = _highest(question, column, rows, home, len(ours))
            columns[name] = replace(column, name=name, values=values, label="", unasked=~listed)
    return columns, keep


def _answer(value: object) -> str:
    key = spelling(value)
    return str(int(YES_NO[key])) if key in YES_NO and len(key) > 1 else key


def _meets(column: Column, wanted: Range, missing: tuple[str, ...]) -> Bools:
    met = np.ones(len(column.values), dtype=bool)
    if wanted.any_of:
        codes, found = distinct(column.values)
        answers = set(map(_answer, wanted.any_of))
        labels = [column.value_labels.get(text_of(value)) for value in found]
        hits = [
            _answer(value) in answers or spelling(label) in map(spelling, wanted.any_of)
            for value, label in zip(found, labels, strict=True)
        ]
        if not any(hits):
            raise InputError(
                f"{column} is never {examples(wanted.any_of)}; it holds {examples(found, 10)}. "
                "Correct the condition on it."
            )
        met = spread(np.array(hits, dtype=bool), codes, False)
    if wanted.min is not None or wanted.max is not None:
        values = numbers_in(column, missing)
        met &= values >= (-np.inf if wanted.min is None else wanted.min)
        met &= values <= (np.inf if wanted.max is None else wanted.max)
    return met


def _highest(
    question: Question, column: Column, rows: Bools, home: np.ndarray, households: int
) -> pd.Series:
    """The largest number, or the last of the study's categories that any of these members has."""
    levels = question.categories
    asked = Question(
        kind=None if levels else "quantity", categories=levels, missing=question.missing
    )
    values = read_question(asked, column, [])[1].values
    ranks: Floats = values.cat.codes.replace(-1, np.nan) if levels else values
    best = pd.Series(ranks, dtype=float)[rows].groupby(home[rows]).max().reindex(range(households))
    if not levels:
        return best
    # A category is written as its first code, so that it is read back as any answer would be.
    codes = [(*levels[name], name)[0] for name in values.cat.categories]
    return pd.Series(spread(np.array(codes, dtype=object), best.fillna(-1).astype(int), None))
