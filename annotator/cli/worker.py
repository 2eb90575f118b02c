"""`annotator worker`"""

from contextlib import suppress

import click

from annotator.cli.options import cores_option
from annotator.cli.terminal import tell


@click.command()
@cores_option
def worker() -> None:
    """Parse and train for an install, beside any number of other workers.

    With ANNOTATOR_DB naming a PostgreSQL database, it can run on any host. Stopping or killing it
    loses nothing.
    """
    from annotator.cli.database import open_store
    from annotator.models.processes import ONE_OF_MANY, supervise

    with open_store() as store:
        tell(f"Working for the database {store.place}. Ctrl+C stops it.")
    with suppress(KeyboardInterrupt):
        supervise(store.home, ONE_OF_MANY)
