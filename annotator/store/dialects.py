"""Conditions that are written in one way for SQLite and in another for PostgreSQL."""

from typing import Any

from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement


class EitherDatabase(FunctionElement[bool]):
    """The first of two conditions on SQLite, and the second on PostgreSQL."""

    inherit_cache = True


@compiles(EitherDatabase)
def _choose(either: EitherDatabase, compiler: SQLCompiler, **options: Any) -> str:
    on_sqlite, on_postgresql = either.clauses
    chosen = on_sqlite if compiler.dialect.name == "sqlite" else on_postgresql
    return compiler.process(chosen, **options)
