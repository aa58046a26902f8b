"""Each stock's metrics, status and probabilities, year by year."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, replace

import numpy as np
import polars as pl

from viability._base.text import percent
from viability._settings import Settings
from viability._settings.wsp import WspUnit
from viability.assess.columns import numbers
from viability.assess.evidence.models.rapid_status.benchmarks import benchmarks_of, log_sd
from viability.assess.evidence.models.rapid_status.paths import path_in_words
from viability.assess.evidence.models.rapid_status.spawners import Spawners, spawners_of
from viability.assess.series.panel import Panel
from viability.methods import rapid_status as method
from viability.methods.series import Floats

_SHORTEST_WINDOW = 3


def rapid_status_rows(panel: Panel, entries: Mapping[int, WspUnit], settings: Settings, last_year: int) -> pl.DataFrame:
    frames = []
    for unit in panel.units.iter_slices(1):
        stock, entry = panel.part(unit), entries[unit["unit_id"][0]]
        frames.append(
            _rows(stock, _completed(entry, stock), spawners_of(stock, entry, settings.wsp, last_year), settings)
        )
    return pl.concat(frames)


def latest_red_year(stock: Panel, entry: WspUnit, settings: Settings) -> int | None:
    """The stock's last year with spawners, if its status is Red then."""
    spawners = spawners_of(stock, entry, settings.wsp, int(stock.counts["year"].to_numpy().max()))
    counted = np.flatnonzero((spawners.for_abundance >= 0) | (spawners.for_trend >= 0))
    if not len(counted):
        return None
    benchmarks = benchmarks_of(stock, entry, settings, np.random.default_rng(settings.seed)).values
    node = method.nodes(_metrics(_completed(entry, stock), spawners, benchmarks))[counted[-1]]
    return int(spawners.years[counted[-1]]) if method.LEAVES[int(node)][0] == "Red" else None


def _completed(entry: WspUnit, stock: Panel) -> WspUnit:
    if entry.absolute_abundance is not None:
        return entry
    return entry.model_copy(update={"absolute_abundance": stock.units["count_type"][0] != "index"})


def _window(entry: WspUnit, spawners: Spawners) -> int:
    return spawners.runs_in(spawners.generation_years * entry.trend_generations + entry.trend_extra_years)


def _metrics(entry: WspUnit, spawners: Spawners, benchmarks: Floats, errors: Floats | None = None) -> method.Metrics:
    """The four metrics of Pestal et al. (2023), for the counts as they are or times each row of ``errors``."""
    factors = 1 if errors is None else errors
    abundance, trend = spawners.for_abundance * factors, spawners.for_trend * factors
    generation, window = spawners.runs_in(spawners.generation_years), _window(entry, spawners)
    average = relative = method.generational_average(abundance, generation)
    smoothed = method.generational_average(trend, generation)
    long_term = change = missing = np.full(abundance.shape, np.nan)
    if entry.dominant_year:
        runs, dominant = spawners.years // spawners.step, entry.dominant_year // spawners.step
        relative = method.dominant_count(abundance, runs, dominant, generation)
    if entry.long_term_trend:
        levels = smoothed if entry.smooth_long_term else trend
        long_term = method.long_term_trend(levels, generation, entry.long_term_minimum)
    if entry.percent_change and window >= _SHORTEST_WINDOW:
        # DFO's priors depend on the size of the numbers, which means nothing for an index.
        log_change = (
            method.posterior_change if errors is None and not spawners.is_own_index else method.least_squares_change
        )
        change = 100 * np.expm1(log_change(smoothed if entry.smooth_percent_change else trend, window))
    lower, upper = benchmarks[..., None]
    return method.Metrics(
        absolute=average if entry.absolute_abundance else missing,
        relative=np.where(np.isnan(lower), np.nan, relative),
        lower=np.broadcast_to(lower, missing.shape),
        upper=np.broadcast_to(upper, missing.shape),
        long_term=long_term,
        change=change,
    )


