"""The example region: three ESUs from the salmon models, with the gaps and faults of a real file."""

from typing import NamedTuple

import numpy as np
import polars as pl

from viability._base.tidy import AGES
from viability.studies.simulators.count_files import count_rows
from viability.studies.simulators.life_tables import built_in
from viability.studies.simulators.salmon import simulate_salmon

_YEARS = 30
_UNSEEN_YEARS = 8  # so that hatchery fish are already returning in the first year
_SYNCHRONY = 0.6
_COUNTING_VARIANCE = 0.04


class _Stock(NamedTuple):
    name: str
    mpg: str
    start: float
    productivity: float
    hatchery_input: float = 0.0
    has_ages: bool = False
    count_type: str = "total"


_ESUS = {
    ("Simulated North Chinook", "spring-chinook"): (
        _Stock("Alder Creek", "Upper Basin", 4000, 0.55, has_ages=True),
        _Stock("Birch Creek", "Upper Basin", 900, 1.7),
        _Stock("Cedar Creek", "Lower Basin", 300, 0.7, hatchery_input=1.0, has_ages=True),
        _Stock("Dogwood Creek", "Lower Basin", 150, 3.4, hatchery_input=0.1, has_ages=True),
    ),
    ("Simulated South Chinook", "fall-chinook"): (
        _Stock("Elm Creek", "Coast", 2500, 1.0, has_ages=True),
        _Stock("Fir Creek", "Coast", 1200, 0.8, hatchery_input=0.3),
        _Stock("Gorse Creek", "Coast", 400, 1.1, count_type="index"),
        _Stock("Hazel Creek", "Valley", 500, 0.35),
        _Stock("Ivy Creek", "Valley", 300, 1.0),
    ),
    ("Simulated West Steelhead", "steelhead"): (
        _Stock("Juniper Creek", "Canyon", 5000, 1.1, has_ages=True),
        _Stock("Larch Creek", "Canyon", 800, 1.3, hatchery_input=0.5),
        _Stock("Maple Creek", "Plateau", 700, 2.4),
        _Stock("Oak Creek", "Plateau", 1100, 2.2),
    ),
}


def simulate_region(seed: int) -> pl.DataFrame:
    random = np.random.default_rng([seed, 0])
    esus = [_esu_rows(esu, model, stocks, random) for (esu, model), stocks in _ESUS.items()]
    rows = _with_faults(pl.concat(esus, how="diagonal"))
    ages = [age for age in AGES if age in rows.columns]
    return rows.select("esu", "mpg", "stock", "species", "year", "count", "frac_wild", "count_type", *ages)


def _esu_rows(esu: str, model: str, stocks: tuple[_Stock, ...], random: np.random.Generator) -> pl.DataFrame:
    table = built_in(model)
    population = simulate_salmon(
        table,
        len(stocks),
        _UNSEEN_YEARS + _YEARS,
        random,
        start=np.array([stock.start for stock in stocks], float),
        hatchery_input=np.array([stock.hatchery_input for stock in stocks]),
        productivity=np.array([stock.productivity for stock in stocks]),
        synchrony=_SYNCHRONY,
    )
    counts, wild_shares = population.counted(_COUNTING_VARIANCE, random)
    ages = np.where(np.array([stock.has_ages for stock in stocks])[:, None, None], population.age_shares, np.nan)
    seen = (values[:, _UNSEEN_YEARS:] for values in (counts, wild_shares, ages))
    return count_rows(esu, [stock.name for stock in stocks], table.species, *seen).with_columns(
        mpg=pl.Series(np.repeat([stock.mpg for stock in stocks], _YEARS)),
        count_type=pl.Series(np.repeat([stock.count_type for stock in stocks], _YEARS)),
    )


def _during(stock: str, first: int, last: int) -> pl.Expr:
    return (pl.col("stock") == stock) & pl.col("year").is_between(first, last)


def _with_faults(rows: pl.DataFrame) -> pl.DataFrame:
    count = pl.col("count")
    unsurveyed = (
        _during("Birch Creek", 2008, 2009)
        | _during("Gorse Creek", 2011, 2014)
        | _during("Ivy Creek", 1995, 2009)
        | _during("Ivy Creek", 2016, 2024)
    )
    is_lost = _during("Hazel Creek", 2021, 2024)
    rows = rows.filter(~unsurveyed).with_columns(
        count=pl.when(is_lost)
        .then(0)
        .when(_during("Elm Creek", 2001, 2001))
        .then(-count)
        .when(_during("Maple Creek", 1995, 1999))
        .then(count * 100)  # early years in other units
        .otherwise(count),
        frac_wild=pl.when(_during("Fir Creek", 2012, 2012)).then(1.4).when(~is_lost).then("frac_wild"),
    )
    twin = rows.filter(pl.col("stock") == "Oak Creek").with_columns(stock=pl.lit("Pine Creek"))
    return pl.concat([rows, twin])
