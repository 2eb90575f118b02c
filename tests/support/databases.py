"""New databases of either kind. One that is migrated is a copy, since migrating takes a while."""

import shutil
from contextlib import ExitStack
from functools import cached_property
from uuid import uuid4

import psycopg
from sqlalchemy import make_url

from annotator.home import Home
from annotator.store.engine import DATABASE_FILE, Store
from tests.support.postgresql import postgresql_server


class Databases:
    """PostgreSQL starts when it is first asked for."""

    def __init__(self, folder):
        self._folder, self._models, self._running = folder, {}, ExitStack()

    def blank(self, kind, folder):
        return Home(folder) if kind == "sqlite" else self._on_postgresql(folder, "template1")

    def migrated(self, kind, folder):
        if kind not in self._models:
            self._models[kind] = self.blank(kind, self._folder / kind)
            Store(self._models[kind]).close()
        model = self._models[kind]
        if kind != "sqlite":
            return self._on_postgresql(folder, make_url(model.database_url).database)
        home = Home(folder)
        shutil.copy(model.file(DATABASE_FILE), home.file(DATABASE_FILE))
        return home

    def close(self):
        self._running.close()

    @cached_property
    def _socket(self):
        return self._running.enter_context(postgresql_server())

    def _on_postgresql(self, folder, template):
        name, socket = f"test_{uuid4().hex}", self._socket
        with psycopg.connect(
            host=socket, user="tests", dbname="postgres", autocommit=True
        ) as server:
            server.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return Home(folder, f"postgresql://tests@/{name}?host={socket}")
