"""Guess what a survey's columns are for, from their names, labels and first rows."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from povlib.arrays import Floats
from povlib.errors import InputError
from povlib.prices import price_levels
from povlib.surveys.build.joining import comparable
from povlib.surveys.check import rubric
from povlib.surveys.check.rubric import vocabulary, words
from povlib.tables.cells import text_of
from povlib.tables.column import Column
from povlib.tables.table import Table, end_to_end

_SAMPLE_CELLS = 5_000_000

_HOME = "(hh|households?|(du )?menage|(del )?hogar|(do )?(domicilio|agregado))"
_ID = vocabulary(
    f"^id$, hhid, hid, idh, idmen*, (case|uu?) ?id, (id|identif*|idenf*|code|codigo) ?{_HOME}, "
    f"{_HOME} ?(id|identif*|code), folio*"
)
_NUMBER = vocabulary(f"^{_HOME}$, (numero|no|num) {_HOME}, {_HOME} ?(no|num|number)")
_WEIGHT = vocabulary(
    "(hh|p)?weights?, (hh)?wgt, (hh)?wt, wta, pond*, poids, pesos?$, peso (amostral|muestral|do), "
    "^factor$, fac?tor (de )?exp*, fexp"
)
_SIZE = vocabulary(
    f"hhsize, hsize, ^size$, {_HOME} size, size of (the )?{_HOME}, ^members$, n ?members, "
    f"number of (household )?(members|people|persons), {_HOME} members, ^taille$, taille {_HOME}, "
    "nombre de (membres|personnes), ^tamano$, tamano del hogar, miembros, numero de personas, "
    f"^tamanho$, tamanho {_HOME}, moradores, numero de (membros|pessoas)"
)
_CLUSTER = vocabulary(
    "cluster*, clust, psu, ea, enumeration area, grappe, zd, conglomerado, upm, upa, "
    "sampling unit, setor censitario"
)
_STRATA = vocabulary("strat(a|um|e|es), estratos?")
REGION = vocabulary("regi(on|ao), provinc*, depart[ae]ment*, ^state$, ^estado$")
URBAN = vocabulary("urban*, urbain, rural, milieu, ^area$, area de residencia, meio")
AGE, SEX = vocabulary("age, edad, idade"), vocabulary("sex, sexe, sexo, gender, genre, genero")
FEMALE = vocabulary("f, female, woman, feminin*, femenin*, femme, mujer, mulher")
RESIDENT = vocabulary("resid, resident, residente")

_PART = vocabulary("food, nonfood, alim*, dali, dnal, rent, loyer, health, sante, educ*, ln, log")
_PERSON = vocabulary("pc, pcexp, pcc, pce, pccons*, capita, percapita, person*, tete, pessoa")
_HOUSEHOLD = vocabulary(f"{_HOME}, hhexp*, tot*, dtot")
_PPP = vocabulary("ppp, ppa, ppc, dollars")
_PERIODS = {
    "day": vocabulary("day, daily, pd, jour*, dia, diari*"),
    "week": vocabulary("week*, semaine, hebdo*, semana*"),
    "month": vocabulary("month*, mois, mensu*, mes, mensal"),
    "year": vocabulary("year*, annu*, an, anu*, ano"),
}


@dataclass(frozen=True, eq=False)
class Sample:
    """A file's first rows, which for most surveys are all of them."""

    path: Path
    table: Table
    columns: dict[str, Column]

    def find(
        self, terms: re.Pattern[str], fits: Callable[[Column], object] = bool
    ) -> Column | None:
        """The first fitting column so named, or else the first so labelled."""
        for text in (lambda c: words(c.name), lambda c: words("", c.label)):
            for column in self.columns.values():
                if terms.search(text(column)) and fits(column):
                    return column
        return None

    def get(self, name: str) -> Column | None:
        return (
            self.columns.get(self.table.names[self.table.position(name)])
            if name in self.table
            else None
        )


def sample(path: Path, table: Table) -> Sample:
    names = [name for name, count in Counter(table.names).items() if count == 1]
    chunks, cells = [], 0
    for chunk in table.chunks(names):
        chunks.append(chunk)
        cells += len(names) * len(chunk[names[0]].values)
        if cells > _SAMPLE_CELLS:
            break
    if not chunks:
        raise InputError(f"{table.name} has column names but no rows.")
    return Sample(
        path, table, {name: end_to_end([chunk[name] for chunk in chunks]) for name in names}
    )


def amounts(column: Column) -> Floats:
    """The column's numbers if it holds little else, or none."""
    values, other = column.numbers()
    return values[~np.isnan(values)] if other.mean() < 0.05 else values[:0]


def _said(column: Column) -> str:
    return words(column.name, column.label)


def _is_positive(column: Column) -> bool:
    values = amounts(column)
    return len(values) > 0 and bool(np.median(values) > 0)


