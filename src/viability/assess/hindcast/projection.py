"""What the projection would have said in an earlier year, beside the wild spawners that followed."""

import numpy as np
import polars as pl

from viability._settings import Settings
from viability.assess.evidence.models.recruitment.stocks import Stock, stocks_in
from viability.assess.series.broods import BroodTable, wild_shares_of
from viability.assess.series.panel import Panel
from viability.methods.blas import single_threaded_blas
from viability.methods.recruitment.projection import Change
from viability.methods.zeros import stand_in

_MOSTLY_WILD = 0.8
_FEWEST_FISH = 0.5


def _least(stock: Stock) -> float:
    """Any smaller forecast or outcome is scored as this."""
    return stand_in(stock.broods.parents, is_index=True) if stock.facts["count_type"] == "index" else _FEWEST_FISH


def projection_cases(then: Panel, whole: Panel, settings: Settings, origin: int, horizon: int) -> pl.DataFrame:
    """The projection has no hatchery input, so only stocks that went on with little can test it."""
    rows, years, cases = {unit: row for row, unit in enumerate(whole.unit_ids)}, origin + np.arange(1, horizon + 1), []
    chosen = np.array([rows[unit] for unit in then.unit_ids], np.int64)
    counts, shares = (whole.table(each, chosen, years) for each in (whole.series.counts, wild_shares_of(whole)[0]))
    with single_threaded_blas():
        for stock in stocks_in(BroodTable.of(then, settings), settings, "full", settings.recruitment.effectiveness[0]):
            if not stock.can_project or not shares[stock.row].mean() >= _MOSTLY_WILD:
                continue
            now = stock.present.wild.mean()
            later = (counts * shares)[stock.row, -len(stock.present.wild) :].mean()
            if now > 0 and later >= 0:
                means = stock.projection(horizon).outcomes(Change()).generation_means[-1]
                low, median, high = np.quantile(means, [0.05, 0.5, 0.95])
                least = _least(stock)
                miss, no_change_miss = np.abs(np.log(np.maximum([median, now], least) / max(later, least)))
                case = {"unit_id": stock.facts["unit_id"], "subset": "stocks", "horizon_years": horizon}
                held = {"expected": 0.9, "occurred": bool(low <= later <= high), "is_below_range": bool(later < low)}
                halved = {"threshold": 0.5, "expected": (means < now / 2).mean(), "occurred": bool(later < now / 2)}
                cases.append(
                    case | held | {"claim": "projection_range", "miss": miss, "no_change_miss": no_change_miss}
                )
                cases.append(case | halved | {"claim": "projection_halving"})
    return pl.DataFrame(cases)
