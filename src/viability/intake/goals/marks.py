"""Footnote marks after the names in a table of goals."""

import re
from collections import Counter

import polars as pl

from viability._base.text import listed
from viability._settings.load import LoadSettings
from viability.intake.columns.identity import name_key, renamed, species_key
from viability.intake.layouts.header import FOOTNOTE

_LAST_MARKS = re.compile(rf"(\s*({FOOTNOTE.pattern}))+$")


def without_marks(goals: pl.DataFrame, counts: pl.DataFrame, settings: LoadSettings) -> tuple[pl.DataFrame, list[str]]:
    """The goals, and a line on any change. A mark stays if the counts have it, or if it tells two rows apart."""
    written = goals["population"].to_list()
    surveys = counts.select("stock", "survey_method").unique().rows()
    counted = {name_key(name) for stock, method in surveys for name in (stock, f"{stock} [{method}]")}
    bare = [name if name_key(name) in counted else _LAST_MARKS.sub("", name) or name for name in written]
    if bare == written:
        return goals, []
    known_as = renamed(pl.DataFrame({"stock": bare}), settings)["stock"]
    names = [old if short == old else new for old, short, new in zip(written, bare, known_as, strict=True)]
    keys = [
        (name_key(name), name_key(esu), name_key(run), species_key(species))
        for name, (esu, run, species) in zip(names, goals.select("esu", "run_timing", "species").rows(), strict=True)
    ]
    n_rows = Counter(keys)
    names = [new if n_rows[key] == 1 else old for old, new, key in zip(written, names, keys, strict=True)]
    marked = [f"'{old}'" for old, new in zip(written, names, strict=True) if old != new]
    lines = [f"Footnote marks are dropped from these names in {goals['source_file'][0]}: {listed(marked, 10)}."]
    return goals.with_columns(population=pl.Series(names)), lines if marked else []
