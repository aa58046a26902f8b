"""Which populations a review has, and each one's series."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from viability._base.rows import Row
from viability._settings import Settings
from viability.assess.review.population import Population
from viability.assess.review.series import Yearly, on_each_scale, population_of, yearly_values
from viability.assess.series.breaks import breaks_by_unit
from viability.assess.series.cycles import cyclic_units
from viability.assess.series.generation import own_generation_years
from viability.assess.series.membership import Overlaps
from viability.assess.series.panel import Panel
from viability.assess.series.populations import Populations
from viability.assess.series.survey_members import populations_in
from viability.methods.blas import single_threaded_blas
from viability.methods.draws import scramble
from viability.methods.series import Floats, Ints
from viability.model.identity import Names, generation_size, is_pink


@dataclass(frozen=True)
class Roster:
    populations: list[Population]
    left_out: list[tuple[Names, str]]
    """Series whose fish another already counts, each with the reason."""


@single_threaded_blas()
def populations_of(part: Populations, settings: Settings, red_years: Mapping[int, int] | None = None) -> Roster:
    """The populations of some whole ESUs. ``red_years`` has the year of each unit whose rapid status is Red."""
    panel = part.panel
    surveys = {unit_id: set(each.panel.unit_ids.tolist()) for unit_id, each in part.surveys.items()}
    kept_units = set(panel.counts.drop_nulls("kept_by")["unit_id"]) if "kept_by" in panel.counts else set()
    kept_units |= {unit_id for unit_id, own in surveys.items() if own & kept_units}
    left_out, units = _left_out(part, kept_units, settings), panel.units.to_dicts()
    for (population_id, name), rows in _with_uncounted_surveys(part, settings).items():
        kept = None if population_id in part.surveys else max(rows, key=lambda row: units[row]["n_counts"])
        if kept is not None:
            units[kept] |= {"population_id": population_id, "population": name}
        surveys[population_id if kept is None else units[kept]["unit_id"]] = {units[row]["unit_id"] for row in rows}
        left_out |= {
            row: f"it is a survey of {name} with no counts to use"
            for row in rows
            if row != kept and not units[row]["n_counts"]
        }
    breaks, cyclic, excluded = breaks_by_unit(panel), cyclic_units(panel, settings), _excluded_years(panel)
    found, kept_columns = [], _kept_columns(panel)
    for row, (unit, yearly) in enumerate(zip(units, yearly_values(panel), strict=True)):
        unit_id = unit["unit_id"]
        if row in left_out or unit_id in part.members:
            continue
        unit["generation_years"] = own_generation_years(unit)
        choices = list(on_each_scale(yearly, part.surveys[unit_id])) if unit_id in part.surveys else [yearly]
        of_unit = tuple((flag, at["year"], at.get("last_year") or at["year"]) for flag, at in breaks.get(unit_id, ()))
        cut = {year for each in surveys.get(unit_id, [unit_id]) for year in excluded.get(each, ())}
        for names, line in _lines(unit, choices[0]):
            first, *others = (population_of(unit, names, each, line, of_unit, cut, settings) for each in choices)
            cycle = first.cycle_years or (generation_size(unit["generation_years"]) if unit_id in cyclic else 0)
            found.append(
                replace(
                    first,
                    alternatives=tuple(
                        replace(each, kept=kept_columns.get(unit_id, {}))
                        for each in others
                        if np.array_equal(each.years, first.years)
                    ),
                    cycle_years=cycle,
                    kept=kept_columns.get(unit_id, {}),
                    is_kept=unit_id in kept_units,
                    red_year=(red_years or {}).get(unit_id),
                )
            )
    listed = [(_names(units[row]), why) for row, why in left_out.items() if units[row]["unit_id"] not in part.members]
    return Roster(found, listed)


def _kept_columns(panel: Panel) -> dict[int, dict[int, str]]:
    rows = panel.counts.drop_nulls("kept").group_by("unit_id").agg("year", "kept").rows()
    return {unit_id: dict(zip(years, texts, strict=True)) for unit_id, years, texts in rows}


def _excluded_years(panel: Panel) -> dict[int, list[int]]:
    if "is_excluded" not in panel.counts:
        return {}
    return dict(panel.counts.filter("is_excluded").group_by("unit_id").agg("year").rows())


def _left_out(part: Populations, kept: set[int], settings: Settings) -> dict[int, str]:
    """Why each series whose fish another counts is left out, by its row of the panel."""
    panel = part.panel
    overlaps, passed_over = Overlaps(panel, settings), {*part.members, *kept}
    found: dict[int, str] = {}
    for (rows,) in (
        panel.units.with_row_index().group_by("esu", maintain_order=True).agg("index").select("index").rows()
    ):
        # A population stands for its surveys, even where one of them has more counts.
        own = np.array([row for row in rows if panel.unit_ids[row] not in passed_over], np.int64)
        if len(own):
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


def _lines(unit: Row, yearly: Yearly) -> Iterator[tuple[Names, int | None]]:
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
