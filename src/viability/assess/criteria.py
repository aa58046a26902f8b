"""Each stock's verdict under each rule."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from viability._settings import Settings
from viability._settings.rules import Rule
from viability.assess.estimates import Fitted, flag_text, growth_rate, numbers
from viability.assess.questions import Answers, Question
from viability.assess.risks import horizon_column
from viability.assess.starts import Starts
from viability.methods.codes import Flag
from viability.methods.draws import Draws

_NO_VARIANCE = Flag.PROCESS_VARIANCE_FLOORED | Flag.PROCESS_VARIANCE_ZERO

# Successful named-window fits, with the draws over which each risk is averaged.
Basis = Mapping[str, tuple[Fitted, Draws]]


def _values(rule: Rule, fitted: Fitted, draws: Draws, starts: Starts, settings: Settings) -> pl.DataFrame:
    fits, generation_years = fitted.fits, fitted.cases.series.generation_years
    span = np.minimum(np.maximum(rule.years or 0, (rule.generations or 0) * generation_years), rule.most_years)
    horizon, flags = np.floor(span + 0.5).astype(np.int64), fits.flags
    if rule.quantity == "lambda_median":
        value = growth_rate(fits.mu)
    elif rule.quantity == "p_not_declining":
        value = 1 - fits.p_declining
    elif rule.quantity == "past_decline":
        value = 1 - growth_rate(fits.mu * horizon)
    else:
        question = Question.about(starts.take(fitted.cases.window), rule.quantity, rule.threshold, horizon)
        value, chosen, flags = np.full(len(span), np.nan), question.applies, flags | question.flags
        value[chosen] = Answers(question.take(chosen), draws.take(chosen), fitted.cases.seeds[chosen], settings).mean()
    is_probability = rule.quantity not in ("lambda_median", "past_decline")
    return fitted.keys.select("unit_id", "method", "hatchery_effectiveness").with_columns(
        horizon_column(horizon),
        *numbers(value=value),
        flag_text(flags),
        pl.Series("lacks_variance", is_probability & (flags & _NO_VARIANCE > 0)),
    )


def _verdicts(rule: Rule, rows: pl.DataFrame, effectiveness: float | None) -> pl.DataFrame:
    no_fish = pl.col("status") == "no_recent_fish"
    needs_assumption = (pl.col("generation_source") == "assumed") & (rule.generations is not None)
    uncorrected = pl.col("hatchery_effectiveness").is_null() & (effectiveness is not None)
    obstacles = {
        "the stock has no recent fish": no_fish,
        "the stock is unclassified": pl.col("status") == "unclassified",
        "the stock has no recovery target": pl.col("recovery_target").is_null() & (rule.quantity == "recovery"),
        "numbers of fish do not apply to an index": pl.col("value").is_null(),
        "wild shares are too few to correct for hatchery fish": uncorrected & bool(effectiveness),
        "the process variance came out as zero or was floored": pl.col("lacks_variance"),
        "the generation time is only assumed": needs_assumption
        | pl.col("flags").str.contains("generation_time_assumed"),
    }
    obstacle = pl.coalesce(pl.when(holds).then(pl.lit(words)) for words, holds in obstacles.items())
    is_met = pl.col("value") <= rule.at_most if rule.at_least is None else pl.col("value") >= rule.at_least
    # With no fish a stock fails every rule that is good to meet. Its earlier growth says nothing about the others.
    met = pl.when(obstacle.is_null()).then(is_met).when(no_fish & (not rule.meeting_is_concern)).then(False)
    return rows.select(
        "unit_id",
        "window_name",
        "method",
        "hatchery_effectiveness",
        "horizon_years",
        value=pl.when(obstacle.is_null()).then("value"),
        verdict=pl.when(met).then(pl.lit("met")).when(~met).then(pl.lit("not met")).otherwise(pl.lit("undetermined")),
        is_concern=pl.when(no_fish).then(True).otherwise(met == rule.meeting_is_concern),
        reason=pl.coalesce(
            obstacle, pl.when(uncorrected).then(pl.lit("wild shares are too few to correct the growth rate"))
        ),
        flags=pl.col("flags").fill_null(""),
    )


def criteria_rows(
    units: pl.DataFrame, statuses: pl.DataFrame, basis: Basis, starts: Starts, settings: Settings
) -> Iterator[pl.DataFrame]:
    stocks = statuses.select("unit_id", "status", "method", "window_name").join(
        units.select("unit_id", "generation_source", "recovery_target"), on="unit_id", maintain_order="left"
    )
    headline = []
    for method, (fitted, draws) in basis.items():
        keys = fitted.cases.keys
        used = keys["unit_id"].is_in(stocks.filter(method=method)["unit_id"].implode())
        chosen = np.flatnonzero((used & (keys["window_name"] == settings.headline_window)).to_numpy())
        headline.append((fitted.take(chosen), draws.take(chosen)))

    for rule_set in settings.criteria.definitions:
        for rule in rule_set.rules:
            values = pl.concat(_values(rule, fitted, draws, starts, settings) for fitted, draws in headline)
            has_target = pl.col("recovery_target").is_not_null()
            subjects = stocks.filter(
                {"all": pl.lit(True), "with_target": has_target, "without_target": ~has_target}[rule.stocks]
            )
            for share in rule.hatchery_effectiveness or (None,):
                scenario = pl.col("hatchery_effectiveness")
                best = values.filter(scenario.is_null() | scenario.eq_missing(share)).sort(scenario.is_null())
                rows = subjects.join(
                    best.unique("unit_id", keep="first"), on=["unit_id", "method"], how="left", maintain_order="left"
                )
                is_one_of_several = len(rule.hatchery_effectiveness) > 1
                yield _verdicts(rule, rows, share).with_columns(
                    rule_set=pl.lit(rule_set.name),
                    rule=pl.lit(f"{rule.name}_e{share:g}" if is_one_of_several else rule.name),
                    description=pl.lit(
                        (rule.description or rule.name)
                        + (f", at hatchery effectiveness {share:g}" if is_one_of_several else "")
                    ),
                )
