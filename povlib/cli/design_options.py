"""The flags that describe a programme, shared by `cost`, `run` and `fit`."""

from pathlib import Path
from typing import Annotated

import typer

Tiers = Annotated[
    int | None, typer.Option(metavar="N", help="Pay at most N learned amounts, besides nothing.")
]
YearlyBudget = Annotated[
    float | None, typer.Option(metavar="X", help="Spend this much a year, in local currency.")
]
DesignFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE.yml", help="Given amounts, limits, a household cap and rounding."),
]
LanguageName = Annotated[str, typer.Option(metavar="en|fr", help="Of the report or the scorecard.")]
