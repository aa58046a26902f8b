"""A stock as the templates get it."""

from viability._base.rows import Row
from viability.report.evidence.conclusions import StatusRow
from viability.report.evidence.status_words import Answer
from viability.report.evidence.stock_recruit import StockRecruitResults


class PageStock(StatusRow, total=False):
    """Its status row, and what `contents` adds to it. Lists that only the templates read are not named here."""

    counts: list[Row]
    surveys: list[Row]
    categories: list[Row]
    estimates: list[Row]
    risks: list[Row]
    support: list[Row]
    criteria: list[Row]
    alternatives: list[Row]
    bands: list[Row]
    findings: list[Row]
    band_from: dict[int, Row]
    verdict_of: dict[tuple[str, str], Row]
    stock_recruit: StockRecruitResults | None
    answers: list[Answer]
    esu_number: int
    twin: "PageStock | None"
    whole: "PageStock | None"
