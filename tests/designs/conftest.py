from dataclasses import replace

import pytest

import povlib
from povlib.surveys.survey import Prices


@pytest.fixture(scope="session")
def survey():
    prices = Prices(population=1e6, local_per_unit=240.0, currency="XOF", ppp_year=2017)
    return replace(povlib.simulate(900, seed=2), prices=prices)
