import numpy as np
from pytest import approx
from scipy import stats

from tests.support import slow
from tests.support.counts import noisy_walk, one, region, stock, tidy
from viability import Settings
from viability.assess.series.stock_panel import stock_panel
from viability.methods.fits import Options
from viability.studies.backtest.regimes import regime_table


def regimes(series):
    frame = region(*(stock(f"S{i}", counts, 1970) for i, counts in enumerate(series)))
    return regime_table(stock_panel(tidy(frame), Settings()), Options())


def test_a_planted_upturn_is_above_zero_and_matches_a_plain_calculation():
    series = [noisy_walk(seed, 40, np.where(np.arange(40) < 20, -0.15, 0.15), 0.3, 0.05) for seed in range(8)]
    table, t = regimes(series), []
    for counts in series:
        (before, first, _), (after, second, _) = slow.dennis_holmes(counts[5:20]), slow.dennis_holmes(counts[20:35])
        t.append((after - before) / np.sqrt((first + second) / 11))
    row = one(table, year=1990)
    assert table["year"].to_list() == list(range(1985, 1996))
    assert (row["mean_t"], row["chance_high"]) == approx((np.mean(t), stats.sem(t) * stats.t.ppf(0.975, 7)))
    assert row["mean_t"] > row["chance_high"] == -row["chance_low"]


def test_short_or_few_series_give_no_rows():
    for n_stocks, years in ((6, 12), (6, 29), (4, 40)):
        assert regimes([noisy_walk(seed, years) for seed in range(n_stocks)]).is_empty()
