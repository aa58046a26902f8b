"""The assessment as a plain function: a frame in, frames out."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import polars as pl

from viability import assess, intake, quality
from viability._base.tidy import COUNTS, IDENTITY
from viability._settings import Settings
from viability.assess.review.plans.checking import hidden_column_warnings, plans_of
from viability.assess.review.plans.subjects import goal_column_types
from viability.assess.series.units import NAMES
from viability.store.dictionary import answer_tables

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Assessment:
    """Polars frames with the names and columns of the SQL views, less ``run_id``."""

    tables: Mapping[str, pl.DataFrame]
    """Every result, by the name of its view, such as "answers.populations" or "estimates"."""
    quality_findings: pl.DataFrame

    @property
    def stock_status(self) -> pl.DataFrame:
        return self.tables["stock_status"]

    @property
    def estimates(self) -> pl.DataFrame:
        return self.tables["estimates"]

    @property
    def risks(self) -> pl.DataFrame:
        return self.tables["risks"]


def assess_counts(
    counts: "pl.DataFrame | pd.DataFrame",
    settings: Settings | None = None,
    goals: "pl.DataFrame | pd.DataFrame | None" = None,
) -> Assessment:
    """Check and assess counts as ``viability run`` does, with no database and no Prefect.

    ``counts`` has the columns of a count file: stock, year and count at least.
    ``goals`` has those of a file of goals: population and goal at least. No file that the settings name is read.
    Raises ViabilityError where the command would refuse the file or the settings.
    """
    settings = settings or Settings()
    no_stocks = pl.DataFrame(schema=COUNTS).select("stock_id", *IDENTITY)
    source = intake.read_frame(counts, settings.load)
    rows = intake.identify([source], no_stocks, settings.load)
    checked, findings = quality.check_rows(rows, settings.load)
    accepted = checked.filter(disposition="accepted").select(COUNTS.names())
    goal_rows = None if goals is None else intake.read_goal_frame(goals, settings.load)
    if goal_rows is not None:
        goal_rows, _ = intake.without_marks(goal_rows, accepted, settings.load)
    columns = goal_column_types([] if goal_rows is None else goal_rows["goal_columns"].to_list())
    on_reading = [line.removeprefix("Warning: ") for line in source.reading if line.startswith("Warning: ")]
    for warning in (*on_reading, *hidden_column_warnings(plans_of(settings), columns)):
        warnings.warn(warning, stacklevel=2)
    tables = named_tables(assess.assess(accepted, settings, goals=goal_rows))
    tables |= {view: tables[table] for view, table in answer_tables().items()}
    return Assessment(tables, pl.concat([findings, quality.check_series(accepted)]))


def named_tables(results: Iterable[Mapping[str, pl.DataFrame]]) -> dict[str, pl.DataFrame]:
    """Join the parts of each table, and name its units as the views do."""
    parts: dict[str, list[pl.DataFrame]] = defaultdict(list)
    for part in results:
        for name, frame in part.items():
            parts[name].append(frame)
    tables = {name: pl.concat(frames, how="diagonal_relaxed") for name, frames in parts.items()}
    names = tables["units"].select("unit_id", *NAMES)
    populations = (
        tables["units"].select("unit_id", "population", "population_id") if "population" in tables["units"] else None
    )
    for name, frame in tables.items():
        if name != "units" and "unit_id" in frame.columns:
            frame = names.join(frame, on="unit_id", maintain_order="right")
            frame = frame if populations is None else frame.join(populations, on="unit_id", maintain_order="left")
        if name == "decline_categories":
            frame = frame.with_columns(pl.coalesce("population", "stock"))
        tables[name] = frame.drop("unit_id", strict=False)
    return tables
