"""Settings for populations that several surveys count."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from viability._settings.section import Section, require_distinct_names
from viability._settings.values import Distinct


class PopulationSettings(Section):
    """Stocks with different names that are surveys of one population."""

    name: str = Field(pattern=r"\S")
    """The population's name."""
    stocks: Annotated[tuple[str, ...], Distinct] = ()
    """Its surveys. Every stock being assessed, unless given."""
    generation_years: float | None = Field(None, ge=1, le=100)
    """Their generation time."""
    count_type: Literal["total", "index"] | None = None
    """Whether their counts are totals or indices."""


class SurveySettings(Section):
    """Several surveys of one population, and the probabilities of Red List categories."""

    least_error: float | None = Field(None, ge=0, le=2, examples=[0.1])
    """JARA's fixed error, a standard deviation added to every log count's. 0.01 with known errors, else 0.15."""
    populations: tuple[PopulationSettings, ...] = Field(
        (), examples=[[{"name": "Alder", "stocks": ["Alder weir", "Alder redds"]}]]
    )

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        require_distinct_names("populations", [population.name for population in self.populations])
        return self
