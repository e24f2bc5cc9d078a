"""The flags that choose a learner and a goal, shared by the commands that learn."""

from typing import TYPE_CHECKING, Annotated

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
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def parsed_grid(tune: bool, grid: list[str] | None) -> dict[str, list[float]] | None:
    """The narrowed settings of the search, or None for no search."""
    if grid and not tune:
        raise InputError("--grid narrows the search, so it needs --tune.")
    narrowed: dict[str, list[float]] = {}
    for entry in grid or []:
        name, _, values = entry.replace("-", "_", entry.partition("=")[0].count("-")).partition("=")
        number = float if name == "learning_rates" else int
        try:
            narrowed[name] = [number(value) for value in values.split(",")]
        except ValueError:
            raise InputError(f"Cannot read --grid {entry}. Write it as units=256,1024.") from None
    return narrowed if tune else None


def chosen_learner(name: str, tune: bool, grid: list[str] | None) -> "Learner":
    from povlib.learners import find_learner

    return find_learner(name, parsed_grid(tune, grid))
