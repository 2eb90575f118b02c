"""Bringing a database up to date with Alembic."""

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Engine

from annotator.resources import resource_folder
from annotator.store.snapshots import database_file, keep_before_migration
from parser_backend.problem import InputError


def migrate(engine: Engine) -> None:
    """All pending migrations run in one transaction. A SQLite file is backed up first."""
    config = Config()
    config.set_main_option("script_location", str(resource_folder("migrations")).replace("%", "%%"))
    scripts = ScriptDirectory.from_config(config)
    with engine.execution_options(writes=False).connect() as connection:
        current = MigrationContext.configure(connection).get_current_revision()
    if current == scripts.get_current_head():
        return
    if current and current not in {script.revision for script in scripts.walk_revisions()}:
        raise InputError("this database was written by a newer Sembank Annotator: upgrade to it")
    if current and (database := database_file(engine)):
        keep_before_migration(database, current)
    with engine.begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
