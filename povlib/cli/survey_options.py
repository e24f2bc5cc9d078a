"""The SURVEY argument and its flags, defined once for every command that reads a survey."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

_SURVEY = "A built-in study, a study file, a replication folder, or one data file."
SurveyArgument = Annotated[str, typer.Argument(metavar="SURVEY", help=_SURVEY)]
SurveyArguments = Annotated[list[str], typer.Argument(metavar="SURVEY...", help=_SURVEY)]

# Each of read_survey's options: its type, what stands for its value, and its help.
_FLAGS: dict[str, tuple[type, str | None, str]] = {
    "data": (str, "DIR", "Where a study's files are. [default: $POVLIB_DATA]"),
    "consumption": (str, "COL", "Consumption a person a day, in the line's units."),
    "weight": (str, "COL", "The household's sampling weight. [default: 1]"),
    "size": (str, "COL", "The household's members. [default: 1]"),
    "id": (str, "COL", "The household's identifier. [default: its row]"),
    "cluster": (str, "COL", "The sampling cluster."),
    "strata": (str, "COL", "The sampling stratum."),
    "predictors": (str, "A,B,C", "The columns to target on; for a study, those to keep."),
    "categorical": (str, "A,B", "Columns whose numbers are codes for categories."),
    "extras": (str, "A,B", "Further columns to report by, which no rule sees."),
    "test_column": (str, "COL", "Score the rows where COL is 1, and learn from the others."),
    "line": (float, "NUMBER", "The poverty line. [default: the study's, or 2.15]"),
    "ppp": (int, "YEAR", "Convert a study to 2017 or 2021 PPP dollars, and take that line."),
    "missing": (str, "A,B", "Codes and words that mean no answer, such as -99."),
    "drop_missing": (bool, None, "Leave out households that lack consumption, weight or size."),
    "accept": (str, "A,B", "Predictors that you vouch for, which the checks pass over."),
    "encoding": (str, "NAME", "The file's encoding, if it is misjudged."),
    "separator": (str, "CHAR", "The file's separator, if it is misjudged."),
    "decimal": (str, "CHAR", "The decimal mark, '.' or ','."),
    "sheet": (str, "NAME", "The workbook's sheet."),
    "header_row": (int, "N", "The row of column names, if it is misjudged."),
}


def flag(name: str) -> Any:
    _, metavar, help_text = _FLAGS[name]
    return typer.Option(f"--{name.replace('_', '-')}", metavar=metavar, help=help_text)


def _parameter(name: str) -> inspect.Parameter:
    annotation: Any = Annotated[_FLAGS[name][0] | None, flag(name)]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def with_survey_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the survey's flags. Those that were set reach it as the dict `options`.

    Write ``def cost(survey: SurveyArgument, options: dict[str, Any], ...)`` and call
    ``read_survey(survey, **options)``. A flag that the command declares itself stays its own.
    """
    own = inspect.signature(command, eval_str=True).parameters
    added = [name for name in _FLAGS if name not in own]

    @wraps(command)
    def with_options(**arguments: Any) -> None:
        values = {name: arguments.pop(name, None) for name in added}
        options = {name: value for name, value in values.items() if value is not None}
        command(options=options, **arguments)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for name, p in own.items() if name != "options"]
    parameters += map(_parameter, added)
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_options
