"""The flags that several commands share: a goal, a design and a learner."""

from pathlib import Path
from typing import Annotated, Any

import typer

from povlib.errors import InputError


def option(metavar: str, help_text: str) -> Any:
    return typer.Option(metavar=metavar, help=help_text)


def switch(name: str, help_text: str) -> Any:
    """A flag that takes no value, and has no `--no-` form."""
    return typer.Option(f"--{name}", help=help_text)


Target = Annotated[float | None, option("RATE", "The poverty rate to reach. [default: 0.01]")]
Budget = Annotated[float | None, option("B", "Spend this much a person a day instead.")]
YearlyBudget = Annotated[float | None, option("X", "Spend this much a year, in local currency.")]
Tiers = Annotated[int | None, option("N", "Pay at most N learned amounts, besides nothing.")]
DesignFile = Annotated[
    Path | None, option("FILE.yml", "Given amounts, limits, a household cap and rounding.")
]
Policies = Annotated[list[str] | None, option("NAME", "Repeatable. [default: all ten]")]
LearnerName = Annotated[str, option("default|paper", "How to forecast.")]
Tune = Annotated[bool, switch("tune", "Run the paper learner's search. Slow.")]
Grid = Annotated[
    list[str] | None,
    option(
        "NAME=A,B",
        "Narrow that search; repeatable. The names are layers, units, learning_rates, levels and "
        "density_predictors.",
    ),
]
Folds = Annotated[int | None, option("N", "Cross-fit in N folds. [default: 5]")]
Holdout = Annotated[bool, switch("holdout", "Use the paper's 60/40 split.")]
Seed = Annotated[int, option("N", "The same seed gives the same output.")]
LanguageName = Annotated[str, option("en|fr", "Of the report or the scorecard.")]
Json = Annotated[bool, switch("json", "Print one JSON object and nothing else.")]


def protocol(options: dict[str, Any], folds: int | None, holdout: bool) -> dict[str, Any]:
    """The options of `evaluate` that choose the split, of which only one may be given."""
    if holdout + (folds is not None) + ("test_column" in options) > 1:
        raise InputError("Give only one of --folds, --holdout and --test-column.")
    return {"holdout": True} if holdout else {} if folds is None else {"folds": folds}


def parsed_grid(tune: bool, grid: list[str] | None) -> dict[str, list[float]] | None:
    """The narrowed settings of the search, or None for no search."""
    if grid and not tune:
        raise InputError("--grid narrows the search, so it needs --tune.")
    narrowed: dict[str, list[float]] = {}
    for entry in grid or []:
        name, _, values = entry.partition("=")
        number = float if name == "learning_rates" else int
        try:
            narrowed[name] = [number(value) for value in values.split(",")]
        except ValueError:
            raise InputError(f"Cannot read --grid {entry}. Write it as units=256,1024.") from None
    return narrowed if tune else None
