"""Runs Prefect's own migrations on a plain connection.

Prefect runs them through its asynchronous driver, whose trips between threads take most of the time.
"""

import sqlite3

from alembic.runtime.environment import EnvironmentContext
from alembic.runtime.migration import MigrationContext, MigrationStep, RevisionStep
from alembic.script import ScriptDirectory
from prefect.server.database.alembic_commands import alembic_config
from prefect.server.database.orm_models import AioSqliteORMConfiguration, Base
from sqlalchemy import StaticPool, create_engine


def apply_migrations(database: sqlite3.Connection) -> None:
    config = alembic_config()
    scripts = ScriptDirectory(
        ScriptDirectory.from_config(config).dir, version_locations=[AioSqliteORMConfiguration().versions_dir]
    )

    def missing_steps(current: tuple[str, ...], _: MigrationContext) -> list[RevisionStep]:
        newest_first = list(scripts.iterate_revisions("head", current, implicit_base=True))
        return [MigrationStep.upgrade_from_script(scripts.revision_map, step) for step in newest_first[::-1]]

    engine = create_engine("sqlite://", creator=lambda: database, poolclass=StaticPool)
    with engine.connect() as connection, EnvironmentContext(config, scripts, fn=missing_steps) as context:
        context.configure(connection, target_metadata=Base.metadata, transaction_per_migration=True)
        context.run_migrations()
