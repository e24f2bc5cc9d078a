"""`povlib fit` and `povlib assign`."""

import sys
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from povlib.cli import learner_options as flags
from povlib.cli.printing import print_json, print_notes, print_table
from povlib.cli.survey_options import SurveyArgument, with_survey_options


def _text(metavar: str, help_text: str) -> Any:
    return typer.Option(metavar=metavar, help=help_text)


@with_survey_options
def fit(
    survey: SurveyArgument,
    options: dict[str, Any],
    out: Annotated[Path, _text("RULE.json", "Where to write the rule.")],
    target: flags.Target = None,
    budget: flags.Budget = None,
    confidence: Annotated[
        float | None,
        _text("P", "The chance that the target is met, such as 0.9. [default: about even]"),
    ] = None,
    questions: Annotated[int | None, _text("N", "Use only the N most useful questions.")] = None,
    scorecard: Annotated[Path | None, _text("RULE.xlsx", "Also write an Excel scorecard.")] = None,
    seed: flags.Seed = 0,
    json: flags.Json = False,
) -> None:
    """Learn a rule to deploy, and save it."""
    from povlib.errors import InputError
    from povlib.output import refuse_to_overwrite
    from povlib.rules import fitting
    from povlib.rules.rule import check_scorecard_name
    from povlib.rules.wording import promise_lines
    from povlib.surveys.check.guards import target_notes
    from povlib.surveys.reading import read_survey

    goal = fitting.checked_goal(target, budget, confidence, questions)
    if "test_column" in options:
        raise InputError("--test-column does not apply to fit, which learns from every household.")
    refuse_to_overwrite(out, survey)
    if scorecard:
        refuse_to_overwrite(scorecard, survey)
        check_scorecard_name(scorecard, out)
    read = read_survey(survey, **options)
    print_notes([*read.notes, *target_notes(len(read), goal.target)])
    rule = fitting.fit(
        read, target=target, budget=budget, confidence=confidence, questions=questions, seed=seed
    )
    rule.save(out, scorecard=scorecard)
    if json:
        print_json(rule.summary)
        return
    print(*promise_lines(rule.summary), sep="\n")
    print(
        f"Wrote {out}{f' and {scorecard}' if scorecard else ''}. A registry needs these columns:\n"
    )
    print_table(["Column", "Question"], rule.questions[["column", "label"]].to_numpy(), words=2)


def assign(
    rule: Annotated[Path, typer.Argument(metavar="RULE.json", help="What `povlib fit` wrote.")],
    registry: Annotated[
        Path, typer.Argument(metavar="REGISTRY", help="A data file, with one row a household.")
    ],
    out: Annotated[Path, _text("TRANSFERS.csv", "Where to write: a .csv or .parquet file.")],
    id: Annotated[
        str | None, _text("COL", "The household's identifier. [default: `id`, or its row]")
    ] = None,
    size: Annotated[
        str | None, _text("COL", "The household's members. [default: the survey's column, or 1]")
    ] = None,
    budget: Annotated[
        float | None, _text("B", "Reset the level so that this registry costs B a person a day.")
    ] = None,
    monthly: Annotated[
        bool, typer.Option("--monthly", help="Add the transfers in local currency a month.")
    ] = False,
    exchange: Annotated[
        float | None,
        _text("RATE", "Local currency for one of the line's units. [default: the survey's]"),
    ] = None,
    missing: Annotated[str, _text("A,B", "Further codes that mean no answer, such as -99.")] = "",
    encoding: Annotated[str | None, _text("NAME", "The registry's encoding.")] = None,
    separator: Annotated[str | None, _text("CHAR", "The registry's separator.")] = None,
    decimal: Annotated[str | None, _text("CHAR", "The registry's decimal mark.")] = None,
    sheet: Annotated[str | None, _text("NAME", "The workbook's sheet.")] = None,
    header_row: Annotated[int | None, _text("N", "The row of column names.")] = None,
    json: flags.Json = False,
) -> None:
    """Apply a rule to a registry: each household's transfer."""
    from povlib.rules import assigning
    from povlib.rules.wording import FALLBACKS_STATED, assigned_lines, fallback_rows

    with warnings.catch_warnings(action="ignore", category=UserWarning):  # printed plainly below
        summary = assigning.assign(
            rule,
            registry,
            out=out,
            id=id,
            size=size,
            budget=budget,
            monthly=monthly,
            exchange=exchange,
            missing=missing,
            encoding=encoding,
            separator=separator,
            decimal=decimal,
            sheet=sheet,
            header_row=header_row,
        )
    print_notes(summary["notes"])
    for warning in summary["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)
    if json:
        print_json(summary)
        return
    print(*assigned_lines(summary), f"Wrote {out}.", sep="\n")
    if summary["fallbacks"]:
        print("\nAnswers scored by a fallback:\n")
        header = ["Column", "Unseen answers", "Missing", "Unseen", "Out of range"]
        print_table(header, fallback_rows(summary), words=2)
        print("", *FALLBACKS_STATED, sep="\n")
