"""A series summed up by runs of years, in the way that the review's abundance is."""

from statistics import fmean, geometric_mean, median_high

from viability.model.answers import FEWEST_COUNTS, zero_stands_as
from viability.report.chapter.contents import Esu
from viability.report.review.reading import Review
from viability.report.review.series import Series

_MOST_PERIODS = 6


def periods_of(review: Review, esu: Esu) -> list[range]:
    """Oldest first. One is that of most of its populations' abundance, and no later count is left out."""
    counted = [each for each in esu.series if each.population["last_year"]]
    if not counted:
        return []
    last, size = median_high(each.years[-1]["year"] for each in counted), review.settings["review"]["abundance_years"]
    first = min(each.years[0]["year"] for each in counted)
    # Where an abundance starts later, the years before it need a period.
    while any((each.population["abundance_start_year"] or each.years[-1]["year"] + 1) > last + 1 for each in counted):
        last += size
    ends = range(last, first - 1, -size)[:_MOST_PERIODS]
    return [range(end - size + 1, end + 1) for end in reversed(ends)]


def mean_count(review: Review, series: Series, period: range) -> float | None:
    counts = [row["counted"] for row in series.years if row["year"] in period and row["counted"] is not None]
    if len(counts) < FEWEST_COUNTS:
        return None
    every = [row["counted"] for row in series.years if row["counted"]]
    stated = review.settings["estimators"]["replace_zeros"]
    small = zero_stands_as(min(every, default=1.0), series.population["basis"] == "index", stated)
    return geometric_mean(count or small for count in counts)


def mean_wild_share(series: Series, period: range) -> float | None:
    shares = [row["wild_share"] for row in series.years if row["year"] in period and row["wild_share"] is not None]
    return fmean(shares) if shares else None


def filling_words(series: Series, period: range) -> str:
    """How much of a period's mean wild share comes from other years."""
    marks = [row["is_share_filled"] for row in series.years if row["year"] in period and row["wild_share"] is not None]
    return "" if not any(marks) else "filled" if all(marks) else "partly filled"
