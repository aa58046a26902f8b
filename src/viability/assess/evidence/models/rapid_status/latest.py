"""The stocks whose latest rapid status is Red, which makes them a concern."""

from viability._settings import Settings
from viability.assess.evidence.models.rapid_status.rows import latest_red_year
from viability.assess.series.cycles import wsp_entries
from viability.assess.series.panel import Panel


def red_years(panel: Panel, settings: Settings) -> dict[int, int]:
    """By unit id, the last year with spawners of each stock that is Red then."""
    return {
        unit_id: year
        for unit_id, entry in (wsp_entries(panel, settings) if settings.wsp.is_wanted else {}).items()
        if (year := latest_red_year(panel.part(panel.units.filter(unit_id=unit_id)), entry, settings))
    }
