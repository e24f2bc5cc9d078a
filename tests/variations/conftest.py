from dataclasses import replace

import pytest

import povlib
from povlib.surveys.survey import Prices


@pytest.fixture(scope="session")
def survey():
    return povlib.simulate(1200, seed=3)


@pytest.fixture(scope="session")
def countries():
    """Two priced surveys that differ in size, population and prices."""

    def country(name, households, population, usd):
        prices = Prices(population=population, usd_per_unit=usd, ppp_year=2017)
        return replace(povlib.simulate(households, seed=households), name=name, prices=prices)

    return [country("small", 600, 1e6, 0.4), country("large", 900, 3e6, 0.7)]
