"""From a study and its opened tables to a `Survey`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from povlib.arrays import Bools, Ints
from povlib.errors import InputError, suggestion
from povlib.surveys.build import design
from povlib.surveys.build.codebook import Coding
from povlib.surveys.build.joining import Joined, gather, identifiers
from povlib.surveys.build.money import money
from povlib.surveys.build.questions import kind_of, numbers_in, read_question
from povlib.surveys.build.ranking import ranked
from povlib.surveys.build.remote import Points, with_remote
from povlib.surveys.build.roster import summarise
from povlib.surveys.check.suspects import listed
from povlib.surveys.describe.study import Consumption, Question, Study
from povlib.surveys.survey import Survey
from povlib.tables import limits
from povlib.tables.cells import counted, text_of
from povlib.tables.column import Column
from povlib.tables.table import Table

_FEWEST_IDS = 50
_MOST_GROUPINGS, _MOST_GROUPS = 4, 15  # to report by, where the study names none


@dataclass(frozen=True)
class Tables:
    main: Table
    others: Sequence[Joined] = ()
    roster: Joined | None = None
    remote: Path | Points | None = None


def build_survey(
    study: Study, tables: Tables, *, ppp: int | None = None, line: float | None = None
) -> Survey:
    recipe = study.consumption
    assert recipe is not None  # only a replication folder lacks one, and its reader supplies it
    if len(study.predictors) > limits.PREDICTORS:
        raise InputError(
            f"{study.name} has {len(study.predictors):,} predictors; the limit is "
            f"{limits.PREDICTORS:,}. Name fewer."
        )
    exchange = money(study, recipe.unit, ppp=ppp, line=line)
    notes = list(study.notes)
    questions = _questions(study, tables, notes)
    columns, answers, keep = _columns(study, recipe, questions, tables, notes)

    rows = design.Rows(keep, missing=study.missing, drop_missing=study.drop_missing)
    weight, size = design.weights_and_sizes(
        columns.get(study.weight or ""), columns.get(study.size or ""), rows
    )
    consumption = design.daily_consumption(recipe, columns, size, rows) * exchange.factor
    clusters = [columns[name] for name in study.cluster]
    cluster = design.group_codes(clusters, rows) if clusters else np.arange(len(keep))
    stratum = design.group_codes([columns[name] for name in study.strata], rows)
    test = design.scored_rows(columns[study.test_column], rows) if study.test_column else None
    ids = design.household_ids([columns[name] for name in study.id], rows)
    kept = np.flatnonzero(rows.keep)
    notes += rows.notes
    if not study.weight:
        notes.append("No weight was named, so every household has a weight of 1.")
    if not study.size and not study.replication:
        notes.append("No size was named, so every household counts as 1 person.")
    cluster, stratum = design.nested(cluster[kept], stratum[kept], notes)
    cluster_ids = identifiers(clusters).iloc[kept].reset_index(drop=True) if clusters else None
    place = [study.remote.latitude, study.remote.longitude] if study.remote else []
    coordinates = [numbers_in(columns[name].take(kept), study.missing) for name in place]
    columns.clear()

    labels = {name: question.label or answers[name].label for name, question in questions.items()}
    codebook, frame = _answers(study, questions, answers, kept, notes)
    predictors = [name for name in frame if name in study.predictors]
    survey = Survey(
        name=study.name,
        title=study.title or study.name,
        country=study.country,
        year=study.year,
        line=exchange.line,
        prices=exchange.prices,
        ids=ids.iloc[kept].reset_index(drop=True),
        consumption=consumption[kept],
        weight=weight[kept],
        size=size[kept],
        cluster=cluster,
        cluster_ids=cluster_ids,
        stratum=stratum,
        test=None if test is None else test[kept],
        predictors=frame[predictors],
        extras=frame.drop(columns=predictors),
        groups={name: questions[name].group for name in predictors},
        labels={name: label for name, label in labels.items() if label},
        codebook=codebook,
        report_by=_report_by(study, frame),
        notes=tuple(dict.fromkeys(notes)),
    )
    if study.remote and tables.remote:
        survey = with_remote(
            survey,
            tables.remote,
            latitude=coordinates[0],
            longitude=coordinates[1],
            bands=study.remote.bands,
            max_distance_km=study.remote.max_distance_km,
        )
    return ranked(survey, by_ids=bool(study.id))


def _answers(
    study: Study,
    questions: Mapping[str, Question],
    answers: dict[str, Column],
    kept: Ints,
    notes: list[str],
) -> tuple[dict[str, Coding], pd.DataFrame]:
    """Each raw column is let go as it is read, so that the table is never held twice."""
    codebook, values, filled = {}, {}, []
    for name, question in questions.items():
        column = answers.pop(name)
        column = column if len(kept) == len(column.values) else column.take(kept)
        question = question.model_copy(update={"kind": kind_of(question, column, notes)})
        if question.kind == "category" and name in study.predictors and not question.accept:
            levels = column.values.nunique()
            if levels > max(len(kept) / 2, _FEWEST_IDS):
                notes.append(
                    f"{name!r} has {levels:,} categories among {len(kept):,} households, like an "
                    "identifier or free text. It was left out of the predictors."
                )
                continue
        coding, read = read_question(question, column, notes)
        codebook[name], values[name] = coding, read.values
        if coding.kind == "category":
            values[name] = read.values.cat.remove_unused_categories()
        if read.filled and not question.from_roster:
            filled.append(f"{name!r} as {text_of(coding.empty)} ({read.filled:,})")
    if filled:
        notes.append(f"Empty cells were filled as the study says: {listed(filled)}.")
    return codebook, pd.DataFrame(values, index=pd.RangeIndex(len(kept)), copy=False)


def _questions(study: Study, tables: Tables, notes: list[str]) -> dict[str, Question]:
    questions = study.predictors | {
        name: question for name, question in study.extras.items() if name not in study.predictors
    }
    if study.roster and tables.roster is None:
        lost = [name for name, question in questions.items() if question.from_roster]
        questions = {name: question for name, question in questions.items() if name not in lost}
        notes.append(
            f"The member roster was not found, so the {counted(len(lost), 'predictor')} taken "
            f"from it are left out ({', '.join(lost)})."
        )
    return {
        name: question.model_copy(update={"missing": (*question.missing, *study.missing)})
        for name, question in questions.items()
    }


def _columns(
    study: Study,
    recipe: Consumption,
    questions: Mapping[str, Question],
    tables: Tables,
    notes: list[str],
) -> tuple[dict[str, Column], dict[str, Column], Bools]:
    """The columns by their names in the files; the questions' columns; the households to keep."""
    if recipe.per == "household" and not study.size:
        raise InputError(f"{study.name}: consumption is the household's, so name its `size`.")
    asked = {name: q.column or name for name, q in questions.items() if not q.from_roster}
    codes = [
        *study.id,
        *study.cluster,
        *study.strata,
        *(tables.roster.keys if tables.roster else ()),
    ]
    codes += [asked[name] for name in asked if questions[name].kind == "category"]
    factors = [factor.column for factor in (*recipe.multiply_by, *recipe.divide_by)]
    place = [study.remote.latitude, study.remote.longitude] if study.remote else []
    amounts = [recipe.column, study.weight, study.size, study.test_column, *factors, *place]
    names = list(dict.fromkeys([*filter(None, amounts), *codes, *asked.values()]))
    columns, keep = gather(tables.main, tables.others, names, codes, notes)
    answers = {name: columns[source] for name, source in asked.items()}
    if study.roster and tables.roster:
        counts = {name: question for name, question in questions.items() if question.from_roster}
        keys = [columns[key] for key in tables.roster.keys]
        summaries, listed = summarise(
            tables.roster, study.roster.members, counts, keys, study.missing, notes
        )
        answers, keep = answers | summaries, keep & listed
    joined = [*tables.others, *filter(None, [tables.roster])]
    notes += [note for table in (tables.main, *(j.table for j in joined)) for note in table.notes]
    return columns, answers, keep


def _report_by(study: Study, frame: pd.DataFrame) -> tuple[str, ...]:
    extras = [name for name in study.extras if name in frame]
    if study.report_by is None:
        return tuple(dict.fromkeys([*few_groups(frame.drop(columns=extras)), *extras]))
    known = study.predictors | study.extras
    for name in study.report_by:
        if name not in known:
            raise InputError(
                f"{study.name}: `report_by` names {name!r}, which is not among its `predictors` "
                f"or `extras`.{suggestion(name, known)}"
            )
    return tuple(name for name in study.report_by if name in frame)


def few_groups(frame: pd.DataFrame) -> list[str]:
    """The first columns that have a handful of categories."""
    categories = frame.select_dtypes("category")
    few = [name for name in categories if 1 < categories[name].nunique() <= _MOST_GROUPS]
    return few[:_MOST_GROUPINGS]
