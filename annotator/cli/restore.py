"""`annotator restore`"""

from functools import partial
from pathlib import Path

import click

from annotator.cli.terminal import progress_bar, tell
from parser_backend.problem import InputError


@click.command()
@click.argument("backup", type=click.Path(readable=False, path_type=Path))
@click.option("--replace", is_flag=True, help="Replace the data that is there, after a backup.")
def restore(backup: Path, replace: bool) -> None:
    """Put the install back as it was at a backup. Stop the server first."""
    from sqlalchemy.exc import DatabaseError

    from annotator.home import Home
    from annotator.snapshots.backups import restore_backup

    try:
        with progress_bar() as show:
            home = Home.from_environment()
            kept = restore_backup(home, backup, replace, partial(show, "Restoring"))
    except DatabaseError as error:
        raise InputError(f"the database refused, and is as it was: {error.orig}") from error
    tell(f"Restored {backup}.")
    if kept:
        tell(f"What was there is kept as {kept}.")
