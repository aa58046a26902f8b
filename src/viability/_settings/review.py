"""Settings for the review."""

from pydantic import Field

from viability._settings.section import Section


class ReviewSettings(Section):
    """The review: one answer to each question."""

    year: int | None = Field(None, ge=1, le=9999, examples=[2013])
    """One last year for all populations. Each one's own last count unless given."""
    abundance_years: int = Field(5, ge=3, le=50)
    """Abundance is the geometric mean of the counts in this many last years."""
    trend_years: int = Field(15, ge=5, le=100)
    """The trend is over this many last years, or three generations if that is longer."""
