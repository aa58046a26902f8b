"""Which populations a review has, and each one's series."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import ceil

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._base.rows import Row
from viability._settings import Settings
from viability.assess.review.origin import origin_of
from viability.assess.review.population import Population, Survey, trend_years
from viability.assess.series.breaks import breaks_by_unit
from viability.assess.series.cycles import cycle_years, cyclic_units
from viability.assess.series.harvest import yearly_harvest_rates
from viability.assess.series.joining import Surveys
from viability.assess.series.membership import Overlaps
from viability.assess.series.panel import Panel
from viability.assess.series.populations import Populations
from viability.assess.series.survey_members import populations_in
from viability.methods.blas import single_threaded_blas
from viability.methods.draws import scramble
from viability.methods.series import Bools, Floats, Ints
from viability.model.identity import Basis, Names, generation_size, is_pink


@dataclass(frozen=True)
class Roster:
    populations: list[Population]
    left_out: list[tuple[Names, str]]
    """Series whose fish another already counts, each with the reason."""


@dataclass(frozen=True)
class _Yearly:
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
    surveys: tuple[Survey, ...] = ()


@single_threaded_blas()
def populations_of(part: Populations, settings: Settings, red_years: Mapping[int, int] | None = None) -> Roster:
    """The populations of some whole ESUs. ``red_years`` has the year of each unit whose rapid status is Red."""
    panel = part.panel
    left_out, units = _left_out(part, settings), panel.units.to_dicts()
    for (population_id, name), rows in _with_uncounted_surveys(part, settings).items():
        kept = None if population_id in part.surveys else max(rows, key=lambda row: units[row]["n_counts"])
        if kept is not None:
            units[kept] |= {"population_id": population_id, "population": name}
        left_out |= {
            row: f"it is a survey of {name} with no counts to use"
            for row in rows
            if row != kept and not units[row]["n_counts"]
        }
    series, breaks = panel.series, breaks_by_unit(panel)
    cyclic = cyclic_units(panel, settings)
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
    )
    found = []
    for row, unit in enumerate(units):
        unit_id = unit["unit_id"]
        if row in left_out or unit_id in part.members:
            continue
        yearly = _Yearly(*(values[series.offsets[row] : series.offsets[row + 1]] for values in flat))  # type: ignore[arg-type]
        choices = list(_on_each_scale(yearly, part.surveys[unit_id])) if unit_id in part.surveys else [yearly]
        of_unit = tuple((flag, at["year"], at.get("last_year") or at["year"]) for flag, at in breaks.get(unit_id, ()))
        for names, line in _lines(unit, choices[0]):
            first, *others = (_population(unit, names, each, line, of_unit, settings) for each in choices)
            cycle = first.cycle_years or (generation_size(unit["generation_years"]) if unit_id in cyclic else 0)
            found.append(
                replace(
                    first,
                    alternatives=tuple(each for each in others if np.array_equal(each.years, first.years)),
                    cycle_years=cycle,
                    red_year=(red_years or {}).get(unit_id),
                )
            )
    listed = [(_names(units[row]), why) for row, why in left_out.items() if units[row]["unit_id"] not in part.members]
    return Roster(found, listed)


def with_staleness(populations: list[Population], settings: Settings) -> list[Population]:
    """Marks those behind the review's year, or else behind most populations. A pink line is allowed a year more."""
    last_years = [each.last_year for each in populations if each.last_year]
    usual = settings.review.year or float(np.median(last_years or [0]))
    return [
        replace(each, is_stale=True)
        if each.last_year and usual - each.last_year > settings.windows.stale_years + each.step - 1
        else each
        for each in populations
    ]


def _index_years(panel: Panel) -> Bools:
    """Marks the counts that are an index: all of an index unit's, unless its file gives each year's type."""
    series, stated = panel.series, panel.yearly(pl.col("count_type") == "index")
    is_mixed = (series.total(stated == 1) > 0) & (series.total(stated == 0) > 0)
    of_unit = panel.units["count_type"].eq_missing("index").to_numpy()
    return np.where(is_mixed[series.owner] & (stated >= 0), stated == 1, of_unit[series.owner])


