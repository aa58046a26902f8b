"""Which stocks are surveys of one population."""

import hashlib

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import did_you_mean
from viability._settings import Settings
from viability.assess.series.containment import named
from viability.patterns.same_fish import survey_families


def stated_surveys(stocks: pl.DataFrame, settings: Settings) -> dict[str, list[int]]:
    """The stock ids of each population that the settings name, among these stocks."""
    return {
        entry.name: [each for name in entry.stocks for each in named(stocks, name)["stock_id"]]
        if entry.stocks
        else stocks["stock_id"].to_list()
        for entry in settings.surveys.populations
    }


def check_populations(stocks: pl.DataFrame, settings: Settings) -> None:
    taken: set[int] = set()
    for entry, ids in zip(settings.surveys.populations, stated_surveys(stocks, settings).values(), strict=True):
        place = f"settings: surveys.populations, '{entry.name}':"
        for name in (name for name in entry.stocks if named(stocks, name).is_empty()):
            hint = did_you_mean(name, stocks["stock"]) or " Correct or remove it."
            raise ViabilityError(f"{place} '{name}' is no stock being assessed.{hint}")
        if stocks.filter(pl.col("stock_id").is_in(ids))["esu"].n_unique() > 1 or taken & set(ids):
            raise ViabilityError(f"{place} list its stocks, all of one ESU, and none that another population has.")
        taken.update(ids)


def populations_in(stocks: pl.DataFrame, settings: Settings) -> dict[tuple[int, str], list[int]]:
    """The rows of each population's counted surveys, by its id and name. A single survey is only a stock."""
    counted = stocks.with_row_index().filter(pl.col("n_counts") > 0)
    stated = stated_surveys(counted, settings)
    rest = counted.filter(~pl.col("stock_id").is_in([each for ids in stated.values() for each in ids]))
    found = {}
    for name, ids in (*stated.items(), *(("", ids) for ids in survey_families(rest))):
        surveys = counted.filter(pl.col("stock_id").is_in(ids))
        if surveys.height > 1:
            parts = [surveys[part].max() for part in ("esu", "stock_name", "run_timing", "species")]
            identity = "\0".join(map(str, ["population", parts[0], *([name] if name else parts[1:])])).lower()
            unit_id = int(hashlib.sha256(identity.encode()).hexdigest()[:13], 16)
            found[unit_id, name or str(parts[1])] = surveys["index"].to_list()
    return found
