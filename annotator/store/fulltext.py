"""The full-text indexes of words and of lemmas: FTS5 on SQLite, tsvector and GIN on PostgreSQL.

Triggers note each new tokenisation and revision in a backlog, which every write works off before
it commits. So no writer has to know of the indexes. They are derived, and differ between the
databases, so they are no part of the tables' metadata.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import Integer, Select, TableClause, cast, column, delete, select, table, text
from sqlalchemy.orm import Session
from sqlalchemy.types import UserDefinedType

from annotator.store.sql import EitherDatabase
from annotator.store.tables import Revision, Tokenisation
from parser_backend.layers import get_layer
from parser_backend.query.phrases import atoms

PREFIX = "fulltext_"
WORDS, LEMMAS = (table(PREFIX + name, column("rowid", Integer)) for name in ("words", "lemmas"))
"""The `rowid` of the one is a tokenisation's id, and that of the other a revision's."""

_BACKLOGS = {
    index: table(f"{index.name}_backlog", column("id", Integer)) for index in (WORDS, LEMMAS)
}
_AT_A_TIME = 2000
_LONGEST_TERM = 24
# Both databases take any character beyond ASCII as part of a term, and need no quotes for it.
_FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F) if not chr(code).isalnum()}


class _Query(UserDefinedType[str]):
    """SQLAlchemy's own would load its whole PostgreSQL dialect at each start."""

    cache_ok = True

    def get_col_spec(self, **_options: object) -> str:
        return "tsquery"


def is_declared(name: str | None, *_kind_and_parents: object) -> bool:
    """Whether Alembic should expect a thing of this name in the metadata."""
    return not (name or "").startswith(PREFIX)


def is_behind(session: Session) -> bool:
    return any(session.scalar(select(backlog).limit(1)) for backlog in _BACKLOGS.values())


def catch_up(session: Session) -> None:
    """Index what has been written."""
    session.flush()
    for ids in _take(session, WORDS):
        texts = select(Tokenisation.id, Tokenisation.text, Tokenisation.tokens)
        rows = session.connection().execute(texts.where(Tokenisation.id.in_(ids)))
        _add(session, WORDS, {id_: _spellings(text, tokens) for id_, text, tokens in rows})
    for ids in _take(session, LEMMAS):
        values = select(Revision.id, Revision.layer, Revision.value).where(Revision.id.in_(ids))
        found = session.connection().execute(values).all()
        layers = {name: get_layer(name) for name in {row.layer for row in found}}
        _add(
            session,
            LEMMAS,
            {id_: layers[on].storage().lemmas(value or "") for id_, on, value in found},
        )


def rows_with(
    index: TableClause, choices: Iterable[str], *, unfinished: bool = False
) -> Select[int] | None:
    """The rows that have all the atoms of one of the choices. None if that rules out no row.

    The last atom of an `unfinished` choice need only begin one of the row's.
    """
    wanted = [_terms(choice).split() for choice in choices]
    if not wanted or not all(wanted):
        return None
    fts5 = " OR ".join(" AND ".join(f'"{t}"' for t in terms) + "*" * unfinished for terms in wanted)
    query = " | ".join(" & ".join(f"'{t}'" for t in terms) + ":*" * unfinished for terms in wanted)
    condition = EitherDatabase(
        column(index.name).op("MATCH")(fts5), column("terms").op("@@")(cast(query, _Query()))
    )
    return select(index.c.rowid).where(condition)


def is_common(session: Session, text: str, least: int) -> bool:
    """Whether so many sentences of the install have this text's terms, as for `unfinished`."""

    def has_enough(unfinished: bool) -> bool:
        rows = rows_with(WORDS, [text], unfinished=unfinished)
        return rows is not None and session.scalar(rows.offset(least - 1).limit(1)) is not None

    # SQLite reads all the rows of a prefix before it gives the first, but not those of a word.
    return has_enough(unfinished=False) or has_enough(unfinished=True)


def has_terms(wanted: str, text: str, tokens: list[Any]) -> bool:
    """Whether `rows_with` finds a tokenisation by an `unfinished` choice, without the index.

    >>> [has_terms(wanted, "The end", []) for wanted in ("th", "end TH", "th end", "he")]
    [True, True, False, False]
    """
    *whole, last = _terms(wanted).split()
    own = " ".join(["", *map(_terms, _spellings(text, tokens)), ""])
    return f" {last}" in own and all(f" {term} " in own for term in whole)


def is_one_term(text: str) -> bool:
    """Whether the index can say alone which rows have it.

    >>> [is_one_term(text) for text in ("Café", "don't", "北京", "a" * 30)]
    [True, False, False, False]
    """
    return [len(atom) <= _LONGEST_TERM for atom in atoms(text)] == [True]


def _take(session: Session, index: TableClause) -> Iterator[Sequence[int]]:
    backlog = _BACKLOGS[index]
    oldest = select(backlog.c.id).order_by(backlog.c.id).limit(_AT_A_TIME)
    taken = delete(backlog).where(backlog.c.id.in_(oldest)).returning(backlog.c.id)
    while ids := session.connection().scalars(taken).all():
        yield ids
        if len(ids) < _AT_A_TIME:
            return


def _spellings(text: str, tokens: list[Any]) -> set[str]:
    parts = (part for token in tokens if len(token) > 3 for part in token[3])
    return {*text.split(), *[token[0] for token in tokens], *parts}


def _add(session: Session, index: TableClause, words: dict[int, Collection[str]]) -> None:
    rows = [(id_, " ".join(map(_terms, words[id_]))) for id_ in sorted(words) if words[id_]]
    if not rows:
        return
    insert = f"INSERT INTO {index.name} (rowid, terms)"
    if _on_sqlite(session):
        session.connection().exec_driver_sql(f"{insert} VALUES (?, ?)", rows)
    else:
        arrays = "unnest(CAST(:ids AS integer[]), CAST(:terms AS text[])) AS new (id, terms)"
        ids, terms = map(list, zip(*rows, strict=True))
        statement = text(f"{insert} SELECT id, CAST(terms AS tsvector) FROM {arrays}")
        session.execute(statement, {"ids": ids, "terms": terms})


@lru_cache(maxsize=1 << 16)
def _terms(word: str) -> str:
    return " ".join(atom[:_LONGEST_TERM].translate(_FULL_WIDTH) for atom in atoms(word))


def _on_sqlite(session: Session) -> bool:
    return session.get_bind().dialect.name == "sqlite"
