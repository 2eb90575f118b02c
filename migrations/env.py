"""Runs migrations on the connection that the application hands over, or else on its own home's."""

from alembic import context
from sqlalchemy import Connection

from annotator.home import Home
from annotator.store.engine import Store
from annotator.store.fulltext import is_declared
from annotator.store.tables import Table


def run(connection: Connection) -> None:
    context.configure(
        connection=connection,
        target_metadata=Table.metadata,
        render_as_batch=True,
        include_name=is_declared,
    )
    with context.begin_transaction():
        context.run_migrations()


if given := context.config.attributes.get("connection"):
    run(given)
else:
    with Store(Home.from_environment()).engine.begin() as own:
        run(own)
