"""Loads and runs in the working folder's database, written as the flows write them but with no Prefect server."""

from pathlib import Path

from tests.support.manual import ROOT
from viability._base.jobs import one_by_one
from viability._settings import read_settings, with_changes
from viability.assess import assess, resolve_settings
from viability.pipelines import loading
from viability.quality.suites import previewing
from viability.store import loads
from viability.store.database import Database
from viability.store.pending import pending_run

DATABASE = Database(Path("viability.duckdb"))
QUICK = read_settings(ROOT / "tests/support/quick.toml")


def load(counts, goals=None, replace=False, database=DATABASE, **more):
    counts.write_csv("counts.csv")
    if goals is not None:
        goals.write_csv("goals.csv")
    settings = with_changes(QUICK, {"load.goals": [] if goals is None else ["goals.csv"]})
    settings = with_changes(settings, {f"load.{name}": given for name, given in more.items()})
    database.prepare()
    present = loads.read_present(database)
    with previewing():
        checked = loading.check_load(loading.read_aloud(["counts.csv"], settings.load), present, settings, replace)
    details = {"replaces_all": replace, "goals_set_aside": checked.goals.set_aside}
    loads.write_load(database, present.load_id, details, checked.parts())


def add_run(plans=(), only="review", settings=QUICK, stages=(), database=DATABASE):
    """The review alone, unless ``only`` is None or some ``stages`` are named."""
    data = loads.read_data(database)
    settings = with_changes(settings, {"review.plans": list(plans), "only": None if stages else only})
    settings = resolve_settings(settings, data.counts, data.goals)
    with pending_run() as pending:
        for part in assess(data.as_loaded, settings, one_by_one, 100, stages, data.goals, data.decisions, data.ages):
            pending.add(part)
        details = {"kind": "assessment", "load_id": data.load_id, "load_digest": data.digest, "seed": settings.seed}
        details |= {"last_decision_id": data.last_decision_id or None, "settings": settings.model_dump_json()}
        return pending.write(database, details).number
