"""The one writer of the status row, for stocks and for populations."""

from dataclasses import dataclass

import polars as pl

from viability._base.flags import flag_codes
from viability._base.reasons import REASONS
from viability._settings import Settings
from viability.assess.columns import Parts
from viability.assess.evidence.conclusions.cautions import Caution, cautions_of, flags_of, joining_cautions
from viability.assess.evidence.conclusions.concerns import concerns_of
from viability.assess.evidence.conclusions.facts import Facts, each_stock, fact_rows
from viability.assess.evidence.conclusions.trend import Trend
from viability.assess.evidence.models.survey_scales import OwnScales, change_on_own_scales
from viability.assess.evidence.trends.evidence import Evidence
from viability.assess.evidence.trends.forecasts import HEED, Forecast
from viability.assess.series.panel import Panel
from viability.assess.series.populations import Populations
from viability.assess.series.windows import RECENT_COUNTS
from viability.methods.fits import Options
from viability.model.notes import in_words

_WORKING = ("failure", "is_too_wide", "count_type", "is_salmon", "generation_years")
_OWN_SCALES = dict.fromkeys(("change_own_scales", "change_own_scales_low", "change_own_scales_high"), pl.Float64)


@dataclass(frozen=True)
class Past:
    """Each unit's past trend, standing and change, as a frame and as rows, with its cautions."""

    rows: pl.DataFrame
    stocks: list[Facts]
    cautions: list[list[Caution]]


def past_of(
    panel: Panel, estimates: pl.DataFrame, risks: pl.DataFrame, evidence: Evidence, settings: Settings, options: Options
) -> Past:
    rows = fact_rows(panel, estimates, risks, evidence, settings)
    stocks = each_stock(rows)
    return Past(rows, stocks, cautions_of(panel, stocks, settings, options))


def status_rows(part: Populations, past: Past, ahead: Forecast, categories: pl.DataFrame, settings: Settings) -> Parts:
    concerns = concerns_of(part.panel, past.stocks, categories, settings)
    cautions, flags, own_scales = [], [], []
    for facts, found in zip(past.stocks, past.cautions, strict=True):
        if surveys := part.surveys.get(facts["unit_id"]):
            scales = None
            if facts["change"] is not None and facts["last_count"]:
                scales = change_on_own_scales(surveys, facts["last_year"] - facts["change_start_year"])
            own_scales.append(scales or (None,) * len(OwnScales._fields))
            found = [*found, *joining_cautions(surveys, facts, scales)]
        cautions.append(in_words(caution.words for caution in found))
        flags.append(",".join(filter(None, [facts["flags"], flag_codes(flags_of(found))])))
    rows = past.rows.drop(_WORKING).with_columns(
        pl.Series("reason", [_reason(facts, settings) for facts in past.stocks], pl.String),
        pl.Series("is_concern", list(map(bool, concerns))),
        pl.Series("concern_reason", list(map(in_words, concerns)), pl.String),
        pl.Series("caution", cautions, pl.String),
        pl.Series("flags", flags, pl.String),
    )
    rows = _with_outlook(rows, ahead)
    is_population = rows["unit_id"].is_in(list(part.surveys))
    yield "stock_status", rows.filter(~is_population)
    yield "population_status", rows.filter(is_population).hstack(pl.DataFrame(own_scales, _OWN_SCALES, orient="row"))


def _reason(facts: Facts, settings: Settings) -> str | None:
    rules, failure = settings.status, REASONS.get(facts["failure"] or "")
    if facts["status"] == Trend.NO_RECENT_FISH:
        return f"the last {RECENT_COUNTS} counts are zero"
    if facts["is_too_wide"]:
        return f"its interval on mu is wider than {rules.widest_interval}, the most that the settings allow"
    return f"{rules.method} does not apply: {failure}" if failure and facts["method"] else failure


def _with_outlook(statuses: pl.DataFrame, ahead: Forecast) -> pl.DataFrame:
    """The rows with the outlook's columns, and a warning for falling stocks, since the outlook leans to no change."""
    has_fallen = (pl.col("status") == Trend.DECLINING) | (pl.col("change_high") < 0)
    needs_warning = has_fallen & pl.col("outlook_median").is_not_null() & ~pl.col("leans_down")
    warning = pl.lit(f"the outlook leans to no change and understates a fall that goes on, {HEED}")
    note = pl.concat_str(pl.when(needs_warning).then(warning), "outlook_note", separator="; ", ignore_nulls=True)
    rows = statuses.join(ahead.outlook, on="unit_id", how="left", maintain_order="left")
    may_fall = (needs_warning | pl.col("leans_down")).fill_null(False)
    return rows.with_columns(outlook_note=note.replace("", None), may_fall_further=may_fall).drop("leans_down")
