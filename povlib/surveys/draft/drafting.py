"""Draft a commented study file. What is guessed is marked, and no price factor is made up."""

import json
import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from povlib.errors import InputError, suggestion
from povlib.output import whole_file
from povlib.prices import price_levels
from povlib.surveys.describe.sources import DATA_SUFFIXES
from povlib.surveys.describe.study import DAYS, VERSION
from povlib.surveys.describe.study_file import entry
from povlib.surveys.draft import guessing
from povlib.surveys.draft.guessing import Sample
from povlib.surveys.draft.proposing import predictor_lines
from povlib.tables.column import Column
from povlib.tables.opening import open_table
from povlib.tables.table import Layout

_CHOICES = {"per": ("person", "household"), "period": tuple(DAYS), "unit": ("local", "ppp")}
_MEANINGS = {
    "id": "the household's identifier",
    "weight": "the household's sampling weight, without its size",
    "size": "the household's members",
    "cluster": "the sampling cluster",
    "strata": "the sampling strata",
}


def init(
    files: str | Path | Sequence[str | Path],
    *,
    out: str | Path | None = None,
    consumption: str | None = None,
    per: str | None = None,
    period: str | None = None,
    unit: str | None = None,
    country: str | None = None,
    cpi: float | None = None,
    line: float | None = None,
    population: float | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
    force: bool = False,
) -> str:
    """Draft a study file from the columns and labels of a survey's files, and return its text.

    Guesses are marked ``GUESS``, and what only you can know is marked ``FILL IN``. Give as many of
    the facts below as you have.

    Parameters
    ----------
    files
        Data files, or a folder of them: households, and perhaps a roster of members.
    out
        Where to write the study. An existing file is replaced only with ``force``.
    consumption, per, period, unit
        The column of consumption; whether it is for a ``person`` or a ``household``; for a ``day``,
        ``week``, ``month`` or ``year``; and in ``local`` currency or ``ppp`` dollars.
    country, cpi, population
        The ISO code, which brings the World Bank's PPP; consumer prices in the survey period over
        those of 2017; and the population.
    line
        A poverty line for one person, in consumption's money and period.
    encoding, separator, decimal, sheet, header_row
        How the files are written, where that cannot be told from them.
    """
    written = {"encoding": encoding, "separator": separator, "decimal": decimal, "sheet": sheet}
    settings: dict[str, Any] = {**written, "header_row": header_row}
    units = {"per": per, "period": period, "unit": unit}
    facts = {"country": country and country.upper(), "cpi": cpi, "population": population}
    _check_facts(units, facts | {"line": line})
    if out is not None and Path(out).suffix.lower() not in (".yml", ".yaml"):
        raise InputError(f"A study file's name ends in .yml, unlike {out}.")
    if out is not None and os.path.lexists(out) and not force:
        raise InputError(f"{out} exists, and may hold your edits. Pass --force to replace it.")

    samples = [
        guessing.sample(path, open_table(path, Layout(**settings))) for path in _paths(files)
    ]
    candidates = guessing.consumption_columns(samples)
    outcome = _named(samples, consumption) if consumption else next(iter(candidates), None)
    main = next((one for one in samples if outcome in one.columns.values()), samples[0])
    keys = {one: guessing.join_keys(main, one) for one in samples if one is not main}
    joined = [one for one in keys if keys[one] and not _repeats(one, keys[one])]
    rosters = [one for one in keys if keys[one] and one not in joined]
    roster = next((one for one in rosters if one.find(guessing.AGE)), None)
    design = guessing.design_columns(main, joined)
    size = _named([main, *joined], design["size"][0]) if design["size"] else None
    guessed = guessing.consumption_units(outcome, size) if outcome else {}

    folder = Path(out).resolve().parent if out is not None else Path.cwd()
    lines = [
        "# A study drafted by `povlib init`. Confirm each guess, then run `povlib check` on it.",
        f"version: {VERSION}",
        *_identity_lines(main, facts["country"]),
        *_file_lines(main, joined, roster, keys, folder, settings),
        "",
        *(_design_line(role, names) for role, names in design.items()),
        *_consumption_lines(outcome, bool(consumption), units, guessed, candidates),
        *_money_lines(outcome, {k: v or guessed.get(k) for k, v in units.items()}, facts, line),
        *predictor_lines([main, *joined], roster, design, outcome, size),
    ]
    text = "\n".join(lines) + "\n"
    if out is not None:
        with whole_file(out) as draft:
            draft.write_text(text, encoding="utf-8")
    return text


def _check_facts(units: Mapping[str, str | None], facts: Mapping[str, Any]) -> None:
    for name, value in units.items():
        if value is not None and value not in _CHOICES[name]:
            raise InputError(f"--{name} is one of {', '.join(_CHOICES[name])}, not {value!r}.")
    for name, value in facts.items():
        if name == "country" and value is not None and value not in price_levels().index:
            codes = {country: code for code, country in price_levels()["country"].items()}
            hint = next((f" Did you mean {c}?" for n, c in codes.items() if n.upper() == value), "")
            raise InputError(f"--country is a three-letter ISO code, not {value!r}.{hint}")
        if name != "country" and value is not None and not 0 < value < math.inf:
            raise InputError(f"--{name} must be a positive number, not {value}.")


