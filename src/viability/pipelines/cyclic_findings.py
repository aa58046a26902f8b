"""A cyclic stock's jumps are its cycle, and no reason to suspect the survey."""

import polars as pl

from viability._base.flags import Flag, Trait, each_flag, flags_with

_JUMPS = [flag.code for flag in each_flag(flags_with(Trait.SIZE_JUMP))]
_MESSAGE = "The counts rise and fall on a cycle of {} years, so large jumps are expected, as in {}."


def with_cycles_named(findings: pl.DataFrame, counts: pl.DataFrame) -> pl.DataFrame:
    """One finding for each cyclic stock, in place of those on its jumps."""
    is_jump = pl.col("rule").is_in(_JUMPS)
    jumping = findings.filter(is_jump)["stock_id"].implode()
    if not len(jumping[0]):
        return findings
    lengths = _cycle_lengths(counts.sort("stock_id", "year"), set(jumping[0]))
    length = pl.col("stock_id").replace_strict(lengths, default=0, return_dtype=pl.Int64)
    is_cycle = is_jump & (length > 0)
    return findings.filter(~is_cycle | pl.struct("stock_id", is_cycle).is_first_distinct()).with_columns(
        rule=pl.when(is_cycle).then(pl.lit(Flag.CYCLIC.code)).otherwise("rule"),
        message=pl.when(is_cycle).then(pl.format(_MESSAGE, length, "year")).otherwise("message"),
    )


def _cycle_lengths(counts: pl.DataFrame, stock_ids: set[int]) -> dict[int, int]:
    # Slow to import, and most loads have no jump.
    from viability._settings import Settings
    from viability.assess.series.cycles import cycle_years
    from viability.assess.series.stock_panel import stock_panel

    panel = stock_panel(counts.filter(pl.col("stock_id").is_in(stock_ids)), Settings())
    kinds = panel.units["stock_id", "is_salmon", "generation_years"].rows()
    return {
        stock_id: cycle_years(yearly, *kind)
        for (stock_id, *kind), yearly in zip(kinds, panel.series.split(panel.series.counts), strict=True)
    }
