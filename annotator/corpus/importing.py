"""Importing a file: it fills a hidden document, which is then shown in one step."""

import re
from collections.abc import Generator, Iterator
from datetime import timedelta
from hashlib import sha256
from pathlib import PurePath

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.batching import batched
from annotator.corpus.arrivals import Inspection
from annotator.corpus.counterparts import Counterparts
from annotator.corpus.listing import size_of
from annotator.corpus.preannotation import request_stretch, request_the_rest
from annotator.corpus.shelving import Shelf
from annotator.corpus.summary import Summary
from annotator.corpus.survey import nothing_readable
from annotator.store.discarding import discard_document
from annotator.store.engine import Store
from annotator.store.label_sets import conventions_by_layer
from annotator.store.models import check_model_name
from annotator.store.tables import Corpus, Document, now
from annotator.store.turns import Turns
from parser_backend.formats.base import Format
from parser_backend.formats.detection import read_items, within_limits
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.pipeline import Parser
from parser_backend.problem import InputError, Problem

ABANDONED_AFTER = timedelta(days=1)


def import_file(
    store: Store,
    corpus: Corpus,
    source: Source,
    parser: Parser,
    format_name: str | None = None,
    *,
    parse: bool = True,
    again: bool = False,
    model: str | None = None,
) -> Generator[Summary, None, None]:
    """Yields its summary after each batch. Nothing shows unless the file is read to its end.

    With `parse`, the parser is asked to fill the layers that the file does not bring. A file that
    the corpus already has is imported only with `again`. With `model`, its annotations are kept as
    that model's predictions, which an empty corpus then chooses.
    """
    if model is not None:
        check_model_name(model)
    file_format, entries = read_items(source, format_name)
    summary = Summary(PurePath(source.name).name, file_format.name, model)
    digest, length = _fingerprint(source, model)
    document = Document(
        corpus_id=corpus.id, name=summary.name, format=file_format.name, digest=digest
    )
    with store.reading() as session:
        summary.duplicate_of = (
            None if again else _earlier_name(session, corpus, digest, file_format)
        )
        conventions = conventions_by_layer(session, corpus)
        counterparts = Counterparts(session, corpus.id) if model else None
    if summary.duplicate_of is not None:
        yield summary
        return
    inspection = Inspection(conventions, summary, model)
    tokenised = parser.segment(_items(entries, summary), corpus.token_style, corpus.language)
    items = _items(map(within_limits, tokenised), summary)
    _discard_abandoned(store)
    turns = Turns(store)
    with turns.writing() as session:
        session.add(document)
    shelf = Shelf(turns, document, summary, _key_prefix(document), counterparts)
    try:
        for arrivals in turns.batches(map(inspection.admit, items)):
            shelf.add(arrivals)
            summary.share = (arrivals[-1].line or 0) / length if length else 0
            yield summary
        if not summary.sentences + summary.matched + summary.unusable:
            raise nothing_readable(source, file_format, summary.problems)
        _publish(shelf, inspection, parser if parse else None)
    except BaseException:
        discard_document(store, document.id)
        raise
    finally:
        shelf.close()
    summary.document_id, summary.share = document.id, 1.0
    yield summary


def earlier_import(
    store: Store, corpus: Corpus, source: Source, file_format: Format, model: str | None = None
) -> str | None:
    """The name under which the corpus already has this file."""
    with store.reading() as session:
        return _earlier_name(session, corpus, _fingerprint(source, model)[0], file_format)


def _publish(shelf: Shelf, inspection: Inspection, parser: Parser | None) -> None:
    """The first transaction shows the document. Any others ask the parser for the rest of it."""
    with shelf.turns.writing() as session:
        corpus = session.get_one(Corpus, shelf.document.corpus_id, with_for_update=True)
        document = session.get_one(Document, shelf.document.id)
        shelf.add_to_known_sentences(session)
        _show(session, corpus, document, inspection)
        if parser is None:
            return
        document.unrequested_from = 0
        request_stretch(session, corpus, parser, document)
    request_the_rest(shelf.turns, parser)


def _show(session: Session, corpus: Corpus, document: Document, inspection: Inspection) -> None:
    if inspection.model:
        _take_as_model(session, corpus, inspection.summary)
    inspection.labels.store(session, corpus)
    corpus.layers = list(dict.fromkeys([*corpus.layers, *inspection.summary.annotations]))
    document.size, document.visible = inspection.summary.sentences, True
    session.flush()


def _take_as_model(session: Session, corpus: Corpus, summary: Summary) -> None:
    if not summary.annotations and not summary.unchanged:
        causes = "".join(f"\n{problem.describe(summary.name)}" for problem in summary.problems[:5])
        raise InputError(f"{summary.name} has no annotation that can serve as a prediction{causes}")
    if not size_of(session, corpus):
        corpus.models = dict.fromkeys(summary.annotations, summary.model) | corpus.models


def _items(entries: Iterator[Item | Problem], summary: Summary) -> Iterator[Item]:
    for entry in entries:
        if isinstance(entry, Problem):
            summary.report(entry)
            summary.lost += entry.severity == "error"
        else:
            yield entry


def _fingerprint(source: Source, model: str | None) -> tuple[str, int]:
    """A digest of the text, the same however the file was saved, and its number of lines."""
    digest, length = sha256((model or "").encode()), 0
    if source.is_workbook:
        content = source.content
        digest.update(content if isinstance(content, bytes) else content.read_bytes())
        return digest.hexdigest(), 0
    for lines in batched(source.raw_lines()):
        length += len(lines)
        if filled := [text for _, line in lines if (text := line.rstrip(" \t"))]:
            digest.update("\n".join([*filled, ""]).encode())
    return digest.hexdigest(), length


def _earlier_name(session: Session, corpus: Corpus, digest: str, file_format: Format) -> str | None:
    same = select(Document.name).filter_by(digest=digest, format=file_format.name, visible=True)
    return session.scalar(same.filter_by(corpus_id=corpus.id))


def _key_prefix(document: Document) -> str:
    """The start of the ids made for this document's sentences."""
    stem = re.sub(r"[\W_]+", "-", document.name.partition(".")[0]).strip("-").lower()
    return f"{stem[:30] or 'text'}-{document.digest[:4]}"


def _discard_abandoned(store: Store) -> None:
    """An import that was killed had no chance to clear up."""
    stale = Document.imported_at < now() - ABANDONED_AFTER
    unfinished = select(Document.id).filter_by(visible=False, binned_at=None)
    with store.reading() as session:
        abandoned = session.scalars(unfinished.where(stale)).all()
    for document_id in abandoned:
        discard_document(store, document_id)