def _left_out(part: Populations, settings: Settings) -> dict[int, str]:
    """Why each series whose fish another counts is left out, by its row of the panel."""
    panel = part.panel
    overlaps = Overlaps(panel, settings)
    found: dict[int, str] = {}
    for (rows,) in (
        panel.units.with_row_index().group_by("esu", maintain_order=True).agg("index").select("index").rows()
    ):
        # A population stands for its surveys, even where one of them has more counts.
        own = np.array([row for row in rows if panel.unit_ids[row] not in part.members], np.int64)
        found |= overlaps.for_review(own, _counts_of(panel, own), settings.multistock.minimum_counts)
    return dict(sorted(found.items()))


def _with_uncounted_surveys(part: Populations, settings: Settings) -> dict[tuple[int, str], list[int]]:
    """Each population's rows of the panel, so that it keeps its name and its goal when a survey is left out."""
    units = part.panel.units
    if units["n_counts"].min():
        return {}
    return populations_in(units.with_columns(n_counts=(pl.col("level") == "stock").cast(pl.Int32)), settings)


def _counts_of(panel: Panel, rows: Ints) -> Floats:
    return panel.table(panel.series.counts, rows, np.unique(panel.counted_years(rows)))


def _names(unit: Row) -> Names:
    population_id, name = unit.get("population_id") or unit["unit_id"], unit.get("population") or unit["stock"]
    return Names(population_id, unit["esu"], unit["mpg"], name, unit["run_timing"], unit["species"])


def _on_each_scale(joined: _Yearly, surveys: Surveys) -> Iterator[_Yearly]:
    """The series with each survey in turn as the reference, the usual one first. Its gaps take the others' counts."""
    factors, units = surveys.fit[0], surveys.panel.units
    counts, errors = (
        surveys.panel.table(yearly, surveys.rows, joined.years)
        for yearly in (surveys.panel.series.counts, np.log1p(surveys.panel.count_cvs**2))
    )
    is_wild_only = surveys.panel.is_wild_only[surveys.rows]
    order, every = list(factors), np.arange(len(joined.years))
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
            is_rescaled=source > 0,
            surveys=tuple(
                Survey(int(surveys.panel.unit_ids[i]), units["survey_method"][i] or units["stock"][i], counts[i], scale)
                for i, scale in zip(ranked.tolist(), scales.tolist(), strict=True)
            ),
        )


def _lines(unit: Row, yearly: _Yearly) -> Iterator[tuple[Names, int | None]]:
    """The unit's populations, each with its line: 0 for even years and 1 for odd if it is pink salmon, else None."""
    names, lines = _names(unit), np.unique(yearly.years[yearly.counts > 0] % 2).tolist()
    if not (lines and is_pink(unit["is_salmon"], unit["generation_years"])):
        yield names, None
    elif len(lines) == 1:
        yield names, lines[0]
    else:
        for line, word in enumerate(("even", "odd")):
            line_id = int(scramble(np.array([names.population_id]), line)[0]) >> 11
            yield replace(names, population_id=line_id, population=f"{names.population}, {word} years"), line


def _population(
    unit: Row,
    names: Names,
    yearly: _Yearly,
    line: int | None,
    breaks: tuple[tuple[Flag, int, int], ...],
    settings: Settings,
) -> Population:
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
    years = np.arange(yearly.years[own][0], (settings.review.year or used[-1]) + 1, step)

    def carried_on(values: Floats) -> Floats:
        return np.concatenate([values, np.full(len(years), np.nan)])[: len(years)]

    counts = carried_on(yearly.counts[own] * origin.factors)
    return replace(
        blank,
        basis=origin.basis,
        unlike_years=tuple(yearly.years[own][(yearly.counts[own] >= 0) & np.isnan(origin.factors)].tolist()),
        years=years,
        counted=counts,
        errors=carried_on(yearly.errors[own]),
        wild_shares=carried_on(origin.shares),
        harvest_rates=carried_on(yearly.harvest_rates[own]),
        is_rescaled=carried_on(yearly.is_rescaled[own] * 1.0) == 1,
        is_share_filled=carried_on(origin.is_filled * 1.0) == 1,
        wild_share=origin.recent_share,
        cycle_years=cycle_years(counts, unit["is_salmon"], generation) if line is None else 0,
        breaks=breaks,
        surveys=tuple(replace(each, counts=carried_on(each.counts[own])) for each in yearly.surveys),
        is_provisional=bool(yearly.is_provisional[own][-1]),
    )
