"""One population's surveys, put on one scale and joined into one series."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from viability._base.tidy import AGES, VALUES
from viability._settings import Settings
from viability.assess.series.panel import Panel
from viability.methods import surveys
from viability.methods.series import Floats, Ints
from viability.methods.surveys import Sightings

_JARA_FLOORS = {True: 0.01, False: 0.15}
_UNSTATED_ERROR = 0.01
_IN_FISH = ("catch", "recruits", "wild_broodstock")
_RECENT_YEARS = 20
_LARGEST_SCALE_RATIO = 20  # totals that differ by more than this factor can hardly count the same fish


@dataclass(frozen=True)
class Surveys:
    """Some rows of a panel that count the same animals. Tables have a row for each, and a column for each year."""

    panel: Panel
    rows: Ints
    settings: Settings

    @cached_property
    def years(self) -> Ints:
        counted = self.panel.counted_years(self.rows)
        return np.arange(counted.min(), counted.max() + 1)

    def table(self, yearly: Floats) -> Floats:
        return self.panel.table(yearly, self.rows, self.years)

    @cached_property
    def counts(self) -> Floats:
        return self.table(self.panel.series.counts)

    @cached_property
    def errors(self) -> Floats:
        """Variances of the log counts, ln(1 + cv^2). NaN where no CV is stated."""
        return np.where(self.counts >= 0, np.log1p(self.table(self.panel.count_cvs) ** 2), np.nan)

    @cached_property
    def is_index(self) -> list[bool]:
        return list(self.panel.is_index[self.rows].tolist())

    @cached_property
    def stretches(self) -> list[list[int]]:
        """Surveys whose years overlap, from the earliest stretch. The first of each is the one whose scale is kept."""
        spans = {i: np.flatnonzero(counts > 0)[[0, -1]] for i, counts in enumerate(self.counts) if (counts > 0).any()}
        stretches: list[list[int]] = []
        end = -1
        for i in sorted(spans, key=lambda i: spans[i][0]):
            stretches += [[]] if spans[i][0] > end else []
            stretches[-1].append(i)
            end = max(end, spans[i][1])

        def preference(i: int) -> tuple[int, bool, int, int]:
            latest = max(spans[other][1] for stretch in stretches if i in stretch for other in stretch)
            n_recent = (self.counts[i, max(latest + 1 - _RECENT_YEARS, 0) :] >= 0).sum()
            return -preferred.get(self.panel.unit_ids[self.rows[i]], 0), self.is_index[i], -n_recent, -spans[i][1]

        counts = self.panel.counts
        preferred = dict(counts["unit_id", "preferred_by"].drop_nulls().rows()) if "preferred_by" in counts else {}

        return [sorted(stretch, key=preference) for stretch in stretches]

    def sightings(self, counts: Floats, scales: dict[int, int], margins: tuple[int, int] = (0, 0)) -> Sightings:
        """The positive log counts of the surveys in ``scales``. ``margins`` are blank years to add before and after."""
        survey, year = np.nonzero((counts > 0) & np.isin(np.arange(len(counts)), list(scales))[:, None])
        errors = self.errors[survey, year]
        has_errors, floor = bool((errors >= 0).any()), self.settings.surveys.least_error
        variances = np.nan_to_num(errors, nan=has_errors * _UNSTATED_ERROR**2)
        variances += (_JARA_FLOORS[has_errors] if floor is None else floor) ** 2
        numbers = np.unique([scales[i] for i in survey.tolist()], return_inverse=True)[1]
        years = year - year.min() + margins[0]
        return Sightings(years, np.log(counts[survey, year]), variances, numbers, int(years.max()) + 1 + margins[1])

    def blank_margins(self, most: int) -> tuple[int, int]:
        """Years that the file lists without a count, before the first count and after the last."""
        listed = [year for each in self.panel.unit_ids[self.rows] for year in self.panel.listed_years.get(each, ())]
        return min(int(self.years[0] - min(listed)), most), min(int(max(listed) - self.years[-1]), most)

    def scales_of(self, stretches: list[list[int]]) -> dict[int, int]:
        """Each survey's scale number. Totals that follow each other share scale 0, and every other has its own."""
        shared = [stretch[0] for stretch in stretches if not self.is_index[stretch[0]]] or [stretches[-1][0]]
        return {i: 0 if i in shared else i + 1 for stretch in stretches for i in stretch}

    @cached_property
    def joined(self) -> list[list[int]]:
        """The stretches to join: all those of totals, or one of indices, whichever is latest with enough counts."""
        totals = [stretch for stretch in self.stretches if not self.is_index[stretch[0]]]
        choices = ([totals] if totals else []) + [[stretch] for stretch in self.stretches if stretch not in totals]

        def merit(choice: list[list[int]]) -> tuple[bool, int]:
            counted = np.flatnonzero((self.counts[[i for stretch in choice for i in stretch]] > 0).any(axis=0))
            return len(counted) >= self.settings.estimators.minimum_counts, counted[-1]

        return max(choices, key=merit, default=[])

    @cached_property
    def fit(self) -> tuple[dict[int, float], float]:
        """Each joined survey's count divided by the population's, and the counting variance beyond known errors."""
        scales = self.scales_of(self.joined) if self.joined else {}
        numbers = sorted({*scales.values()})
        factors, remaining = np.ones(1), 1.0
        if len(numbers) > 1:
            seen = self.sightings(self.counts, scales)
            if seen.n_years == 1:  # no drift to fit, and one count on each scale
                logs = seen.logs[np.argsort(seen.scales)]
                factors = np.exp(logs - logs[0])
            else:
                fitted = surveys.Fitted(seen, np.zeros((0, seen.n_years)))
                factors, remaining = np.exp(fitted.log_scales), fitted.remaining_variance + float(seen.variances.min())
        # A survey that never found any has no scale, but its zeros stand where no other counted.
        empty = {i: 1.0 for i, counts in enumerate(self.counts) if not (counts > 0).any()}
        order = [i for stretch in reversed(self.joined) for i in stretch]
        return {i: float(factors[numbers.index(scales[i])]) for i in order} | empty, remaining

    @cached_property
    def out_of_scale(self) -> dict[int, float]:
        """The scales of surveys given as totals that differ from the reference more than twentyfold."""
        factors = self.fit[0]
        return {
            i: factors[i]
            for first, *others in self.joined
            for i in others
            if not (self.is_index[first] or self.is_index[i]) and abs(np.log(factors[i])) > np.log(_LARGEST_SCALE_RATIO)
        }

    def series(self, unit_id: int) -> pl.DataFrame:
        """Each year's precision-weighted geometric mean of the rescaled counts. Other values are the first given."""
        factors, remaining = self.fit
        used, scales = list(factors), np.array(list(factors.values()))[:, None]
        counts, errors = self.counts[used] / scales, self.errors[used]
        is_minor = np.array([self.out_of_scale.get(i, 1) < 1 for i in used]) | ~(counts > 0).any(axis=1)
        counts[is_minor[:, None] & (counts[~is_minor] >= 0).any(axis=0)] = np.nan
        has_errors = bool((errors >= 0).any())
        known = np.nan_to_num(errors, nan=float(np.nanmedian(errors)) if has_errors else 0.0)
        weights = (counts >= 0) / (known + remaining)
        is_counted = weights.any(axis=0)
        weights /= np.where(is_counted, weights.sum(axis=0), 1)
        found = (weights * (counts > 0)).sum(axis=0)
        mean = found * np.exp(
            (weights * np.log(np.where(counts > 0, counts, 1))).sum(axis=0) / np.maximum(found, 1e-300)
        )
        is_alone = (counts >= 0).sum(axis=0) == 1  # kept to the last digit
        own = {
            "year": self.years.astype(np.int32),
            "count": np.where(is_counted, np.where(is_alone, np.nansum(counts, axis=0), mean), np.nan),
            "count_cv": np.where(is_counted & has_errors, np.sqrt(np.expm1((weights**2 * known).sum(axis=0))), np.nan),
        }
        return (
            pl.DataFrame(own, nan_to_null=True)
            .filter(is_counted)
            .join(self._other_values(factors), on="year", how="left", maintain_order="left")
            .with_columns(unit_id=pl.lit(unit_id, pl.Int64))
        )

    def _other_values(self, factors: dict[int, float]) -> pl.DataFrame:
        ids = self.panel.unit_ids[self.rows]
        stretch_of = {i: str(number) for number, stretch in enumerate(self.joined) for i in stretch}
        is_index = bool(self.joined) and self.is_index[self.joined[-1][0]]
        has_ages = pl.any_horizontal(pl.col(AGES) > 0)
        # Scaled to a count of wild fish, a survey's hatchery fish are gone and must not be taken off again.
        as_wild = {i for stretch in self.joined if self.panel.is_wild_only[self.rows[stretch[0]]] for i in stretch}
        order = pl.DataFrame(
            [(int(ids[i]), factor == 1, i in as_wild, stretch_of.get(i)) for i, factor in factors.items()],
            {"unit_id": pl.Int64, "is_on_scale": pl.Boolean, "as_wild": pl.Boolean, "stretch": pl.String},
            orient="row",
        )
        return (
            order.join(self.panel.counts, on="unit_id", maintain_order="left")
            .with_columns(
                pl.when("is_on_scale").then(pl.col(_IN_FISH)),
                pl.when(has_ages).then(pl.col(AGES).fill_null(0)),
                is_wild_only=pl.when("as_wild").then(True).when("is_on_scale").then("is_wild_only"),
                method_code=pl.when(pl.col("count").is_not_null()).then("stretch"),
            )
            .group_by("year")
            .agg(pl.col(name).drop_nulls().first() for name in VALUES if name not in ("count", "count_cv"))
            .with_columns(count_type=pl.lit("index" if is_index else None, pl.String))
        )
