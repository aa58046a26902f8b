"""A population's one series, from its stock's counts or those of its surveys."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from math import ceil

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._base.rows import Row
from viability._settings import Settings
from viability.assess.review.origin import origin_of, without_lone_zeros
from viability.assess.review.population import NewerCounts, Population, Survey
from viability.assess.series.broods import sampled_ages
from viability.assess.series.cycles import cycle_years
from viability.assess.series.harvest import yearly_harvest_rates
from viability.assess.series.joining import Surveys
from viability.assess.series.panel import Panel
from viability.methods.series import Bools, Floats, Ints
from viability.model.answers import trend_years
from viability.model.identity import Basis, Names


@dataclass(frozen=True)
class Yearly:
    """One unit's values, from its first count to its last."""

    years: Ints
    counts: Floats
    errors: Floats
    shares: Floats
    is_wild_only: Bools
    is_index: Bools
    harvest_rates: Floats
    is_provisional: Bools
    is_rescaled: Bools
    ages: Floats
    surveys: tuple[Survey, ...] = ()
    unjoined: tuple[NewerCounts, ...] = ()
    """The counts of surveys that cannot be joined to these."""
    survey_changes: tuple[int, ...] = ()


def yearly_values(panel: Panel) -> list[Yearly]:
    """One for each of the panel's units."""
    series = panel.series
    flat = (
        panel.years,
        series.counts,
        np.log1p(panel.count_cvs**2),
        panel.yearly(pl.col("frac_wild")),
        panel.yearly(pl.col("is_wild_only")) == 1,
        _index_years(panel),
        yearly_harvest_rates(panel),
        panel.yearly(pl.col("is_provisional")) == 1,
        np.zeros(len(panel.years), bool),
        sampled_ages(panel),
    )
    return [Yearly(*own) for own in zip(*map(series.split, flat), strict=True)]  # type: ignore[arg-type]


def _index_years(panel: Panel) -> Bools:
    """Marks the counts that are an index: all of an index unit's, unless its file gives each year's type."""
    series, stated = panel.series, panel.yearly(pl.col("count_type") == "index")
    is_mixed = (series.total(stated == 1) > 0) & (series.total(stated == 0) > 0)
    of_unit = panel.units["count_type"].eq_missing("index").to_numpy()
    return np.where(is_mixed[series.owner] & (stated >= 0), stated == 1, of_unit[series.owner])


def on_each_scale(joined: Yearly, surveys: Surveys) -> Iterator[Yearly]:
    """The series with each survey in turn as the reference, the usual one first. Its gaps take the others' counts."""
    factors = surveys.fit[0]
    counts, errors = (
        surveys.panel.table(yearly, surveys.rows, joined.years)
        for yearly in (surveys.panel.series.counts, np.log1p(surveys.panel.count_cvs**2))
    )
    is_wild_only = surveys.panel.is_wild_only[surveys.rows]
    order, every = list(factors), np.arange(len(joined.years))
    joined = replace(joined, unjoined=tuple(_unjoined(surveys)), survey_changes=_changes_of(surveys))
    earlier = [stretch[0] for stretch in surveys.joined[:-1]]
    latest = [i for stretch in surveys.joined[-1:] for i in stretch] or order[:1]
    for reference in (i for i in latest if surveys.is_index[i] == surveys.is_index[latest[0]]):
        ranked = np.array([reference, *(i for i in order if i != reference)])
        scales = np.array([factors[i] / factors[reference] for i in ranked])
        source = (counts[ranked] >= 0).argmax(axis=0)
        yield replace(
            joined,
            counts=counts[ranked[source], every] / scales[source],
            errors=errors[ranked[source], every],
            is_wild_only=np.where(np.isin(ranked[source], latest), is_wild_only[reference], joined.is_wild_only),
            # A survey that overlaps no later one keeps its own numbers.
            is_rescaled=(source > 0) & ~(np.isin(ranked[source], earlier) & (scales[source] == 1)),
            surveys=tuple(
                Survey(int(surveys.panel.unit_ids[i]), _name_of(surveys, i), counts[i], scale)
                for i, scale in zip(ranked.tolist(), scales.tolist(), strict=True)
            ),
        )


def _name_of(surveys: Surveys, place: int) -> str:
    return str(surveys.panel.units["survey_method"][place] or surveys.panel.units["stock"][place])


def _unjoined(surveys: Surveys) -> Iterator[NewerCounts]:
    for place, counts in enumerate(surveys.counts):
        if place not in surveys.fit[0]:
            yield NewerCounts(_name_of(surveys, place), surveys.years, counts)


