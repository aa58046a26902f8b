"""Notice a survey that lists only what was seen."""

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import counted, listed
from viability._base.tidy import IDENTITY

_COUNT = pl.col("count")
# What is seen by the handful is easily missed. A run of hundreds that has no row was more likely not counted.
_HANDFUL = 10
_FEWEST_TO_ASK = 3


def absence_doubts(rows: pl.DataFrame, is_of_species: bool, is_combined: bool, place: str) -> list[str]:
    """Refuses where species that are counted in handfuls lack rows in surveyed years, and no count is zero."""
    n_blank = rows["count"].null_count()
    rows = rows.select(*IDENTITY, "survey", "year", "count").filter(pl.col("year").is_not_nan())
    rows = rows.with_columns(pl.col("year").cast(pl.Int32, strict=False), key=pl.struct(IDENTITY).hash())
    if (rows["count"] == 0).any() or (not is_combined and rows.n_unique(["key", "year"]) < 0.95 * rows.height):
        return []
    stocks = rows.group_by("key", "survey", maintain_order=True).agg(
        name=pl.concat_str("stock", "species", separator=" ").first().str.strip_chars(),
        usual=_COUNT.fill_nan(None).median(),
        last=pl.col("year").max(),
    )
    surveyed = rows.filter(_COUNT > 0).select("survey", "year").unique()
    gaps = stocks.join(surveyed, "survey", maintain_order="left").join(rows, ["key", "year"], "anti")
    are_few = 2 * (gaps["usual"] <= _HANDFUL).sum() >= gaps.height and not (rows["count"] % 1 > 0).any()
    if gaps.is_empty() or not (is_of_species or are_few):
        return []
    # One that vanished shows best what is at stake.
    first = gaps.sort(pl.col("year") < pl.col("last"), "name").row(0, named=True)
    years = gaps.filter(key=first["key"])["year"].unique().sort().to_list()
    doubt = (
        f"no count is 0, and {first['name']} has no row for {listed(years, 5)}, when others were counted "
        f"({counted(gaps.height, 'such gap')} in all). Give --absent zero if the survey lists only what was seen, "
        "or --absent missing if these were not counted."
    )
    if is_of_species and are_few and gaps.height >= _FEWEST_TO_ASK and n_blank <= rows.height / 50:
        raise ViabilityError(f"{place}: {doubt}")
    return [f"Warning: {doubt}"]
