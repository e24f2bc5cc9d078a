"""From the survey's money to the line's, and from the line's to a budget's."""

from dataclasses import dataclass

import pandas as pd

from povlib.errors import InputError
from povlib.prices import INTERNATIONAL_LINE, price_levels, usd_per_ppp_dollar
from povlib.surveys.study import DAYS, Figure, Study
from povlib.surveys.survey import Prices


@dataclass(frozen=True)
class Money:
    factor: float  # turns the study's unit of consumption into the line's
    line: float
    prices: Prices


def _value(figure: Figure | None) -> float | None:
    return None if figure is None else figure.value


def _packaged_ppp(study: Study, year: int | None) -> float | None:
    ppp = price_levels()[f"ppp_{year}"].get(study.country) if year else None
    return None if pd.isna(ppp) else float(ppp)


def _to_other_round(study: Study, ppp: int) -> float:
    """What one dollar of the study's round is worth in the other round's dollars."""
    given = study.prices
    rates = {year: _packaged_ppp(study, year) for year in INTERNATIONAL_LINE}
    if given.ppp_year and given.ppp:
        rates[given.ppp_year] = given.ppp.value
    inflation = _value(given.inflation_2017_to_2021)
    if not (given.ppp_year and inflation and rates[2017] and rates[2021]):
        raise InputError(
            f"{study.name} cannot be converted to {ppp} PPP dollars: that takes a study file with "
            "`country`, `prices.ppp_year` and `prices.inflation_2017_to_2021`. To move only the "
            "line, use --line."
        )
    forward = rates[2017] * inflation / rates[2021]
    return forward if ppp == 2021 else 1 / forward


def money(study: Study, unit: str, *, ppp: int | None, line: float | None) -> Money:
    """`unit` is that of the study's consumption; `ppp` and `line` are the user's changes."""
    given, year = study.prices, study.prices.ppp_year
    rate, cpi = _value(given.ppp) or _packaged_ppp(study, year), _value(given.cpi)
    local_per_unit = rate * cpi if rate and cpi and year else None
    stated = study.line
    local_line = stated is not None and (stated.unit == "local" or (not year and unit == "local"))
    if stated and stated.unit == "ppp" and unit == "local" and not year:
        raise InputError(f"{study.name}: a line in PPP dollars needs `prices.ppp_year`.")
    if not year and unit == "local":
        local_per_unit = 1.0
        if stated is None and line is None:
            raise InputError(
                f"{study.name}: consumption is in local currency, so give either `prices.ppp_year`, "
                "`prices.cpi` and `country`, for the international line, or a national `line`."
            )
    elif year and unit == "local" and stated and stated.unit is None:
        raise InputError(f"{study.name}: say which `line.unit` is meant, ppp or local.")
    if local_per_unit is None and (unit == "local" or local_line):
        lacking = "`prices.cpi`" if rate else "`prices.ppp`, or a `country` whose PPP is known"
        raise InputError(f"{study.name}: to turn local currency into PPP dollars, give {lacking}.")

    change, usd = 1.0, _value(given.usd_per_unit)
    if ppp is not None and ppp != year:
        if ppp not in INTERNATIONAL_LINE:
            raise InputError(f"--ppp is 2017 or 2021, not {ppp!r}.")
        change, year = _to_other_round(study, ppp), ppp
        usd, local_per_unit = usd and usd / change, local_per_unit and local_per_unit / change
    if usd is None and study.country and year:
        usd = usd_per_ppp_dollar(study.country, year)

    if line is None and stated and (local_line or year == given.ppp_year):
        line = stated.value / DAYS[stated.period] / (local_line and local_per_unit or 1.0)
    return Money(
        factor=1 / local_per_unit if unit == "local" and local_per_unit else change,
        line=line or INTERNATIONAL_LINE[year or 2017],
        prices=Prices(_value(given.population), usd, local_per_unit, given.currency, year),
    )
