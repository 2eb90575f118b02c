"""Bringing a database up to date with Alembic."""

from sqlalchemy import Engine, inspect, text

from annotator.resources import resource_folder
from annotator.store.snapshots import database_file, keep_before_migration
from parser_backend.problem import InputError


def migrate(engine: Engine) -> None:
    """All pending migrations run in one transaction. A SQLite file is backed up first."""
    folder, current = resource_folder("migrations"), _current_revision(engine)
    # A migration's file is named after its number.
    if current == max(path.name.partition("_")[0] for path in folder.glob("versions/[0-9]*.py")):
        return
    # Imported late, since Alembic is slow to load and takes 15 MB.
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config()
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    scripts = ScriptDirectory.from_config(config)
    if current and current not in {script.revision for script in scripts.walk_revisions()}:
        raise InputError("this database was written by a newer Sembank Annotator: upgrade to it")
    if current and (database := database_file(engine)):
        keep_before_migration(database, current)
    with engine.begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


def _current_revision(engine: Engine) -> str | None:
    with engine.execution_options(writes=False).connect() as connection:
        if not inspect(connection).has_table("alembic_version"):
            return None
        revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
        return revision
