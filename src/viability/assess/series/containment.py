"""What the settings say about which stocks contain which."""

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import did_you_mean
from viability._settings import Settings
from viability._settings.model import StockSettings
from viability._settings.wsp import WspUnit, plain_id


def matching_stocks(stocks: pl.DataFrame, entry: StockSettings) -> pl.Series:
    def same(column: str, text: str | None) -> pl.Expr:
        return pl.lit(True) if text is None else pl.col(column).str.to_lowercase() == text.lower()

    named = same("stock", entry.stock) | same("stock_name", entry.stock)
    return stocks.select(named & same("esu", entry.esu) & same("run_timing", entry.run_timing)).to_series()


def matching_wsp_unit(stocks: pl.DataFrame, entry: WspUnit) -> pl.Series:
    names = [entry.stock or ""]
    if entry.id:
        names = [name for name in stocks["stock"] if f"{plain_id(name)} ".startswith(f"{plain_id(entry.id)} ")]
    found = pl.repeat(False, stocks.height, eager=True)
    for name in names:
        found |= matching_stocks(stocks, StockSettings(stock=name, esu=entry.esu, run_timing=entry.run_timing))
    return found


def named(stocks: pl.DataFrame, name: str) -> pl.DataFrame:
    return stocks.filter(matching_stocks(stocks, StockSettings(stock=name)))


def _others(stocks: pl.DataFrame, whole: dict[str, object]) -> pl.DataFrame:
    return stocks.filter(pl.col("esu") == whole["esu"], pl.col("stock_id") != whole["stock_id"])


def stated_parts(stocks: pl.DataFrame, settings: Settings) -> dict[int, set[int]]:
    """By stock id. A name with several runs means the containing stock's own run, if that is among them."""
    parts: dict[int, set[int]] = {}
    for entry in (entry for entry in settings.stocks if entry.contains):
        for whole in stocks.filter(matching_stocks(stocks, entry)).to_dicts():
            for name in entry.contains:
                runs = named(_others(stocks, whole), name)
                own_run = runs.filter(pl.col("run_timing").str.to_lowercase() == whole["run_timing"].lower())
                chosen = own_run if own_run.height and whole["run_timing"] else runs
                parts.setdefault(whole["stock_id"], set()).update(chosen["stock_id"])
    return parts


def all_within(whole: int, parts: dict[int, set[int]]) -> set[int]:
    """Its parts, their parts, and so on."""
    found: set[int] = set()
    waiting = [whole]
    while waiting:
        new = parts.get(waiting.pop(), set()) - found
        found |= new
        waiting += new
    return found


def check_containment(stocks: pl.DataFrame, settings: Settings) -> None:
    def require(name: str, among: pl.DataFrame, problem: str) -> None:
        if named(among, name).is_empty():
            hint = did_you_mean(name, among["stock"]) or " Correct or remove the name."
            raise ViabilityError(f"settings: {problem}.{hint}")

    for name in settings.multistock.separate_stocks:
        require(name, stocks, f"multistock.separate_stocks has '{name}', which is no stock being assessed")
    for entry in (entry for entry in settings.stocks if entry.contains):
        for whole in stocks.filter(matching_stocks(stocks, entry)).to_dicts():
            for name in entry.contains:
                problem = f"[[stocks]] entry '{entry.stock}' contains '{name}', which is no other stock of its ESU"
                require(name, _others(stocks, whole), problem)
    parts = stated_parts(stocks, settings)
    for stock_id in parts:
        if stock_id in all_within(stock_id, parts):
            name = stocks.filter(stock_id=stock_id)["stock"][0]
            raise ViabilityError(
                f"settings: [[stocks]] entry '{name}' contains a stock that in turn contains it. Remove one of the two."
            )
