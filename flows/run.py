"""The annual status run: load, check, assess and report."""

from pathlib import Path

from viability._settings import Settings
from viability.assess import resolve_settings
from viability.pipelines import reporting
from viability.report import page, writing
from viability.store.database import Database

from .assess import assess_data, preparing_to_assess
from .load import ReadAhead, load_sources, read_sources
from .wiring import command_flow, step

write_report = step(reporting.write_report)


@command_flow("run")
def run_flow(
    files: list[str],
    database: Database,
    settings: Settings,
    replace: bool,
    label: str | None,
    out: Path | None,
    since: str | None,
    read: ReadAhead = None,
) -> tuple[int, Path]:
    if out:
        writing.check_destination(out)
    settings = resolve_settings(settings)
    sources = read_sources(files, settings.load, read)
    with preparing_to_assess(sources.n_stocks, settings):
        load_id = load_sources(sources, database, settings, replace, label)
        del sources  # which are as large as the counts
        run_id = assess_data(database, settings, load_id, label)
    return run_id, write_report(database, page.Choice(str(run_id), since), out)
