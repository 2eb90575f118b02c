"""EWT repeated with new ids, as a file or as a corpus of any size."""

import gzip
import re
from collections import deque
from collections.abc import Iterator
from contextlib import closing
from itertools import count, islice
from math import ceil
from pathlib import Path
from typing import Any

import click
from sqlalchemy import Column, ColumnElement, func, insert, literal, select, update
from sqlalchemy.orm import Session

from annotator.corpus.corpora import create_corpus
from annotator.corpus.imports.importer import import_file
from annotator.corpus.imports.plan import ImportRequest
from annotator.home import Home
from annotator.store.engine import Store
from annotator.store.tables import Document, StoredSentence, Table
from benchmarks.options import data_option
from parser_backend.formats.source import Source
from parser_backend.layers import default_layers
from parser_backend.pipeline.parser import Parser

CORPUS = "ewt"
EWT_SENTENCES = 16_622

_COPIED = ("documents", "tokenisations", "sentences", "revisions", "standings")
_SENT_ID = re.compile(r"^# sent_id = .*", re.MULTILINE)


def repeated_ewt(data: Path, sentences: int) -> Iterator[str]:
    """Each sentence's CoNLL-U. After the first round, its id ends in the round's number."""
    files = (data / "ud-ewt" / f"en_ewt-ud-{part}.conllu.gz" for part in ("train", "dev", "test"))
    text = "".join(gzip.decompress(file.read_bytes()).decode() for file in files)
    blocks = [f"{block}\n\n" for block in text.split("\n\n") if block]
    rounds = (
        _SENT_ID.sub(rf"\g<0>-{number}", block) if number else block
        for number in count()
        for block in blocks
    )
    return islice(rounds, sentences)


def build_corpus(home: Home, data: Path, sentences: int) -> None:
    """Fill a new SQLite home: one real import, whose rows are then copied as further documents."""
    first = "".join(repeated_ewt(data, min(sentences, EWT_SENTENCES)))
    with closing(Store(home)) as store:
        with store.writing() as session:
            corpus = create_corpus(session, CORPUS, "en", "ud", default_layers("ud"))
        source = Source("ewt.conllu", first.encode())
        deque(import_file(store, corpus, source, Parser(), ImportRequest(parse=False)), maxlen=0)
        for number in range(1, ceil(sentences / EWT_SENTENCES)):
            with store.writing() as session:
                _copy(session, number, min(EWT_SENTENCES, sentences - number * EWT_SENTENCES))


def _copy(session: Session, number: int, size: int) -> None:
    """Each sentence has one row in each table, and all of them have its id."""
    for table in (Table.metadata.tables[name] for name in _COPIED):
        values = {column.name: _copied(column, number) for column in table.columns}
        key = table.primary_key.columns[0]
        rows = select(*values.values()).where(key <= (1 if table.name == "documents" else size))
        session.execute(insert(table).from_select(list(values), rows))
    name = f"ewt-{number}.conllu"
    session.execute(update(Document).filter_by(id=number + 1).values(name=name, size=size))


def _copied(column: Column[Any], number: int) -> ColumnElement[Any]:
    key = StoredSentence.key + f"-{number}"
    match column.table.name, column.name:
        case ("documents", "id") | (_, "document_id"):
            return literal(number + 1)
        case _, "id" | "sentence_id" | "tokenisation_id":
            return column + number * EWT_SENTENCES
        case "sentences", "key":
            return key
        case "sentences", "fields":
            return func.replace(column, StoredSentence.key + '"', key + '"')
    return column


@click.command()
@click.argument("folder", type=Path)
@click.option("--sentences", default=1_000_000, show_default=True)
@data_option
def main(folder: Path, sentences: int, data: Path) -> None:
    """Make FOLDER a data folder with one corpus, `ewt`."""
    if folder.exists():
        raise click.UsageError(f"{folder} exists already: name a new folder")
    build_corpus(Home(folder), data, sentences)


if __name__ == "__main__":
    main()
