"""Apply a rule to a registry of any length, in memory that barely grows with it."""

import math
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from povlib.errors import InputError
from povlib.evaluation.goal import Goal
from povlib.output import refuse_to_overwrite, whole_file
from povlib.progress import announce
from povlib.rules.doubts import doubts
from povlib.rules.level import check_budget, level_for_budget
from povlib.rules.registry import FALLBACKS, Part, Registry
from povlib.rules.rule import Rule, read_rule
from povlib.rules.spool import Spool, chosen_writer
from povlib.surveys.describe.study import DAYS
from povlib.tables.cells import counted
from povlib.tables.opening import open_table
from povlib.tables.table import Layout

_PROGRESS_EVERY = 500_000
_SPOOL_IN_MEMORY = 32_000_000


def assign(
    rule: Rule | str | Path,
    registry: pd.DataFrame | str | Path,
    *,
    id: str | None = None,
    size: str | None = None,
    budget: float | None = None,
    monthly: bool = False,
    exchange: float | None = None,
    missing: str | Sequence[str] = (),
    out: str | Path | None = None,
    **layout: Any,
) -> pd.DataFrame | dict[str, Any]:
    """Each household's transfer under a rule, in the registry's order.

    The table has ``id``, ``transfer`` (a person a day, in the line's units) and
    ``household_transfer``. Its ``attrs["summary"]`` holds the cost, the count of each fallback and
    any warnings, which are also raised as such.

    Parameters
    ----------
    rule, registry
        A :class:`Rule` or its file; a DataFrame or a data file, with one row a household.
    id
        The column of identifiers. By default ``id`` if there is one, or else the row's number.
    size
        The column of members. By default the survey's own, if it was a predictor, or else 1.
    budget
        Reset the rule's level so that this registry costs this much a person a day.
    monthly, exchange
        Add ``monthly_local`` and ``household_monthly_local``, in local currency a month.
        ``exchange`` is local currency for one of the line's units; by default the survey's.
    missing
        Further codes and words that mean "no answer".
    out
        Write the table to this CSV or Parquet file without holding it, and return the summary.
    layout
        ``encoding``, ``separator``, ``decimal``, ``sheet`` and ``header_row``, as for
        :func:`read_survey`.
    """
    file = (rule if isinstance(rule, Rule) else read_rule(rule))._file
    if budget is not None:
        Goal.of(None, budget)
        check_budget(budget, file.formula.line)
    rate = (
        _exchange(file.prices.local_per_unit, exchange) if monthly or exchange is not None else None
    )
    if out is not None:
        refuse_to_overwrite(out, rule, registry)
        write = chosen_writer(out)
    codes = missing.split(",") if isinstance(missing, str) else map(str, missing)
    table = open_table(registry, Layout(**layout))
    source = Registry.of(table, file, id, size, [code.strip() for code in codes if code.strip()])

    with ExitStack() as stack:
        draft = None if out is None else stack.enter_context(whole_file(out))
        parts: Iterable[Part] = _checked(source, needs_sizes=size is not None or budget is not None)
        level = file.formula.level
        if budget is not None:
            # Beside the output, since the system's temporary folder may itself be in memory.
            folder = None if out is None else str(Path(out).parent)
            scratch = stack.enter_context(
                tempfile.SpooledTemporaryFile(_SPOOL_IN_MEMORY, dir=folder)
            )
            parts = spool = Spool(scratch, parts, file.formula)
            level = level_for_budget(lambda: ((part.scored, part.size) for part in spool), budget)
        totals = dict.fromkeys(("households_paid", "people_paid", "total_per_day"), 0.0)
        frames = (_paid(part, level, rate, totals) for part in parts)
        if draft is None:
            result, notes = pd.concat(frames, ignore_index=True), []
        else:
            notes = write(frames, draft)
    summary = _summary(source, totals, budget, level, rate, notes)
    for warning in summary["warnings"]:
        warnings.warn(warning, stacklevel=2)
    if out is not None:
        return summary
    if isinstance(registry, pd.DataFrame):
        result.index = registry.index
    result.attrs["summary"] = summary
    return result


def _exchange(stored: float | None, given: float | None) -> float:
    rate = stored if given is None else given
    if rate is None:
        raise InputError(
            "The rule's survey gave no prices. Say how much local currency one of the line's units "
            "is worth, with --exchange."
        )
    if not 0 < rate < math.inf:
        raise InputError(f"--exchange must be a positive number, not {rate:g}.")
    return rate


def _checked(source: Registry, needs_sizes: bool) -> Iterator[Part]:
    for part in source.parts():
        if source.households % _PROGRESS_EVERY < len(part.size):
            announce(f"Households scored: {source.households:,}")
        yield part
    if needs_sizes and source.without_size:
        raise InputError(
            f"{source.table.name}: column {source.size!r} is not a positive number in "
            f"{counted(source.without_size, 'row')}. A household is paid for each member, so fill "
            "those in."
        )


def _paid(part: Part, level: float, rate: float | None, totals: dict[str, float]) -> pd.DataFrame:
    transfer = part.scored.transfers(level)
    columns = {"id": part.ids, "transfer": transfer, "household_transfer": transfer * part.size}
    if rate is not None:
        local = transfer * rate * DAYS["month"]
        columns |= {"monthly_local": local, "household_monthly_local": local * part.size}
    totals["households_paid"] += int(np.count_nonzero(transfer))
    totals["people_paid"] += float(np.nansum(part.size[transfer > 0]))
    totals["total_per_day"] += float(np.nansum(transfer * part.size))
    return pd.DataFrame(columns, copy=False)


def _summary(
    source: Registry,
    totals: dict[str, float],
    budget: float | None,
    level: float,
    rate: float | None,
    notes: list[str],
) -> dict[str, Any]:
    rule, spent, fallbacks = source.rule, totals["total_per_day"], source.fallbacks()
    if source.id is None:
        notes.append("No --id was given, so each `id` is the household's row, counted from 1.")
    if budget is not None:
        notes.append("--budget replaced the rule's own level, so its target no longer applies.")
    return {
        "households": source.households,
        "people": source.people,
        **totals,
        "households_paid": int(totals["households_paid"]),
        "cost": spent / source.people if source.people else None,
        "expected_cost": rule.promise.cost,
        "budget": budget,
        "level": level,
        "line": rule.formula.line,
        "prices": rule.prices.model_dump() | ({} if rate is None else {"local_per_unit": rate}),
        "total_monthly_local": None if rate is None else spent * rate * DAYS["month"],
        "id_column": source.id,
        "size_column": source.size,
        **{kind: sum(counts[kind] for counts in fallbacks.values()) for kind in FALLBACKS},
        "fallbacks": fallbacks,
        "notes": list(dict.fromkeys([*source.table.notes, *notes])),
        "warnings": list(doubts(source)),
    }