def _paths(files: str | Path | Sequence[str | Path]) -> list[Path]:
    paths: list[Path] = []
    for path in map(Path, [files] if isinstance(files, str | Path) else files):
        inside = sorted(path.glob("[!.~]*")) if os.path.isdir(path) else None  # noqa: PTH112
        paths += (
            [path] if inside is None else [p for p in inside if p.suffix.lower() in DATA_SUFFIXES]
        )
    if not paths:
        raise InputError("Name the survey's data files, or a folder that holds some.")
    return list(dict.fromkeys(paths))


def _named(samples: Sequence[Sample], name: str) -> Column:
    for one in samples:
        if column := one.get(name):
            return column
    known = [column for one in samples for column in one.columns]
    raise InputError(f"None of the files has a column {name!r}.{suggestion(name, known)}")


def _repeats(one: Sample, keys: list[str]) -> bool:
    return not guessing.is_key([_named([one], key) for key in keys])


def _identity_lines(main: Sample, country: Any) -> Iterator[str]:
    guess, year = guessing.country_and_year(main)
    if code := country or guess:
        yield entry("title", price_levels()["country"][code])
        yield entry("country", code, "" if country else "GUESS")
    else:
        yield entry("country", None, "its three-letter ISO code, which brings its PPP")
    if year:
        yield entry("year", year, "GUESS")


def _file_lines(
    main: Sample,
    joined: Sequence[Sample],
    roster: Sample | None,
    keys: Mapping[Sample, list[str]],
    folder: Path,
    settings: Mapping[str, Any],
) -> Iterator[str]:
    def described(one: Sample) -> list[str]:
        path = Path(os.path.relpath(one.path.resolve(), folder))
        path = one.path.resolve() if path.parts[:2] == ("..", "..") else path
        lines = [entry("path", path.as_posix())]
        lines += [entry(key, str(value)) for key, value in settings.items() if value is not None]
        return lines + ([entry("keys", keys[one], "GUESS")] if one in keys else [])

    yield "\nfiles:"
    for one in (main, *joined):
        first, *others = described(one)
        yield from (f"  - {first}", *(f"    {line}" for line in others))
    if roster:
        yield "roster:  # one row a member"
        yield from (f"  {line}" for line in described(roster))
        resident = roster.find(guessing.RESIDENT, lambda c: set(guessing.amounts(c)) <= {0, 1})
        if resident and 1 in guessing.amounts(resident):
            yield "  " + entry("members", {resident.name: "1"}, "GUESS: who counts as a member")
    for one in (one for one in keys if one not in (*joined, roster)):
        why = (
            "it has several rows a household" if keys[one] else "no column matches it to the first"
        )
        yield f"# Not used: {json.dumps(one.table.name, ensure_ascii=False)}, since {why}."


def _design_line(role: str, names: list[str]) -> str:
    if not names:
        return entry(role, None, f"none found: {_MEANINGS[role]}")
    return entry(role, names[0] if len(names) == 1 else names, f"GUESS: {_MEANINGS[role]}")


def _consumption_lines(
    outcome: Column | None,
    stated: bool,
    units: Mapping[str, str | None],
    guessed: Mapping[str, str],
    candidates: Sequence[Column],
) -> Iterator[str]:
    yield "\nconsumption:"
    if outcome is None:
        yield "  " + entry("column", None, "FILL IN: no column looks like consumption")
    else:
        remark = ": ".join(filter(None, ["" if stated else "GUESS", outcome.label]))
        yield "  " + entry("column", outcome.name, remark)
    for name, value in units.items():
        mark = "" if value else "GUESS: " if guessed else "FILL IN: "
        yield "  " + entry(name, value or guessed.get(name), mark + " or ".join(_CHOICES[name]))
    if others := [column.name for column in candidates if column is not outcome][:8]:
        yield f"  # Other candidates: {', '.join(others)}"


def _money_lines(
    outcome: Column | None,
    units: Mapping[str, str | None],
    facts: Mapping[str, Any],
    line: float | None,
) -> Iterator[str]:
    local, cpi = units["unit"] != "ppp", facts["cpi"]
    yield ""
    if line:
        stated = {"value": f"{line:.15g}", "period": units["period"], "unit": units["unit"]}
        yield entry(
            "line", {key: value for key, value in stated.items() if value}, "for one person"
        )
    else:
        yield "# The line is the international one. For a national line, write for example:"
        yield "# line: {value: 250000, period: year, unit: local}"
    yield "prices:"
    yield "  " + entry("currency", None, "the local currency's code, such as XOF")
    if local and line and not cpi:
        yield "  " + entry("ppp_year", None, "2017, with `cpi`, gives costs in dollars")
    else:
        later = not local and outcome and re.search("2021", f"{outcome.name} {outcome.label}")
        remark = "2017 has the $2.15 line and 2021 the $3.00 line"
        year = "2021" if later else "2017"
        yield "  " + entry("ppp_year", year, remark if local else f"GUESS: {remark}")
    needed = "FILL IN: " if local and not line and not cpi else ""
    about = "consumer prices in the survey period over those of ppp_year (World Bank, FP.CPI.TOTL)"
    yield "  " + entry("cpi", cpi and f"{cpi:.15g}", needed + about)
    people = facts["population"] and f"{facts['population']:.15g}"
    yield "  " + entry("population", people, "in the survey's year, for costs a year")
