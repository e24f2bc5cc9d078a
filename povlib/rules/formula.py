"""The arithmetic of a rule, as its file states it.

It does not call the learner's own code, which may change: a saved rule must pay the same for ever.
"""

import hashlib
import json
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, model_validator

from povlib.arrays import Floats

PAYS_NOBODY = 1e12  # a level above any residual; JSON has no infinity
LARGEST_EXPONENT = 700


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Points(Record):
    """What an answer adds to each of a household's four sums. Zero is the average household."""

    centre: float = 0.0
    spread: float = 0.0
    side: float = 0.0
    difference: float = 0.0

    @property
    def row(self) -> tuple[float, float, float, float]:
        return self.centre, self.spread, self.side, self.difference


class CategoryTerm(Record):
    kind: Literal["category"]
    question: str
    points: dict[str, Points]  # any other answer earns none
    no_answer: Points

    def add(self, sums: Floats, answers: pd.DataFrame) -> None:
        given = answers[self.question].array
        rows = [self.points.get(answer, Points()).row for answer in given.categories]
        sums += np.array([*rows, self.no_answer.row]).T.take(given.codes, axis=1)


class QuantityTerm(Record):
    kind: Literal["quantity"]
    question: str
    per: str | None
    fill: float
    low: float
    high: float
    log: PositiveFloat | None
    mean: float
    points: Points

    def add(self, sums: Floats, answers: pd.DataFrame) -> None:
        value = answers[self.question].to_numpy()
        if self.per is not None:
            value = value / np.maximum(answers[self.per].to_numpy(), 1.0)
        value = np.clip(np.where(np.isnan(value), self.fill, value), self.low, self.high)
        if self.log is not None:
            value = np.log1p(value / self.log)
        _add_multiple(sums, self.points, value - self.mean)


class BlankTerm(Record):
    kind: Literal["blank"]
    question: str
    mean: float
    points: Points

    def add(self, sums: Floats, answers: pd.DataFrame) -> None:
        _add_multiple(sums, self.points, np.isnan(answers[self.question].to_numpy()) - self.mean)


def _add_multiple(sums: Floats, points: Points, value: Floats) -> None:
    for total, each in zip(sums, points.row, strict=True):
        if each:
            total += each * value


@dataclass(frozen=True)
class Scored:
    """Households for which ln(consumption + offset) is forecast as centre + spread * residual."""

    centre: Floats
    spread: Floats
    line: float
    offset: float

    def transfers(self, level: float | Floats) -> Floats:
        """What lifts each household to the line if its residual is `level`."""
        exponent = np.minimum(self.centre + self.spread * level, LARGEST_EXPONENT)
        return np.clip(self.line + self.offset - np.exp(exponent), 0.0, self.line)

    def residuals(self, consumption: Floats | float) -> Floats:
        """A poor household is lifted exactly when the level is at or below its residual."""
        return (np.log(consumption + self.offset) - self.centre) / self.spread

    @property
    def level_range(self) -> tuple[float, float]:
        """Everybody gets the whole line at the first level, and nothing at the second."""
        return float(self.residuals(0.0).min()) - 0.01, float(
            self.residuals(self.line).max()
        ) + 0.01


class Formula(Record):
    line: PositiveFloat
    offset: PositiveFloat
    level: float
    centre_base: float
    spread_base: float
    spread_low: PositiveFloat
    spread_high: PositiveFloat
    terms: tuple[
        Annotated[CategoryTerm | QuantityTerm | BlankTerm, Field(discriminator="kind")], ...
    ]

    @model_validator(mode="after")
    def _bounds_are_in_order(self) -> Self:
        if self.spread_low > self.spread_high:
            raise ValueError("`spread_low` is above `spread_high`")
        for term in self.terms:
            if term.kind == "quantity" and (term.low > term.high or (term.log and term.low < 0)):
                raise ValueError(f"the bounds of {term.question!r} are impossible")
        return self

    @property
    def kinds(self) -> dict[str, str]:
        """Each question that is used, and whether it is a category or a quantity."""
        shares = {
            term.per: "quantity" for term in self.terms if term.kind == "quantity" and term.per
        }
        return {t.question: t.kind.replace("blank", "quantity") for t in self.terms} | shares

    def range_of(self, question: str) -> tuple[float, float] | None:
        """The numbers beyond which a quantity is held."""
        own = [t for t in self.terms if t.kind == "quantity" and t.question == question]
        ends = [end for term in own if term.per is None for end in (term.low, term.high)]
        return (min(ends), max(ends)) if ends else None

    @property
    def checksum(self) -> str:
        text = json.dumps(self.model_dump(), sort_keys=True, separators=(",", ":"))
        return hashlib.sha256(text.encode()).hexdigest()

    def score(self, answers: pd.DataFrame) -> Scored:
        """Term by term, so that no household's score depends on those read with it."""
        sums = np.zeros((4, len(answers)))
        for term in self.terms:
            term.add(sums, answers)
        centre, spread, side, difference = sums
        return Scored(
            self.centre_base + centre + side * difference,
            np.clip(self.spread_base + spread, self.spread_low, self.spread_high),
            self.line,
            self.offset,
        )
