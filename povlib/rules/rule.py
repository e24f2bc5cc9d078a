"""A rule as its users hold it."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from povlib import formats
from povlib.errors import InputError
from povlib.output import to_json, whole_file
from povlib.rules.schema import RuleFile, read_rule_file


@dataclass(frozen=True, repr=False)
class Rule:
    """A fixed way to turn answers into a transfer, as :func:`fit` and :func:`read_rule` give it.

    :func:`assign` applies it. It holds no household's data.
    """

    _file: RuleFile

    def __repr__(self) -> str:
        return (
            f"<Rule from {self._file.survey.study}: {len(self._file.questions)} questions, leaves "
            f"{formats.percent(self._file.promise.post_rate)} poor for "
            f"{self._file.promise.cost:.3g} a person a day>"
        )

    @property
    def summary(self) -> dict[str, Any]:
        """What was asked of the rule, and what the survey says that it will do.

        ``cost`` is a person a day, in the line's units, and ``post_rate`` is the poverty rate left
        among households scored out of fold; each has a 95% interval, ``_low`` to ``_high``.
        ``premium`` is the share that the ``confidence`` adds to the cost.
        """
        file = self._file
        return {
            **file.survey.model_dump(),
            "line": file.formula.line,
            **file.promise.model_dump(),
            "prices": file.prices.model_dump(),
            "questions": [question.name for question in file.questions],
        }

    @property
    def questions(self) -> pd.DataFrame:
        """What a registry needs: each ``column``, with its ``label``, ``kind`` and ``answers``."""
        rows = [(q.column, q.label, q.kind, list(q.categories)) for q in self._file.questions]
        return pd.DataFrame(rows, columns=["column", "label", "kind", "answers"])

    def save(self, path: str | Path, *, scorecard: str | Path | None = None) -> None:
        """Write the rule as JSON and, if ``scorecard`` names a file, as an Excel workbook too."""
        contents = [(path, f"{to_json(self._file.model_dump())}\n".encode())]
        if scorecard is not None:
            from povlib.rules.scorecard import scorecard_bytes

            check_scorecard_name(scorecard, path)
            contents.append((scorecard, scorecard_bytes(self._file, self.summary)))
        with ExitStack() as drafts:  # neither file appears unless both could be written
            for name, content in contents:
                drafts.enter_context(whole_file(name)).write_bytes(content)


def check_scorecard_name(scorecard: str | Path, rule: str | Path) -> None:
    if (
        Path(scorecard).suffix.lower() != ".xlsx"
        or Path(scorecard).resolve() == Path(rule).resolve()
    ):
        raise InputError(
            f"The scorecard needs a name of its own that ends in .xlsx, not {scorecard}."
        )


def read_rule(path: str | Path) -> Rule:
    """Open a rule file. One that is damaged, or of a newer format, raises :class:`InputError`."""
    return Rule(read_rule_file(path))
