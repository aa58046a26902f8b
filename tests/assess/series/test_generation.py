import pytest
from pytest import approx

from tests.support.counts import assessed, one, region, stock
from viability import ViabilityError

COUNTS = [100] * 3


def test_generation_time_comes_from_the_best_source():
    chinook = {"esu": "E", "species": "Chinook salmon"}
    units = assessed(
        region(
            stock("own", COUNTS, **chinook, age_4=[0.5, 0.525, 0.2], age_5=[0.5, 0.525, 0.2]),
            stock("dirty", COUNTS, **chinook, age_2=1.0),
            stock("in file", COUNTS, **chinook, generation_years=5.0),
            stock("in settings", COUNTS, **chinook, generation_years=5.0),
            stock("coho", COUNTS, esu="Coast Coho ESU"),
            stock("goose", COUNTS, species="Pink-footed goose"),
        ),
        stocks=[{"stock": "in settings", "generation_years": 6}],
    )["units"].filter(level="stock")
    assert {
        name: (approx(years), source)
        for name, years, source in units["stock", "generation_years", "generation_source"].rows()
    } == {
        "own": (4.5, "stock_ages"),
        "dirty": (4.5, "esu_ages"),
        "in file": (5, "given"),
        "in settings": (6, "given"),
        "coho": (3, "species_default"),
        "goose": (4, "assumed"),
    }
    assert one(units, stock="dirty")["ages_distrusted"]


def test_settings_for_an_unknown_stock_are_refused():
    with pytest.raises(ViabilityError, match="Did you mean 'Alder Creek'"):
        assessed(stock("Alder Creek", COUNTS), stocks=[{"stock": "Adler Creek", "generation_years": 5}])