def is_key(columns: Sequence[Column]) -> bool:
    """Nearly always unique: a few repeats are a fault for `check` to report."""
    keys = comparable(columns)
    return keys.nunique() > 0.95 * len(keys)


def consumption_columns(samples: Sequence[Sample]) -> list[Column]:
    """The candidates, likeliest first: one in PPP dollars needs no price factor."""

    def merit(column: Column) -> int:
        said = _said(column)
        ready = 4 * bool(_PPP.search(said)) + 2 * bool(_HOUSEHOLD.search(said))
        return ready + bool(_PERSON.search(said)) - 8 * bool(_PART.search(said))

    found = [
        column
        for one in samples
        for column in one.columns.values()
        if rubric.CONSUMPTION.search(_said(column))
        and not _WEIGHT.search(words(column.name))
        and _is_positive(column)
        and column.values.nunique() > min(20, len(column.values) / 2)
    ]
    return sorted(found, key=merit, reverse=True)


def consumption_units(column: Column, size: Column | None) -> dict[str, str]:
    """`per`, `period` and `unit`, from the words where they say, and else from the amounts."""
    said, values = _said(column), amounts(column)
    small = len(values) > 0 and np.median(values) < 60
    per = "person"
    if not _PERSON.search(said) and size is not None:
        same_file = size.file == column.file
        both = pd.DataFrame({"y": column.numbers()[0], "n": size.numbers()[0]} if same_file else {})
        rises = same_file and both.rank().corr().iat[0, 1] > 0.1
        per = "household" if rises or (_HOUSEHOLD.search(said) and not same_file) else "person"
    periods = (period for period, terms in _PERIODS.items() if terms.search(said))
    period = next(periods, "day" if small else "year")
    unit = "ppp" if _PPP.search(said) or (small and period == "day") else "local"
    return {"per": per, "period": period, "unit": unit}


def design_columns(main: Sample, others: Sequence[Sample]) -> dict[str, list[str]]:
    """The names guessed for id, weight, size, cluster and strata; none where there is no guess."""

    def find(terms: re.Pattern[str], fits: Callable[[Column], object] = bool) -> list[str]:
        found = (one.find(terms, fits) for one in (main, *others))
        return next(([column.name] for column in found if column), [])

    def is_size(column: Column) -> bool:
        return _is_positive(column) and amounts(column).min() >= 1

    def is_weight(column: Column) -> bool:
        return _is_positive(column) and not vocabulary("pop*, indiv*").search(_said(column))

    cluster = main.find(_CLUSTER, lambda column: not is_key([column]))
    number = main.find(_NUMBER) or main.find(_ID)
    alone = (main.find(terms, lambda column: is_key([column])) for terms in (_ID, _NUMBER))
    identifier = [column.name for column in alone if column][:1]
    if not identifier and number:
        pair = cluster and is_key([cluster, number])
        identifier = [cluster.name, number.name] if cluster and pair else [number.name]
    return {
        "id": identifier,
        "weight": find(_WEIGHT, is_weight) or find(_WEIGHT, _is_positive),
        "size": find(_SIZE, is_size) or find(_SIZE, _is_positive),
        "cluster": [cluster.name] if cluster else [],
        "strata": find(_STRATA) or (find(REGION) + find(URBAN) if cluster else []),
    }


def join_keys(main: Sample, other: Sample) -> list[str]:
    """The columns that identify the first file's households and that match the other's best."""
    shared = [name for name in main.columns if other.get(name)]
    candidates = [[name] for name in shared if _ID.search(_said(main.columns[name]))]
    cluster, number = main.find(_CLUSTER), main.find(_NUMBER) or main.find(_ID)
    candidates += [[number.name]] if number else []
    candidates += [[cluster.name, number.name]] if cluster and number else []

    def matched(keys: list[str]) -> float:
        ours, theirs = (
            [column for key in keys if (column := one.get(key))] for one in (main, other)
        )
        if len(theirs) < len(keys) or not is_key(ours):
            return -1
        their_keys = comparable(theirs, numeric=True).unique()
        return float(comparable(ours, numeric=True).isin(their_keys).mean())

    best = max(candidates, key=matched, default=[])
    return best if best and matched(best) >= 0 else []


def country_and_year(main: Sample) -> tuple[str | None, str | None]:
    def constant(terms: str) -> str:
        column = main.find(vocabulary(terms), lambda column: column.values.nunique() == 1)
        return text_of(column.values.dropna().iat[0]) if column else ""

    in_name = re.search(r"(?<![A-Za-z])([A-Za-z]{3})_?((?:19|20)\d\d)(?!\d)", main.path.name)
    code, year = in_name.groups() if in_name else ("", "")
    codes = (constant("^country, ^pays, ^pais, iso").upper(), code.upper())
    years = (constant("^year$, ^annee$, ^ano$"), year)
    return (
        next((code for code in codes if code in price_levels().index), None),
        next((year for year in years if re.fullmatch(r"(19|20)\d\d", year)), None),
    )
