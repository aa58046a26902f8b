"""The stages that work on some stocks at a time. No result depends on which others share the job."""

from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from viability._settings import Settings
from viability.assess.columns import Parts, Tables
from viability.assess.evidence.conclusions.criteria import criteria_rows
from viability.assess.evidence.conclusions.status import Past, past_of, status_rows
from viability.assess.evidence.models.recruitment.tables import Recruitment
from viability.assess.evidence.models.red_list import category_rows
from viability.assess.evidence.trends.evidence import Evidence
from viability.assess.evidence.trends.forecasts import Forecast, forecast
from viability.assess.evidence.trends.indicators import indicator_rows
from viability.assess.evidence.trends.method_cases import with_diagnostics
from viability.assess.evidence.trends.results import unit_results
from viability.assess.series.panel import Panel
from viability.assess.series.populations import Populations
from viability.assess.series.windows import Cases, cut_windows
from viability.methods.fits import Options
from viability.methods.pooled import DEFAULT_PRIOR


@dataclass(frozen=True)
class Stocks:
    """Each public method is a stage. What several share is worked out once, when first needed."""

    part: Populations
    settings: Settings
    options: Options
    given: Tables = field(default_factory=dict)
    """The tables of the stages before."""

    @property
    def _panel(self) -> Panel:
        return self.part.panel

    @cached_property
    def _windows(self) -> tuple[Cases, pl.DataFrame]:
        return with_diagnostics(cut_windows(self._panel, self.settings), self.options)

    @cached_property
    def _evidence(self) -> Evidence:
        return Evidence(self._panel, self._windows[0], self.settings, self.options)

    @cached_property
    def _recruitment(self) -> Recruitment:
        return Recruitment(self._panel, self.settings, self._evidence)

    @cached_property
    def _ahead(self) -> Forecast:
        return forecast(self._panel, self.settings, self.options.pooled_prior or DEFAULT_PRIOR)

    @cached_property
    def _past(self) -> Past:
        estimates, risks = self.given["estimates"], self.given["risks"]
        return past_of(self._panel, estimates, risks, self._evidence, self.settings, self.options)

    def fit_trends(self) -> Parts:
        windows, diagnostics = self._windows
        return [("diagnostics", diagnostics), *unit_results(self._panel, windows, self.settings, self.options)]

    def find_indicators(self) -> Parts:
        return [("indicators", indicator_rows(self._panel))]

    def fit_recruitment(self) -> Parts:
        return self._recruitment.tables()

    def forecast_stocks(self) -> Parts:
        return [("forecasts", self._ahead.rows)]

    def fit_red_list(self) -> Parts:
        return [("decline_categories", category_rows(self.part, self.settings))]

    def write_statuses(self) -> Parts:
        return status_rows(self.part, self._past, self._ahead, self.given["decline_categories"], self.settings)

    def judge_criteria(self) -> Parts:
        return criteria_rows(self._panel, self._past, self._evidence, self._recruitment.by_rule, self.settings)