def _changes_of(surveys: Surveys) -> tuple[int, ...]:
    return tuple(int(surveys.years[(surveys.counts[each] > 0).any(axis=0)][0]) for each in surveys.joined[1:])


def _after(others: Iterable[NewerCounts], last_year: int, step: int) -> Iterator[NewerCounts]:
    for each in others:
        if (is_newer := (each.counts >= 0) & (each.years > last_year) & ((each.years - last_year) % step == 0)).any():
            yield NewerCounts(each.survey, each.years[is_newer], each.counts[is_newer])


def population_of(
    unit: Row,
    names: Names,
    yearly: Yearly,
    line: int | None,
    breaks: tuple[tuple[Flag, int, int], ...],
    excluded: Iterable[int],
    settings: Settings,
) -> Population:
    """``line`` is 0 or 1 for pink salmon. ``excluded`` are the years of the counts that decisions leave out."""
    is_index, step, generation = unit["count_type"] == "index", 1 if line is None else 2, unit["generation_years"]
    blank = Population(
        names,
        unit["is_salmon"],
        generation,
        Basis.INDEX if is_index else Basis.TOTAL,
        unit["unit_id"],
        step=step,
        goal=unit["recovery_target"],
        other_names=(unit["stock"], unit["stock_name"]),
        baseline=unit["baseline"],
        stated_zero=settings.estimators.replace_zeros,
        excluded_years=tuple(sorted(year for year in excluded if line in (None, year % 2))),
    )
    counted = np.flatnonzero((yearly.counts >= 0) & (line is None or yearly.years % 2 == line))
    if not len(counted):
        return blank
    own = slice(counted[0], counted[-1] + 1, step)

    spans = trend_years(generation, settings.review.trend_years), generation, settings.review.abundance_years
    origin = origin_of(
        yearly.counts[own],
        yearly.shares[own],
        yearly.is_wild_only[own],
        yearly.is_index[own],
        *(ceil(n / step) for n in spans),
    )
    used = yearly.years[own][yearly.counts[own] * origin.factors >= 0]
    if not len(used):
        return blank
    # Leaving out its last counts must not bring earlier ones into its last five years.
    review_year = settings.review.year or max([int(used[-1]), *blank.excluded_years])
    years = np.arange(yearly.years[own][0], review_year + 1, step)
    unlike = NewerCounts("", yearly.years[own], np.where(np.isnan(origin.factors), yearly.counts[own], np.nan))
    is_blanked = (yearly.shares[own] == 0) & np.isnan(without_lone_zeros(yearly.shares[own]))
    changes = tuple(year for flag, year, _ in breaks if flag == Flag.METHOD_CHANGE)

    def carried_on(values: Floats) -> Floats:
        return np.concatenate([values, np.full(len(years), np.nan)])[: len(years)]

    counts, shares = carried_on(yearly.counts[own] * origin.factors), yearly.shares[own]
    has_share = yearly.is_wild_only[own] & (shares > 0)
    spawners = np.where(np.isnan(origin.factors), np.nan, yearly.counts[own] / np.where(has_share, shares, 1))
    return replace(
        blank,
        basis=origin.basis,
        unlike_years=tuple(unlike.years[(unlike.counts >= 0) & (unlike.years < used[-1])].tolist()),
        newer_counts=tuple(_after([unlike, *yearly.unjoined], used[-1], step)),
        zero_share_years=tuple(yearly.years[own][is_blanked & ~yearly.is_wild_only[own]].tolist()),
        survey_changes=yearly.survey_changes if yearly.surveys else changes,
        review_year=review_year,
        years=years,
        counted=counts,
        errors=carried_on(yearly.errors[own]),
        wild_shares=carried_on(origin.shares),
        harvest_rates=carried_on(yearly.harvest_rates[own]),
        is_rescaled=carried_on(yearly.is_rescaled[own] * 1.0) == 1,
        is_share_filled=carried_on(origin.is_filled * 1.0) == 1,
        spawners=carried_on(spawners),
        lacks_hatchery=carried_on((yearly.is_wild_only[own] & ~has_share) * 1.0) == 1,
        ages=np.column_stack([carried_on(of_age) for of_age in yearly.ages[own].T]),
        wild_share=origin.recent_share,
        cycle_years=cycle_years(counts, unit["is_salmon"], generation) if line is None else 0,
        breaks=breaks,
        surveys=tuple(replace(each, counts=carried_on(each.counts[own])) for each in yearly.surveys),
        is_provisional=bool(yearly.is_provisional[own][-1]),
    )
