"""The stocks that a name on the command line means."""

import re
from typing import cast

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import did_you_mean, stock_label
from viability.model.answers import PopulationRow
from viability.report.evidence.conclusions import StatusRow

MOST_PARTIAL_MATCHES = 3


def full_name(stock: StatusRow | Row) -> str:
    return ", ".join(filter(None, [stock_label(stock["stock"], stock["run_timing"]), stock["esu"]]))


def with_populations(stocks: list[StatusRow], populations: list[PopulationRow]) -> list[StatusRow]:
    """The stocks, plus rows of names for populations that are no stock: pink salmon lines, and goals without counts."""
    ids = {stock["stock_id"] for stock in stocks}
    more = [
        {"stock_id": each["population_id"], "survey_of": each["evidence_id"] if ids else None, "esu": each["esu"]}
        | {"stock": each["population"], "stock_name": each["population"], "run_timing": each["run_timing"]}
        for each in populations
        if each["population_id"] not in ids
    ]
    return [*stocks, *cast(list[StatusRow], more)]


def _populations_first(matches: list[StatusRow]) -> list[StatusRow]:
    ids = {stock["stock_id"] for stock in matches}
    return [stock for stock in matches if stock["survey_of"] not in ids]


def matching_stocks(stocks: list[StatusRow], name: str, esu: str, run_timing: str) -> list[StatusRow]:
    wanted = " ".join(name.casefold().split())
    candidates = [
        s
        for s in stocks
        if esu.casefold() in s["esu"].casefold() and run_timing.casefold() in s["run_timing"].casefold()
    ]
    labels = [
        (s["stock"], s["stock_name"], stock_label(s["stock"], s["run_timing"]), str(s["stock_id"])) for s in candidates
    ]
    exact = [stock for stock, names in zip(candidates, labels, strict=True) if wanted in map(str.casefold, names)]
    partial = [stock for stock in candidates if wanted in stock["stock"].casefold()]
    exact, partial = _populations_first(exact), _populations_first(partial)
    if exact or 0 < len(partial) <= MOST_PARTIAL_MATCHES:
        return exact or partial
    if partial:
        listed = "".join(f"\n  {full_name(stock)}" for stock in partial[:20])
        raise ViabilityError(f"'{name}' is part of {len(partial)} stocks' names. Give more of it, or --esu:{listed}")
    hint = did_you_mean(name, [stock["stock"] for stock in candidates])
    raise ViabilityError(f"The run has no stock '{name}'.{hint} `viability status` lists them.")


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\s(),]+", name.casefold())) or {name}


def matching_esu(stocks: list[StatusRow], name: str | None, esu: str) -> list[StatusRow]:
    """The stocks of the one ESU that is meant, or none if the name is a stock's."""
    wanted = " ".join((name or esu).casefold().split())
    esus = sorted({stock["esu"] for stock in stocks if wanted in stock["esu"].casefold()})
    esus = esus or sorted({stock["esu"] for stock in stocks if _words(wanted) <= _words(stock["esu"])})
    exact = [each for each in esus if each.casefold() == wanted]
    if name and (esu or not esus or (not exact and any(wanted in stock["stock"].casefold() for stock in stocks))):
        return []
    if len(exact or esus) != 1:
        listed = "".join(f"\n  {each}" for each in esus or sorted({stock["esu"] for stock in stocks}))
        raise ViabilityError(f"'{name or esu}' is part of {len(esus)} ESUs' names. Give one of these:{listed}")
    return [stock for stock in stocks if stock["esu"] == (exact or esus)[0] and stock["survey_of"] is None]
