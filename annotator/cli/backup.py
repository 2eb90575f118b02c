"""`annotator backup`"""

from pathlib import Path
from zipfile import is_zipfile

import click

from annotator.cli.files import protect_store
from annotator.cli.terminal import tell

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
