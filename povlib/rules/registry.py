"""Read a registry a part at a time, score it, and keep count of whatever was amiss."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from povlib.arrays import Floats, Ints
from povlib.errors import InputError, suggestion
from povlib.rules import drift
from povlib.rules.formula import Formula, Scored
from povlib.rules.schema import Question, RuleFile
from povlib.surveys.build.codebook import decode
from povlib.tables.cells import counted, examples
from povlib.tables.column import Column
from povlib.tables.table import Table

FALLBACKS = ("missing", "unseen", "out_of_range")
_UNSEEN = "\0unseen"  # an answer that has no points
_EXAMPLES = 5


class Reader:
    """One question's column, and how often it needed each fallback."""

    def __init__(self, question: Question, formula: Formula, missing: Sequence[str]) -> None:
        self.question = question
        self.coding = question.coding.model_copy(update={"missing": (*question.missing, *missing)})
        terms = [term for term in formula.terms if term.question == question.name]
        known = {answer for term in terms if term.kind == "category" for answer in term.points}
        self.pointless = [answer for answer in question.categories if answer not in known]
        self.range = formula.range_of(question.name) or (-np.inf, np.inf)
        self.counts = dict.fromkeys(FALLBACKS, 0)
        self.unseen_answers: list[str] = []
        self.groups: Ints = np.zeros(len(question.profile.sample), dtype=np.intp)

    def read(self, column: Column) -> pd.Series:
        read = decode(self.coding, column)
        values, unseen, odd = read.values, read.unseen, list(read.unseen_answers)
        self.groups += drift.group_counts(values, self.question.profile.cuts)
        if self.question.kind == "quantity":
            numbers = values.to_numpy()
            beyond = (numbers < self.range[0]) | (numbers > self.range[1])
            self.counts["out_of_range"] += int(beyond.sum())
        else:
            if self.pointless and (unlearned := values.isin(self.pointless)).any():
                unseen, odd = unseen + int(unlearned.sum()), [*odd, *values[unlearned].unique()]
            if read.unseen:  # a new answer is not a refusal to answer, which may carry points
                values = values.cat.add_categories(_UNSEEN).mask(read.unseen_rows, _UNSEEN)
        self.counts["missing"] += read.missing
        self.counts["unseen"] += unseen
        self.unseen_answers = list(dict.fromkeys(self.unseen_answers + odd))[:_EXAMPLES]
        return values


@dataclass(frozen=True)
class Part:
    ids: pd.Series
    scored: Scored
    size: Floats  # NaN where it is not a positive number


@dataclass
class Registry:
    table: Table
    rule: RuleFile
    id: str | None
    size: str | None
    readers: dict[str, Reader]  # by the question's name
    columns: dict[str, str]  # likewise
    missing: Sequence[str]
    households: int = 0
    without_size: int = 0
    people: float = 0.0
    spent: float = 0.0  # a day, at the rule's own level
    _without_id: int = 0
    _hashes: list[np.ndarray] = field(default_factory=list)

    @classmethod
    def of(
        cls, table: Table, rule: RuleFile, id: str | None, size: str | None, missing: Sequence[str]
    ) -> "Registry":
        """Every column is looked for before any row is read."""
        columns = {q.name: q.column if q.column in table else q.name for q in rule.questions}
        if absent := [q for q in rule.questions if columns[q.name] not in table]:
            raise _lacking(table, absent)
        if id is None and "id" in table:
            id = "id"
        if size is None and rule.size_column and rule.size_column in table:
            size = rule.size_column
        for name in filter(None, [id, size, *columns.values()]):
            table.position(name)
        readers = {q.name: Reader(q, rule.formula, missing) for q in rule.questions}
        return cls(table, rule, id, size, readers, columns, missing)

    def parts(self) -> Iterator[Part]:
        names = [*filter(None, [self.id, self.size]), *self.columns.values()]
        # Read as text, a code such as 1.10 does not become the number 1.1.
        codes = [self.columns[q.name] for q in self.rule.questions if q.kind == "category"]
        verbatim = [*filter(None, [self.id]), *codes]
        for chunk in self.table.chunks(names or self.table.names[:1], verbatim=verbatim):
            rows = len(next(iter(chunk.values())).values)
            answers = {
                name: self.readers[name].read(chunk[at]) for name, at in self.columns.items()
            }
            scored = self.rule.formula.score(pd.DataFrame(answers, pd.RangeIndex(rows), copy=False))
            numbered = pd.Series(np.arange(self.households + 1, self.households + rows + 1))
            ids = self._ids(chunk[self.id]) if self.id else numbered
            size = self._sizes(chunk[self.size]) if self.size else np.ones(rows)
            self.households += rows
            self.people += float(np.nansum(size))
            self.spent += float(np.nansum(size * scored.transfers(self.rule.formula.level)))
            yield Part(ids, scored, size)
        if not self.households:
            raise InputError(f"{self.table.name} has column names but no households.")
        self._check_ids()

    def _sizes(self, column: Column) -> Floats:
        size = column.numbers(self.missing)[0]
        size[size <= 0] = np.nan
        self.without_size += int(np.isnan(size).sum())
        return size

    def _ids(self, column: Column) -> pd.Series:
        text = column.text()
        self._without_id += int((text.str.strip() == "").sum())
        self._hashes.append(_hashed(text))
        whole = column.values.dtype.kind == "i" and not column.values.hasnans
        return column.values.astype("int64") if whole else text

    def _check_ids(self) -> None:
        """Hashes take eight bytes a household. Only those that collide are read again, as text."""
        if not self.id:
            return
        where = f"{self.table.name}: column {self.id!r}"
        if self._without_id:
            raise InputError(
                f"{where} is empty in {counted(self._without_id, 'row')}. Give every household an "
                "identifier."
            )
        hashes = np.concatenate(self._hashes)
        self._hashes.clear()
        hashes.sort()
        repeats = hashes[1:][hashes[1:] == hashes[:-1]]
        if not len(repeats):
            return
        suspects, seen = np.unique(repeats[:1000]), pd.Series(dtype=int)
        for chunk in self.table.chunks([self.id], verbatim=[self.id]):
            text = chunk[self.id].text()
            seen = seen.add(text[np.isin(_hashed(text), suspects)].value_counts(), fill_value=0)
        if (seen > 1).any():
            raise InputError(
                f"{where} repeats an earlier identifier in {counted(len(repeats), 'row')}: "
                f"{examples(seen.index[seen > 1])}. Those households would be paid twice. Keep one "
                "row for each household, or name a column that tells them apart with --id."
            )

    def fallbacks(self) -> dict[str, dict[str, Any]]:
        return {
            self.columns[name]: reader.counts | {"unseen_answers": reader.unseen_answers}
            for name, reader in self.readers.items()
            if any(reader.counts.values())
        }


def _hashed(text: pd.Series) -> np.ndarray:
    return pd.util.hash_array(text.to_numpy(dtype=object), categorize=False)


def _lacking(table: Table, absent: list[Question]) -> InputError:
    named = [f"{q.column!r}" + (f" ({q.label})" if q.label != q.column else "") for q in absent]
    more = f" and {len(named) - 12} more" if len(named) > 12 else ""
    return InputError(
        f"{table.name} lacks {counted(len(absent), 'column')} that the rule needs: "
        f"{', '.join(named[:12])}{more}.{suggestion(absent[0].column, table.names)} Add or rename "
        "them, or fit a rule without them (--predictors). Counts that a study takes from its "
        "member roster must be columns of the registry too, with one row a household."
    )
