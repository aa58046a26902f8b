"""Why a stock is a concern, whatever its trend."""

import numpy as np
import polars as pl

from viability._settings import Settings
from viability.assess.concerns import Concern, Fall, Standing, concerns_in
from viability.assess.evidence.conclusions.facts import Facts
from viability.assess.evidence.conclusions.trend import Trend
from viability.assess.evidence.models.rapid_status.latest import red_years
from viability.assess.series.panel import Panel
from viability.assess.series.windows import RECENT_COUNTS
from viability.methods.series import Floats
from viability.model.concerns import ends_in_zero, likely_threatened, red_status


def concerns_of(panel: Panel, stocks: list[Facts], categories: pl.DataFrame, settings: Settings) -> list[list[Concern]]:
    red, found = red_years(panel, settings), []
    unsafe = categories.filter(pl.col("probability") < 0.5, criterion="A2", category="LC")
    threatened = {unit_id: likely_threatened(1 - chance) for unit_id, chance in unsafe["unit_id", "probability"].rows()}
    for counts, facts in zip(panel.series.split(panel.series.counts), stocks, strict=True):
        concerns = concerns_in(counts, _standing(counts[counts >= 0], facts), settings.status)
        if year := red.get(facts["unit_id"]):
            concerns.append(red_status(year))
        if not concerns and facts["status"] == Trend.NO_RECENT_FISH:
            concerns.append(ends_in_zero(is_of_window=True))
        # Salmon runs often swing by 30%, and have limits in fish instead. For other animals this is the usual test.
        if not concerns and not facts["is_salmon"] and facts["unit_id"] in threatened:
            concerns.append(threatened[facts["unit_id"]])
        found.append(concerns)
    return found


def _standing(counts: Floats, facts: Facts) -> Standing:
    n_latest = min(RECENT_COUNTS, len(counts) // 2)
    earlier = counts[:-n_latest].mean() if n_latest else 0
    changes = ((facts["change"], facts["change_high"], False), (facts["wild_change"], facts["wild_change_high"], True))
    return Standing(
        is_index=facts["count_type"] == "index",
        is_salmon=facts["is_salmon"],
        level=counts[-RECENT_COUNTS:].mean() if len(counts) else np.nan,
        share_of_earlier=counts[-n_latest:].mean() / earlier if earlier else None,
        size=facts["recent_abundance"],
        wild_size=facts["recent_wild_abundance"],
        share_of_baseline=facts["share_of_baseline"],
        wild_share_of_baseline=facts["wild_share_of_baseline"],
        share_of_target=facts["share_of_target"],
        falls=tuple(
            Fall(change, facts["change_start_year"], is_of_wild)
            for change, high, is_of_wild in changes
            if change is not None and high < 0
        ),
    )
