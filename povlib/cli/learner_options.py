"""The flags that choose a learner and a goal, shared by the commands that learn."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from povlib.errors import InputError

if TYPE_CHECKING:
    from povlib.learners.forecast import Learner

Target = Annotated[
    float | None, typer.Option(metavar="RATE", help="The poverty rate to reach. [default: 0.01]")
]
Budget = Annotated[
    float | None, typer.Option(metavar="B", help="Spend this much a person a day instead.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same output.")]
LearnerName = Annotated[str, typer.Option(metavar="default|paper", help="How to forecast.")]
Tune = Annotated[bool, typer.Option("--tune", help="Run the paper learner's search. Slow.")]
Grid = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=A,B",
        help="Narrow that search; repeatable. The names are layers, units, learning_rates, "
        "levels and density_predictors.",
    ),
]
Folds = Annotated[int | None, typer.Option(metavar="N", help="Cross-fit in N folds. [default: 5]")]
Holdout = Annotated[bool, typer.Option("--holdout", help="Use the paper's 60/40 split.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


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


def chosen_learner(name: str, tune: bool, grid: list[str] | None) -> "Learner":
    from povlib.learners import find_learner

    return find_learner(name, parsed_grid(tune, grid))
