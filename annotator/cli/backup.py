"""`annotator backup` and `annotator restore`"""

from functools import partial
from pathlib import Path
from zipfile import is_zipfile

import click

from annotator.cli.files import protect_store
from annotator.cli.terminal import progress_bar, tell
from parser_backend.problem import InputError

_PATH = click.Path(readable=False, path_type=Path)


@click.command()
@click.argument("path", type=_PATH, required=False)
@click.option("-o", "--output", type=_PATH, help="The same as PATH.")
def backup(path: Path | None, output: Path | None) -> None:
    """Save the whole install as one zip, even while the server runs.

    PATH is a file or a folder. By default it is `backups` in the data folder. The zip's path is
    printed.
    """
    from annotator.cli.database import open_store
    from annotator.snapshots.backups import back_up

    if path and output:
        raise click.UsageError("give either PATH or -o")
    if str(path or output) == "-":
        raise click.UsageError("a backup goes to a file or a folder, not to standard output")
    if (target := path or output) and not is_zipfile(target):  # An older backup may be replaced.
        protect_store(target)
    with open_store() as store:
        written = back_up(store, target)
    click.echo(written)
    tell("It holds everyone's work and the digests of their passwords, so keep it private.")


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
