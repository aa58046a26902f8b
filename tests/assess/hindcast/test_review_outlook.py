import numpy as np
import polars as pl
import pytest

from tests.support.counts import noisy_walk, region, stock, tidy
from viability import Settings
from viability.assess import assess, resolve_settings
from viability.assess.hindcast.cases import Hindcast
from viability.assess.hindcast.outcomes import Outcomes
from viability.assess.series.stock_panel import stock_panel

SETTINGS = resolve_settings(Settings())


def cases_of(counts, origin=2000):
    panel = stock_panel(counts, SETTINGS)
    hindcast = Hindcast(counts, panel, SETTINGS, is_full=False, outcomes=Outcomes.of(panel, SETTINGS))
    return hindcast.cases(origin, ("outlook",)).filter(claim="outlook_range", subset="populations")


def test_the_outlook_scored_is_that_of_a_review_without_later_counts_and_is_judged_on_its_wild_fish():
    frame = region(*(stock(str(seed), noisy_walk(seed, 30), 1981) for seed in range(12)))
    counts = tidy(frame).with_columns(frac_wild=pl.when(pl.col("year") > 2000).then(0.3).otherwise(0.8))
    parts = assess(counts.filter(pl.col("year") <= 2000), Settings(review={"prior": "learned"}), only=["review"])
    said = pl.concat(part["review_populations"] for part in parts if "review_populations" in part)
    wild = counts.filter(pl.col("year").is_between(2007, 2010)).group_by("stock_id").agg(later=0.3 * pl.mean("count"))
    rows = cases_of(counts).join(said, left_on="unit_id", right_on="population_id")
    rows = rows.join(wild, left_on="unit_id", right_on="stock_id")
    assert rows.height == 12
    assert rows["miss"].to_numpy() == pytest.approx(np.abs(np.log(rows["outlook_median"] / rows["later"])))
    assert rows["is_below_range"].to_list() == (rows["later"] < rows["outlook_low"]).to_list()
    assert rows["occurred"].to_list() == rows["later"].is_between(rows["outlook_low"], rows["outlook_high"]).to_list()
    assert 0 < rows["occurred"].sum() < 12


def test_a_population_not_counted_at_the_origin_or_the_horizon_is_no_case():
    gaps = {"whole": [], "not then": [19], "not at the end": [29], "seldom": list(range(20, 27))}
    stocks = [
        stock(name, np.where(np.isin(np.arange(30), gap), np.nan, noisy_walk(seed, 30)), 1981)
        for seed, (name, gap) in enumerate(gaps.items(), 2)
    ]
    counts = tidy(region(*stocks))
    assert cases_of(counts)["unit_id"].to_list() == counts.filter(stock="whole")["stock_id"].unique().to_list()