def _chances(
    entry: WspUnit, spawners: Spawners, metrics: method.Metrics, benchmarks: Floats, errors: Floats
) -> tuple[dict[str, Floats], Floats]:
    """Each colour's chance among the draws that have one, and the share of draws that have none."""
    drawn = _metrics(entry, spawners, benchmarks, errors)
    # Least squares gives the draws' spread, about the posterior median.
    plain = _metrics(entry, spawners, np.full(2, np.nan), np.ones(len(spawners.years)))
    change = (100 + drawn.change) * (100 + metrics.change) / (100 + plain.change) - 100
    nodes, is_deficient = method.nodes(replace(drawn, change=change)), method.nodes(metrics) < 0
    without = np.where(is_deficient, np.nan, method.share_of("DD", nodes))
    coloured = np.where(without < 1, 1 - without, np.nan)
    return {f"p_{each.lower()}": method.share_of(each, nodes) / coloured for each in ("Red", "Amber", "Green")}, without


def _draws_note(without_colour: float) -> str:
    words = "The chances leave out the {} of draws that end as data deficient."
    return words.format(percent(without_colour)) if without_colour > 0 else ""


def _notes(entry: WspUnit, spawners: Spawners) -> list[str]:
    if not (entry.absolute_abundance or entry.relative_abundance or entry.long_term_trend or entry.percent_change):
        return ["The specifications switch every metric off."]
    is_short = entry.percent_change and _window(entry, spawners) < _SHORTEST_WINDOW
    return spawners.notes + ([f"The percent change needs a window of {_SHORTEST_WINDOW} counts."] if is_short else [])


def _rows(stock: Panel, entry: WspUnit, spawners: Spawners, settings: Settings) -> pl.DataFrame:
    unit_id, n_years = int(stock.unit_ids[0]), len(spawners.years)
    for_benchmarks, for_counts = np.random.default_rng([settings.seed, unit_id % 2**64]).spawn(2)
    benchmarks = benchmarks_of(stock, entry, settings, for_benchmarks)
    metrics = _metrics(entry, spawners, benchmarks.values)
    # Drawn year by year, so that a new count leaves earlier years' draws as they were.
    errors = np.exp(for_counts.standard_normal((n_years, settings.wsp.draws)).T * log_sd(spawners.cv))
    nodes = method.nodes(metrics).tolist()
    chances, without_colour = _chances(entry, spawners, metrics, benchmarks.draws, errors)
    notes = [*_notes(entry, spawners), benchmarks.note]
    words: dict[str, Sequence[str | None]] = {
        "node": [str(node) if node > 0 else f"{-node}.NA" for node in nodes],
        "status": [method.LEAVES[node][0] for node in nodes],
        "confidence": [method.LEAVES[node][1] for node in nodes],
        "path": [
            path_in_words(*year, is_cyclic=entry.is_cyclic)  # type: ignore[misc]
            for year in np.column_stack(astuple(metrics)).tolist()
        ],
        "absolute_colour": method.colours(metrics.absolute, *entry.absolute_benchmarks),
        "relative_colour": method.colours(metrics.relative, *benchmarks.values),
        "long_term_colour": method.colours(metrics.long_term, *entry.long_term_benchmarks),
        "change_colour": method.colours(metrics.change, *entry.change_benchmarks),
        "benchmark_source": [benchmarks.source] * n_years,
        "note": [" ".join(filter(None, [*notes, _draws_note(share)])) or None for share in without_colour],
    }
    return pl.DataFrame(
        [
            pl.Series("unit_id", [unit_id] * n_years, pl.Int64),
            pl.Series("year", spawners.years, pl.Int32),
            *(pl.Series(name, values, pl.String) for name, values in words.items()),
            *numbers(
                absolute_abundance=metrics.absolute,
                relative_abundance=metrics.relative,
                lower_benchmark=metrics.lower.copy(),
                upper_benchmark=metrics.upper.copy(),
                long_term_trend=metrics.long_term,
                percent_change=metrics.change,
                **chances,
            ),
        ]
    )
